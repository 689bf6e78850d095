package smps

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func touch(t *testing.T, names ...string) (paths []string) {
	directory := t.TempDir()
	for _, name := range names {
		paths = append(paths, filepath.Join(directory, name))
		if err := os.WriteFile(paths[len(paths)-1], nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func TestAnyFileFindsTheOthers(t *testing.T) {
	for _, names := range [][]string{
		{"a.cor", "a.tim", "a.sto", "ab.sto", "a.mps"},
		{"a.1.core.gz", "a.1.TIME", "a.1.Stoch.BZ2"},
		{"a.mps", "a.tim", "a.sto.gz"},
		{"A.COR", "a.tim", "a.sto"},
	} {
		paths := touch(t, names...)
		for _, path := range paths[:3] {
			if got, err := locate(path, nil); err != nil || !strings.EqualFold(strings.Join(got[:], " "), strings.Join(paths[:3], " ")) || !Is(path) {
				t.Errorf("%s: %v, %v", path, got, err)
			}
		}
	}
}

func TestAnMPSFileIsACoreOnlyIfNothingElseIs(t *testing.T) {
	for _, names := range [][]string{{"a.mps"}, {"a.mps", "a.tim"}, {"a.mps", "a.cor", "a.tim", "a.sto"}, {"a.txt", "a.tim", "a.sto"}} {
		if Is(touch(t, names...)[0]) {
			t.Errorf("%v", names)
		}
	}
}

func TestMissingAndAmbiguousFilesAreNamed(t *testing.T) {
	if _, err := locate(touch(t, "a.cor", "a.sto")[0], nil); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "a.tim") {
		t.Errorf("got %v", err)
	}
	paths, warning := touch(t, "a.cor", "a.tim", "a.sto", "a.sto.gz"), ""
	if got, _ := locate(paths[0], func(text string) { warning = text }); got[stochFile] != paths[2] || !strings.Contains(warning, "a.sto.gz") {
		t.Errorf("got %v, %q", got, warning)
	}
}
