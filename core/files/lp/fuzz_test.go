package lp

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/files/draft"
	"cantle/core/files/filetest"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// fullSeed has every section.
const fullSeed = "\\ a seed\nMaximize\n gain: 1.5 café + 2 + [ - y ^2 ] / 2\nSubject To\n r: -1 <= café - 2e1 y <= 4\n" +
	"Bounds\n café free\nBinaries\n y\nGenerals\n café\nEnd\n"

func TestSavedFormsAreReadAlike(t *testing.T) {
	for k, saved := range filetest.SavedForms(fullSeed) {
		path := filepath.Join(t.TempDir(), "p.lp")
		if err := os.WriteFile(path, saved, 0o644); err != nil {
			t.Fatal(err)
		}
		p, err := Read(task.Serial(), nil, path, draft.Options{RelaxIntegers: true, Warn: func(warning string) { t.Error(warning) }})
		if err != nil || filetest.Spell(p) != "max gain+2 café=1.5[,] y=0[0,1] r[-1,4] A00=1 A01=-20 Q11=-1" {
			t.Errorf("form %d: %v", k, err)
		}
	}
}

// FuzzRead requires a refusal that names the file, or a valid problem that survives a round trip.
func FuzzRead(f *testing.F) {
	for _, c := range readings {
		f.Add([]byte(strings.ReplaceAll(c.text, "|", "\n")))
	}
	for text := range refusals {
		f.Add([]byte(strings.ReplaceAll(text, "|", "\n")))
	}
	for _, saved := range filetest.SavedForms(fullSeed) {
		f.Add(saved)
	}
	filetest.Fuzz(f, "p.lp", Read, func(t *testing.T, p *model.Problem, path string) {
		if back := roundTrip(t, p, path); !filetest.SameNumbers(p, back) || !filetest.SameNames(p, back) {
			t.Fatalf("%s does not survive a round trip", filetest.Spell(p))
		}
	})
}
