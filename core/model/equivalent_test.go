package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

func smallTwoStage() *Problem {
	column := func(rows int, values ...float64) *sparse.Matrix {
		var t sparse.Triplets
		for i, value := range values {
			t.Add(i, 0, value)
		}
		return t.Matrix(rows, 1)
	}
	first := &Block{Cost: []float64{1}, Lower: []float64{0}, Upper: []float64{9}, RowLower: []float64{1}, RowUpper: []float64{2},
		Q: column(1, 2), A: column(1, 3), T: sparse.Zero(1, 0), ColumnNames: []string{"y@wet"}}
	base := &Block{Cost: []float64{4}, Lower: []float64{-1}, Upper: []float64{8}, RowLower: []float64{3, 4}, RowUpper: []float64{5, 6},
		Q: column(1, 8), A: column(2, 5, 6), T: column(2, 7), ColumnNames: []string{"y"}}
	return &Problem{First: first, Offset: 3, Maximize: true, ScenarioNames: []string{"wet", "dry"}, Scenarios: []Scenario{
		{Probability: 0.25, Base: base, Changes: []Change{{TValue, 0, 70}, {Cost, 0, 40}, {RowUpper, 1, 60}}},
		{Probability: 0.75, Base: base},
	}}
}

func TestEquivalentSpellsOutWeightedScenarios(t *testing.T) {
	arena := memory.NewArena(0)
	defer arena.Release()
	flat, err := smallTwoStage().Flatten(task.Serial(), arena)
	if err != nil || flat.Validate() != nil {
		t.Fatal(err, flat.Validate())
	}
	b := flat.First
	columns, _ := smallTwoStage().ColumnNames().Distinct(task.Serial(), arena)
	rows, _ := smallTwoStage().RowNames().Distinct(task.Serial(), arena)
	got := fmt.Sprintln(flat.Offset, flat.Maximize, b.Cost, b.Lower, b.Upper, b.RowLower, b.RowUpper, *b.A, *b.Q, columns, rows)
	want := "3 true [1 10 3] [0 -1 -1] [9 8 8] [1 3 4 3 4] [2 5 60 5 6] {5 3 [0 3 5 7] [0 1 3 1 2 3 4] [3 70 7 5 6 5 6]} " +
		"{3 3 [0 1 2 3] [0 1 2] [2 2 6]} [y@wet y@wet~1 y@dry] [r0 r0@wet r1@wet r0@dry r1@dry]\n"
	if got != want {
		t.Errorf("\n got %swant %s", got, want)
	}
	if again, _ := flat.Flatten(task.Serial(), nil); again != flat {
		t.Error("a flat problem was copied")
	}
}

func TestEquivalentRespectsTheMemoryLimit(t *testing.T) {
	_, err := smallTwoStage().Flatten(task.Serial(), memory.NewArena(1))
	if _, ok := errors.AsType[*memory.LimitError](err); !ok {
		t.Errorf("got %v", err)
	}
}

func TestUnnamedScenariosAreNumbered(t *testing.T) {
	p := smallTwoStage()
	p.ScenarioNames = nil
	if got := p.ColumnNames().At(2) + " " + p.RowNames().At(2); got != "y@1 r1@0" {
		t.Errorf("got %s", got)
	}
}

func TestEquivalentAndItsNamesCanBeStopped(t *testing.T) {
	p, pool := smallTwoStage(), task.NewPool(1)
	p.Scenarios, p.ScenarioNames = slices.Repeat(p.Scenarios, pollWork), nil
	pool.Stop(task.ErrInterrupted)
	_, flatErr := p.Flatten(pool.Main(), nil)
	if _, err := p.RowNames().Distinct(pool.Main(), nil); err != task.ErrInterrupted || flatErr != task.ErrInterrupted {
		t.Errorf("got %v and %v", flatErr, err)
	}
}

func TestLongNamesCountAgainstTheMemoryLimit(t *testing.T) {
	p := smallTwoStage()
	p.ScenarioNames[0] = strings.Repeat("n", 1<<20)
	_, err := p.RowNames().Distinct(task.Serial(), memory.NewArena(1<<20))
	if _, ok := errors.AsType[*memory.LimitError](err); !ok {
		t.Errorf("got %v", err)
	}
}
