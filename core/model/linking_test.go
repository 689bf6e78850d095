package model

import (
	"errors"
	"strings"
	"testing"

	"cantle/core/linalg/sparse"
)

func TestBuilderKeepsLinkingEntries(t *testing.T) {
	p, err := NewProblem(nil, &BlockInput{Rows: 2}, false, 0)
	if err != nil {
		t.Fatal(err)
	}
	linked := func(rows int, value float64) *BlockInput {
		return &BlockInput{Columns: 1, F: &MatrixInput{Rows: rows, Cols: 1, Start: []int64{0, 1}, Index: []int64{1}, Value: []float64{value}}}
	}
	b := NewBuilder(nil, p)
	variant := func(like int, row int64) error {
		count, change := changeList(ChangeInput{Field: FValue, Row: row, Value: 7})
		return b.AddVariant(1, like, count, change)
	}
	if err := errors.Join(b.AddScenario(1, linked(2, 3)), b.AddScenario(1, &BlockInput{Columns: 1}), b.AddScenario(1, linked(2, 5)), variant(0, 1), p.Validate()); err != nil {
		t.Fatal(err)
	}
	var view View
	for i, want := range []float64{3, 0, 5, 7} {
		if f := view.Of(&p.Scenarios[i]).F; (f == nil) != (want == 0) || f != nil && f.Value[0] != want {
			t.Errorf("scenario %d has F = %v", i, f)
		}
	}
	if len(p.Classes()) != 2 || !p.Linked() {
		t.Errorf("%d classes", len(p.Classes()))
	}

	_, inFirst := NewProblem(nil, linked(2, 1), false, 0)
	first := *p.First
	first.F = sparse.Zero(2, 0)
	for _, c := range []struct {
		err  error
		want string
	}{
		{b.AddScenario(1, linked(3, 1)), "F is 3 × 1, but the block needs 2 × 1"},
		{variant(0, 0), "F has no entry (0, 0)"},
		{variant(1, 1), "F has no entry (1, 0)"},
		{inFirst, "the first stage has no F"},
		{(&Problem{First: &first}).Validate(), "the first stage has no F"},
	} {
		if !errors.Is(c.err, ErrInvalid) || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want %q", c.err, c.want)
		}
	}
}
