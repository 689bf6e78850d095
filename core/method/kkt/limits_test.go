package kkt

import (
	"errors"
	"math"
	"slices"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// band returns m rows, and a column on each run of so many.
func band(m, width int) *model.Block {
	columns := make([][]int, m-width+1)
	for j := range columns {
		for i := range width {
			columns[j] = append(columns[j], j+i)
		}
	}
	return withColumns(m, columns)
}

func unitDiagonal(b *model.Block) []float64 {
	return append(slices.Repeat([]float64{1}, b.Columns()), slices.Repeat([]float64{-1}, b.Rows())...)
}

func TestABandIsNotRefusedForItsProducts(t *testing.T) {
	b := band(4000, 20)
	factor := func(limit int64) (peak int64, err error) {
		w, arena := task.Serial(), memory.NewArena(limit)
		defer arena.Release()
		defer w.Charge(arena)()
		s, err := newSystemOf(w, arena, nil, b)
		if err == nil {
			_, err = s.Factor(w, unitDiagonal(b), dense.Repair{})
		}
		return arena.Peak(), err
	}
	peak, err := factor(0)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := factor(peak + peak/2); err != nil {
		t.Errorf("it maps %d bytes, and with half as much again: %v", peak, err)
	}
}

func TestARefusalNamesTheEntriesOfThePattern(t *testing.T) {
	const m, width = 1000, 30
	matrix, _ := NewMatrix(band(m, width))
	all := func(int) bool { return true }
	_, err := matrix.condense(task.Serial(), memory.NewArena(1), all)
	refusal, ok := errors.AsType[*memory.LimitError](err)
	if !ok {
		t.Fatal(err)
	}
	r, err := matrix.condense(task.Serial(), memory.NewArena(refusal.Needed), all)
	if err != nil || r.Lower.Entries() != m*width-width*(width-1)/2 || refusal.Needed > 200*m*width {
		t.Errorf("%v, and within that: %v", refusal, err)
	}
}

// One column can give a span's few rows any number of entries in R.
func TestALargeSpanIsCutIntoShares(t *testing.T) {
	const m = 1600
	b, w := band(m, m), task.Serial()
	matrix, _ := NewMatrix(b)
	r, err := matrix.condense(w, nil, func(int) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	a, err := newAssembly(w, newOperator(w, nil, matrix, r))
	if err != nil || len(r.spans) != 2 || len(a.shares) != 2 {
		t.Fatalf("%d spans, %+v", len(r.spans), err)
	}
	for _, s := range a.shares {
		if entries := r.Lower.Start[s.end] - r.Lower.Start[s.first]; entries > shareEntries {
			t.Errorf("a share has %d entries", entries)
		}
	}
	values := slices.Repeat([]float64{math.NaN()}, r.Lower.Entries())
	a.setTheta(w, unitDiagonal(b))
	a.run(w, unitDiagonal(b), values)
	for k := range m { // R = −I − 11ᵀ
		column := values[r.Lower.Start[k]:r.Lower.Start[k+1]]
		if column[0] != -2 || slices.ContainsFunc(column[1:], func(v float64) bool { return v != -1 }) {
			t.Fatalf("column %d is %v", k, column)
		}
	}
}

func TestTheNormalEquationsMapNothingWhenFactored(t *testing.T) {
	b, arena := band(500, 8), memory.NewArena(0)
	defer arena.Release()
	block, err := NewNormal(task.Serial(), arena, b, 1)
	if err != nil {
		t.Fatal(err)
	}
	peak := arena.Peak()
	if _, err := block.Factor(task.Serial(), unitDiagonal(b), dense.Repair{}); err != nil || arena.Peak() != peak {
		t.Errorf("%d bytes became %d, with error %v", peak, arena.Peak(), err)
	}
}
