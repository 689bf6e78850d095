package mps

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/model"
	"cantle/core/task"
	"cantle/core/textfile"
)

// FuzzRead requires a refusal that names the file, or a valid problem that survives a round trip.
func FuzzRead(f *testing.F) {
	for _, c := range readings {
		f.Add([]byte(strings.ReplaceAll(c.text, "|", "\n")))
	}
	for text := range refusals {
		f.Add([]byte(strings.ReplaceAll(text, "|", "\n")))
	}
	f.Add([]byte(encodedNote + "\nROWS\n G r%20\nRANGES\n r%20 1\n" + upperNote + "r%20 1.0000000000000002\nENDATA"))
	path := filepath.Join(f.TempDir(), "p.mps")
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, content, 0o644); err != nil {
			t.Fatal(err)
		}
		p, err := Read(task.Serial(), nil, path, Options{RelaxIntegers: true})
		if _, refused := errors.AsType[*textfile.FormatError](err); refused {
			return
		}
		if err != nil || p.Validate() != nil {
			t.Fatal(err, p.Validate())
		}
		if err := Write(path, p); errors.Is(err, model.ErrInvalid) { // a range that rounds up to infinity
			return
		} else if err != nil {
			t.Fatal(err)
		}
		if back, err := Read(task.Serial(), nil, path, Options{}); err != nil || !sameNumbers(p, back) {
			t.Fatalf("%s does not survive a round trip: %v", spell(p), err)
		}
	})
}
