package mps

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cantle/core/files/filetest"
	"cantle/core/machine/publicdata"
	"cantle/core/machine/task"
	"cantle/core/model"
)

func roundTrip(t testing.TB, p *model.Problem, name string) *model.Problem {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := Write(task.Serial(), nil, path, p); err != nil {
		t.Fatal(err)
	}
	back, err := Read(task.Serial(), nil, path, Options{Warn: func(warning string) { t.Error(warning) }})
	if err != nil {
		t.Fatal(err)
	}
	return back
}

func TestNumbersRoundTripExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 20 {
		p := filetest.RandomProblem(random, 100, 400, 150)
		p.First.Lower[0], p.First.Upper[0] = 0, -1
		if !filetest.SameNumbers(p, roundTrip(t, p, []string{"p.mps", "p.mps.gz"}[trial%2])) {
			t.Fatalf("trial %d differs", trial)
		}
	}
}

func TestAwkwardNamesRoundTrip(t *testing.T) {
	names := []string{"a b", "a_b", "a%20b", "100%", "*star", "$x", "#x", "RHS", "endata", "'MARKER'", "MARKER", "SET", "objective",
		"tab\there", "line\nbreak", "né\u00a0e", "\xff", "1e5", "=1+1", strings.Repeat("long", 100)}
	p := filetest.RandomProblem(rand.New(rand.NewPCG(3, 4)), len(names), len(names), 200)
	p.First.ColumnNames, p.First.RowNames, p.ObjectiveName = names, names, "the cost"
	if back := roundTrip(t, p, "p.mps"); !filetest.SameNumbers(p, back) || !filetest.SameNames(p, back) || back.ObjectiveName != "the cost" {
		t.Errorf("got %q", back.First.ColumnNames)
	}
}

func TestRepeatedNamesAreMadeDistinct(t *testing.T) {
	p := filetest.RandomProblem(rand.New(rand.NewPCG(5, 6)), 3, 2, 6)
	p.First.ColumnNames, p.First.RowNames, p.ObjectiveName = []string{"a", "a", "a~1"}, []string{"c", ""}, "c"
	back := roundTrip(t, p, "p.mps")
	if got := fmt.Sprint(back.First.ColumnNames, back.First.RowNames, back.ObjectiveName); !filetest.SameNumbers(p, back) || got != "[a a~1~1 a~1] [c r1]c_" {
		t.Errorf("got %s", got)
	}
}

func TestNoteCannotUndoAnEdit(t *testing.T) {
	p, _, err := readText(t, "ROWS| G r|RANGES| s r 2|"+upperNote+"r 1.0000000000000002|ENDATA", Options{})
	if err != nil || p.First.RowUpper[0] != 2 {
		t.Errorf("got %s, %v", filetest.Spell(p), err)
	}
}

func TestCrossedRowIsRefusedAndNothingWritten(t *testing.T) {
	p := filetest.RandomProblem(rand.New(rand.NewPCG(7, 8)), 2, 2, 2)
	p.First.RowLower[1], p.First.RowUpper[1] = 2, 1
	path := filepath.Join(t.TempDir(), "p.mps")
	err := Write(task.Serial(), nil, path, p)
	if _, missing := os.Stat(path); !errors.Is(err, model.ErrInvalid) || missing == nil {
		t.Errorf("got %v", err)
	}
}

func TestPublicFilesReadAndRoundTrip(t *testing.T) {
	for name, want := range map[string][3]int{ // rows, columns and entries, as the collections list them
		"netlib/forplan.mps.gz": {161, 421, 4563}, "netlib/e226.mps.gz": {223, 282, 2578}, "netlib/blend.mps.gz": {74, 83, 491},
		"maros_meszaros/qforplan.qps.gz": {161, 421, 4563}, "maros_meszaros/dpklo1.qps.gz": {77, 133, 1575},
	} {
		p, err := Read(task.Serial(), nil, publicdata.Path(t, name), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := [3]int{p.First.Rows(), p.First.Columns(), p.First.A.Entries()}; got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
		if back := roundTrip(t, p, "p.mps"); !filetest.SameNumbers(p, back) || !filetest.SameNames(p, back) {
			t.Errorf("%s differs after a round trip", name)
		}
	}
}

func BenchmarkMillionEntries(b *testing.B) {
	p, path := filetest.RandomProblem(rand.New(rand.NewPCG(1, 2)), 200_000, 100_000, 1_000_000), filepath.Join(b.TempDir(), "p.mps")
	if err := Write(task.Serial(), nil, path, p); err != nil {
		b.Fatal(err)
	}
	info, _ := os.Stat(path)
	for _, step := range []struct {
		name string
		run  func() error
	}{
		{"write", func() error { return Write(task.Serial(), nil, path, p) }},
		{"read", func() error { _, err := Read(task.Serial(), nil, path, Options{}); return err }},
	} {
		b.Run(step.name, func(b *testing.B) {
			b.SetBytes(info.Size())
			for b.Loop() {
				if err := step.run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
