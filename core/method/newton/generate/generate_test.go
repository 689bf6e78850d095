package generate

import (
	"errors"
	"math"
	"slices"
	"testing"

	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

var spec = Spec{Rows: 40, Columns: 1500, Density: 0.1, Seed: 5}

func TestThePlantedSolutionIsOptimal(t *testing.T) {
	instance, _ := spec.Whole(task.Serial(), nil)
	b, positive := instance.Problem.First, 0
	z := make([]float64, spec.Columns)
	for j, x := range instance.X {
		if z[j] = b.Cost[j] - b.A.Dot(j, instance.Y); x > 0 {
			positive, z[j] = positive+1, 0
		} else if z[j] < 1-1e-9 || z[j] > 10+1e-9 {
			t.Errorf("column %d has the reduced cost %g", j, z[j])
		}
	}
	if density := float64(b.A.Entries()) / float64(spec.Rows*spec.Columns); positive != 3*spec.Rows || math.Abs(density-spec.Density) > 0.005 {
		t.Errorf("%d positive entries, density %g", positive, density)
	}
	if err := planted.CheckOptimal(instance.Problem, &model.Solution{X: instance.X, Y: instance.Y, Z: z}, 1e-12); err != nil {
		t.Error(err)
	}
}

func TestPartsMakeTheWhole(t *testing.T) {
	const ranks = 3
	whole, _ := spec.Whole(task.Serial(), nil)
	pool := task.NewPool(2)
	defer pool.Close()
	var costs, byColumns, rhs, byRows []float64
	for rank := range ranks {
		columns, _ := spec.Part(pool.Main(), nil, model.OwnColumns, rank, ranks)
		rows, _ := spec.Part(pool.Main(), nil, model.OwnRows, rank, ranks)
		c, r := columns.Problem.First, rows.Problem.First
		costs, byColumns = append(costs, c.Cost...), append(byColumns, c.A.Value...)
		rhs, byRows = append(rhs, r.RowLower...), append(byRows, r.A.Transpose().Value...)
	}
	b := whole.Problem.First
	if !slices.Equal(costs, b.Cost) || !slices.Equal(byColumns, b.A.Value) || !slices.Equal(rhs, b.RowLower) || !slices.Equal(byRows, b.A.Transpose().Value) {
		t.Error("the parts differ from the whole")
	}
}

func TestBadSpecsAreRefused(t *testing.T) {
	for _, bad := range []Spec{{Rows: 0, Columns: 1, Density: 1}, {Rows: 1, Columns: 1}, {Rows: 1, Columns: 1, Density: math.NaN()}} {
		if _, err := bad.Whole(task.Serial(), nil); !errors.Is(err, model.ErrInvalid) {
			t.Errorf("%v: %v", bad, err)
		}
	}
}
