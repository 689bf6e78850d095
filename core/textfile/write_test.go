package textfile

import (
	"bufio"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/task"
)

func filler(text string, result error) func(*bufio.Writer) error {
	return func(out *bufio.Writer) error {
		_, _ = out.WriteString(text)
		return result
	}
}

func TestFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	directory := t.TempDir()
	path, failure := filepath.Join(directory, "out"), errors.New("failure")
	if err := Write(path, filler("old", nil)); err != nil {
		t.Fatal(err)
	}
	for _, target := range []string{path, path + "2"} {
		if err := Write(target, filler(strings.Repeat("new", bufferSize), failure)); err != failure {
			t.Errorf("got %v", err)
		}
	}
	entries, _ := os.ReadDir(directory)
	if content, _ := os.ReadFile(path); string(content) != "old" || len(entries) != 1 {
		t.Errorf("%d bytes, and the files %v", len(content), entries)
	}
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	directory := t.TempDir()
	path, link := filepath.Join(directory, "out"), filepath.Join(directory, "link")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Symlink("out", link)); err != nil {
		t.Skip(err)
	}
	if err := Write(link, filler("new", nil)); err != nil {
		t.Fatal(err)
	}
	info, _ := os.Stat(path)
	if content, _ := os.ReadFile(path); string(content) != "new" || info.Mode().Perm() != 0o600 {
		t.Errorf("%q, %v", content, info.Mode())
	}
}

func TestWriteCompressesByExtension(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.GZ")
	var c collector
	err := Write(path, filler("text\n", nil))
	if err == nil {
		_, err = Scan(task.Serial(), nil, path, &c)
	}
	if content, _ := os.ReadFile(path); err != nil || content[0] != 0x1f || c.lines[0] != "text" {
		t.Errorf("%q, %v", content, err)
	}
	if err := Write(path+".bz2", filler("text", nil)); err == nil {
		t.Error("plain text was written under a bzip2 name")
	}
}

func TestWriteErrorsNameTheTarget(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "absent", "out"), t.TempDir()} {
		if failure, ok := errors.AsType[*fs.PathError](Write(path, filler("text", nil))); !ok || failure.Path != path {
			t.Errorf("%s: %v", path, failure)
		}
	}
}
