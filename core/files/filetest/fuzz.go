package filetest

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/files/draft"
	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Reader is a format's Read.
type Reader func(*task.Worker, *memory.Arena, string, draft.Options) (*model.Problem, error)

// Fuzz requires of each input, saved under name, a refusal that names the file, or a valid problem. That goes on to check.
func Fuzz(f *testing.F, name string, read Reader, check func(t *testing.T, p *model.Problem, path string)) {
	path := filepath.Join(f.TempDir(), name)
	f.Fuzz(func(t *testing.T, content []byte) {
		_ = os.Remove(path) // some file systems send an overwritten file to the disk at once
		if err := os.WriteFile(path, content, 0o644); err != nil {
			t.Fatal(err)
		}
		p, err := read(task.Serial(), nil, path, draft.Options{RelaxIntegers: true})
		if refusal, refused := errors.AsType[*textfile.FormatError](err); refused {
			if refusal.Path != path || refusal.Cause == "" || strings.Contains(refusal.Cause, "\n") {
				t.Fatalf("%q is not a one-line message on the file", err)
			}
			return
		}
		if err == nil {
			err = p.Validate()
		}
		if err != nil {
			t.Fatal(err)
		}
		check(t, p, path)
	})
}
