package arrowhead

import (
	"testing"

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
