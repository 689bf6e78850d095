package mps

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/files/filetest"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// fixedSeed has every section, in fixed format and with spaces in its names.
const fixedSeed = "NAME          SEED|OBJSENSE|    MAX|ROWS| N  COST| L  ROW 1| E  ROW 2|COLUMNS|" +
	"    MARKER    'MARKER'                 'INTORG'|    COL 1     COST      1.5            ROW 1     -2D1|" +
	"    MARKER    'MARKER'                 'INTEND'|    CÔL 2     ROW 2     .3|RHS|    RHS       ROW 1     4              COST      5|" +
	"RANGES|    RNG       ROW 2     -0.1|BOUNDS| UP BND       COL 1     -3| MI BND       CÔL 2|QUADOBJ|    COL 1     CÔL 2     -1|ENDATA|"

func TestTheFuzzSeedsAreReadAlike(t *testing.T) {
	for k, saved := range filetest.SavedForms(strings.ReplaceAll(fixedSeed, "|", "\n")) {
		path := filepath.Join(t.TempDir(), "p.mps")
		if err := os.WriteFile(path, saved, 0o644); err != nil {
			t.Fatal(err)
		}
		p, err := Read(task.Serial(), nil, path, Options{RelaxIntegers: true})
		if err != nil || p.First.ColumnNames[1] != "CÔL 2" || p.First.A.Value[0] != -20 || p.First.RowLower[1] != -0.1 {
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
	f.Add([]byte(encodedNote + "\nROWS\n G r%20\nRANGES\n r%20 1\n" + upperNote + "r%20 1.0000000000000002\nENDATA"))
	for _, saved := range filetest.SavedForms(strings.ReplaceAll(fixedSeed, "|", "\n")) {
		f.Add(saved)
	}
	filetest.Fuzz(f, "p.mps", Read, func(t *testing.T, p *model.Problem, path string) {
		if err := Write(task.Serial(), nil, path, p); errors.Is(err, model.ErrInvalid) { // a range that rounds up to infinity
			return
		} else if err != nil {
			t.Fatal(err)
		}
		if back, err := Read(task.Serial(), nil, path, Options{}); err != nil || !filetest.SameNumbers(p, back) || !filetest.SameNames(p, back) {
			t.Fatalf("%s does not survive a round trip: %v", filetest.Spell(p), err)
		}
	})
}
