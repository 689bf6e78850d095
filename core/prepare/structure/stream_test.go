package structure

import (
	"math/rand/v2"
	"slices"
	"testing"

	"cantle/core/machine/task"
	"cantle/core/model"
)

// leftWaiting returns the number of blocks that the stream leaves to the labeller.
func leftWaiting(t *testing.T, flat *model.Problem) (count int) {
	t.Helper()
	w, arena := task.Serial(), newArena(t)
	labels, _ := rankNumbers(arena, flat.Blocks)
	pt, err := newPartition(w, arena, flat.First, labelling{columns: labels}, false)
	if err != nil {
		t.Fatal(err)
	}
	classes := pt.candidates()
	if err = pt.makeTemplates(w, classes); err == nil {
		err = pt.stream(w, arena, []comparer{{partition: pt}}, classes)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range classes {
		count += len(c.waiting)
	}
	return count
}

func TestStreamMatchesTheTwoStageProblems(t *testing.T) {
	for name, sample := range map[string]int{"20term_s1000": 8, "ssn_s1000": 8, "storm_s500": 8, "gbd_s20000": 50, "lands_s20000": 50, "uc14_h24_s8": 0} {
		given, _ := twoStage(t, name, sample)
		for seed := range uint64(5) {
			if left := leftWaiting(t, shuffled(t, given, seed)); left > 0 {
				t.Errorf("%s, seed %d: %d blocks are left", name, seed, left)
			}
			if testing.Short() {
				break
			}
		}
	}
}

// Each block has two equal rows, two equal columns, a column too long for a stencil and one too long for a run.
func TestStreamTakesTiesAndLongColumns(t *testing.T) {
	var d draft
	x := d.column(0, 1)
	for k := 1; k <= 5; k++ {
		long, longer, twin, other := d.column(k, 1), d.column(k, 2), d.column(k, 3), d.column(k, 3)
		for i := range runEntries + 5 {
			if own := d.column(k, float64(4+i)); i <= longestStencil {
				d.row(1, own, longer, long)
			} else {
				d.row(1, own, longer)
			}
		}
		d.row(float64(k), x, twin, other, long)
		d.row(float64(k), x, twin, other, long)
	}
	flat := d.problem(1)
	if s := mustSplit(t, flat); leftWaiting(t, flat) > 0 || s.Patterns != 1 || varying(s.Problem, model.RowUpper, model.Cost) != 2 {
		t.Errorf("%v, with %d blocks left by the stream", s, leftWaiting(t, flat))
	}
}

// Values that change places, and entries that move, leave a block's summary as it was. Only the comparison can notice.
func TestOneOddBlockIsNoticed(t *testing.T) {
	for seed := range uint64(200) {
		flat, rng := shuffled(t, randomProblem(seed, 0), seed), rand.New(rand.NewPCG(seed, 5))
		a := flat.First.A
		j := rng.IntN(a.Cols)
		rows, values := a.Column(j)
		if len(rows) < 2 {
			continue
		}
		if values[0], values[1] = values[1], values[0]; seed%2 == 0 {
			if other := slices.Index(flat.Blocks, flat.Blocks[j]); len(a.Pattern(other)) > 0 && a.Find(int(a.Pattern(other)[0]), j) < 0 {
				rows[0] = a.Pattern(other)[0]
				slices.Sort(rows)
			}
		}
		mustSplit(t, flat)
	}
}
