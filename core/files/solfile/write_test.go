package solfile

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"cantle/core/machine/task"
	"cantle/core/model"
)

func example() (*model.Problem, *Result) {
	first := &model.Block{Cost: make([]float64, 3), RowLower: make([]float64, 1),
		ColumnNames: []string{"=1+1", `a "b", c\`, "é\n"}, RowNames: []string{"'r"}}
	p := &model.Problem{Name: "n", ObjectiveName: "-cost", First: first, Scenarios: []model.Scenario{{Base: &model.Block{Cost: make([]float64, 1)}}}}
	return p, &Result{Status: model.Infeasible, Objective: math.Inf(1),
		Solution: model.Solution{X: []float64{0.1, -2, 1e-300, math.NaN()}, Y: []float64{math.Inf(-1)}}, Ray: model.Solution{Y: []float64{1}}}
}

func written(t *testing.T, name string) []byte {
	p, r := example()
	path := filepath.Join(t.TempDir(), name)
	if err := Write(task.Serial(), path, p, r); err != nil {
		t.Fatal(err)
	}
	content, _ := os.ReadFile(path)
	return content
}

func TestJSON(t *testing.T) {
	var got map[string]any
	err := json.Unmarshal(written(t, "out.JSON"), &got)
	want := map[string]any{"name": "n", "status": "infeasible", "objective": nil,
		"x": []any{0.1, -2.0, 1e-300, nil}, "y": []any{nil}, "z": []any{}, "ray_y": []any{1.0},
		"column_names": []any{"=1+1", `a "b", c\`, "é\n", "x0@0"}, "row_names": []any{"'r"}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestCSV(t *testing.T) {
	got, err := csv.NewReader(bytes.NewReader(written(t, "out.csv"))).ReadAll()
	want := [][]string{{"kind", "name", "value"}, {"status", "infeasible", ""}, {"objective", "'-cost", "Inf"},
		{"x", "'=1+1", "0.1"}, {"x", `a "b", c\`, "-2"}, {"x", "é\n", "1e-300"}, {"x", "x0@0", "NaN"}, {"y", "''r", "-Inf"}, {"ray_y", "''r", "1"}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestBadRequestsWriteNothing(t *testing.T) {
	directory := t.TempDir()
	p, r := example()
	wrongFormat := Write(task.Serial(), filepath.Join(directory, "out.txt"), p, r)
	r.Solution.Z = []float64{1}
	wrongLength := Write(task.Serial(), filepath.Join(directory, "out.csv"), p, r)
	if files, _ := os.ReadDir(directory); !errors.Is(wrongFormat, model.ErrInvalid) || !errors.Is(wrongLength, model.ErrInvalid) || len(files) > 0 {
		t.Errorf("%v; %v; %v", wrongFormat, wrongLength, files)
	}
}
