package solfile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cantle/core/machine/task"
	"cantle/core/model"
)

func TestTheFirstStageIsFoundByName(t *testing.T) {
	const n = 30_000 // so that the names are a line that comes in pieces
	written, wanted, x := &model.Block{Cost: make([]float64, n)}, &model.Block{Cost: make([]float64, n-1)}, make([]float64, n)
	for j := range x {
		x[j], written.ColumnNames = float64(j)/7, append(written.ColumnNames, fmt.Sprintf(`= a "name"  with blanks, é %d`, j))
	}
	wanted.ColumnNames = slices.Clone(written.ColumnNames[1:])
	for _, name := range []string{"s.json", "s.csv.gz"} {
		path := filepath.Join(t.TempDir(), name)
		if err := Write(task.Serial(), path, &model.Problem{First: written}, &Result{Solution: model.Solution{X: x}}); err != nil {
			t.Fatal(err)
		}
		if got, err := ReadFirstStage(task.Serial(), nil, path, &model.Problem{First: wanted}); err != nil || !slices.Equal(got, x[1:]) {
			t.Errorf("%s gives %d values and error %v", name, len(got), err)
		}
	}
}

func TestAnEvaluationListsItsScenariosInCSV(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s.csv")
	r := &Result{Objectives: []float64{2.5, model.Bound(1e30)}, Statuses: []float64{float64(model.Optimal), float64(model.Infeasible)}}
	if err := Write(task.Serial(), path, &model.Problem{First: new(model.Block)}, r); err != nil {
		t.Fatal(err)
	}
	if text, _ := os.ReadFile(path); !strings.HasSuffix(string(text), "scenario_optimal,\"0\",2.5\nscenario_infeasible,\"1\",Inf\n") {
		t.Errorf("the file is %q", text)
	}
}
