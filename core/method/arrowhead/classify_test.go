package arrowhead

import (
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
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
