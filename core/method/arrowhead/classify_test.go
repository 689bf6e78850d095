package arrowhead

import (
	"errors"
	"strings"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

func TestAnExpectedValueRowIsShared(t *testing.T) {
	p := planted.New(planted.Spec{Features: planted.Linking | planted.UnevenProbabilities, LinkingRows: 1, Rows: 3, Columns: 5, Scenarios: 50}).Problem
	seen, _, err := classify(task.Serial(), nil, p)
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range seen.Scenarios {
		if len(s.Changes) > 0 || len(p.Scenarios[i].Changes) == 0 {
			t.Fatalf("scenario %d has the changes %v, and had %v", i, s.Changes, p.Scenarios[i].Changes)
		}
	}
}

func TestABreakdownDoesNotHideAnotherScenariosError(t *testing.T) {
	breakdown, refusal := &dense.PivotError{}, &memory.LimitError{}
	if got := gravest([]error{nil, breakdown, refusal}); got != refusal {
		t.Errorf("a breakdown and a refusal give %v", got)
	}
	if got := gravest([]error{nil, breakdown}); got != breakdown {
		t.Errorf("a breakdown alone gives %v", got)
	}
}

func TestABlockBeyond32BitsIsRefused(t *testing.T) {
	block := func(change func(*model.Block)) *model.Block {
		b := &model.Block{Cost: []float64{0}, Q: sparse.Zero(1, 1), A: sparse.Zero(0, 1), T: sparse.Zero(0, 1)}
		change(b)
		return b
	}
	small := block(func(*model.Block) {})
	tall := block(func(b *model.Block) { b.F = sparse.Zero(sparse.MaxOrder, 1) })
	full := block(func(b *model.Block) { b.A.Start[1], b.T.Start[1] = 1<<30, 1<<30 }) // only the counts are read
	for _, test := range []struct {
		first, scenario *model.Block
		want            string
	}{{small, tall, "columns and rows together"}, {small, full, "2147483648 entries"}, {full, small, "2147483648 entries"}} {
		p := &model.Problem{First: test.first, Scenarios: []model.Scenario{{Probability: 1, Base: test.scenario}}}
		if _, err := NewSystem(task.Serial(), nil, nil, Alone{}, p); !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}
