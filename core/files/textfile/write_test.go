package textfile

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/machine/task"
)

func writeText(path, text string) error {
	return Write(task.Serial(), path, func(out *bufio.Writer) { _, _ = out.WriteString(text) })
}

func TestStoppedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	directory := t.TempDir()
	path := filepath.Join(directory, "out")
	if err := writeText(path, "old"); err != nil {
		t.Fatal(err)
	}
	for _, target := range []string{path, path + "2", path + ".gz"} {
		pool := task.NewPool(1)
		err := Write(pool.Main(), target, func(out *bufio.Writer) {
			_, before := out.WriteString(strings.Repeat("new", bufferSize))
			pool.Stop(task.ErrInterrupted)
			if _, after := out.WriteString(strings.Repeat("new", bufferSize)); before != nil || after == nil {
				t.Errorf("%v before the stop, and %v after it", before, after)
			}
		})
		if err != task.ErrInterrupted {
			t.Errorf("got %v", err)
		}
	}
	entries, _ := os.ReadDir(directory)
	if content, _ := os.ReadFile(path); string(content) != "old" || len(entries) != 1 {
		t.Errorf("%d bytes, and the files %v", len(content), entries)
	}
}

func TestWriteAddsToAnOpenDescriptor(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	log, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	descriptor := fmt.Sprint("/dev/fd/", log.Fd())
	if _, err := os.Stat(descriptor); err != nil {
		t.Skip(err)
	}
	_, _ = log.WriteString("before ")
	err = writeText(descriptor, "text")
	_, _ = log.WriteString(" after")
	if content, _ := os.ReadFile(path); err != nil || string(content) != "before text after" {
		t.Errorf("%q, %v", content, err)
	}
}

func TestWriteRefusesACircleOfLinks(t *testing.T) {
	link := filepath.Join(t.TempDir(), "link")
	if err := os.Symlink("link", link); err != nil {
		t.Skip(err)
	}
	if err := writeText(link, "text"); err == nil {
		t.Error("the link was replaced")
	}
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	directory := t.TempDir()
	path, link := filepath.Join(directory, "out"), filepath.Join(directory, "link")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Symlink("out", link)); err != nil {
		t.Skip(err)
	}
	if err := writeText(link, "new"); err != nil {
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
	err := writeText(path, "text\n")
	if err == nil {
		_, err = Scan(task.Serial(), nil, path, &c)
	}
	if content, _ := os.ReadFile(path); err != nil || content[0] != 0x1f || c.lines[0] != "text" {
		t.Errorf("%q, %v", content, err)
	}
	if err := writeText(path+".bz2", "text"); err == nil {
		t.Error("plain text was written under a bzip2 name")
	}
}

func TestWriteErrorsNameTheTarget(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "absent", "out"), t.TempDir()} {
		if failure, ok := errors.AsType[*fs.PathError](writeText(path, "text")); !ok || failure.Path != path {
			t.Errorf("%s: %v", path, failure)
		}
	}
}
