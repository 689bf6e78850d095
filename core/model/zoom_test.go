package model_test

import (
	"math"
	"testing"

	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model/planted"
)

func TestAZoomedProblemKeepsItsSolution(t *testing.T) {
	for seed := range uint64(20) {
		features := (planted.Quadratic | planted.Linking | planted.Random | planted.UnevenProbabilities).Subset(seed)
		instance := planted.New(planted.Spec{Seed: seed, Features: features, Rows: 5, Columns: 8, Scenarios: 6, Bases: 2, FirstRows: 3, FirstColumns: 4})
		p, centre, change := instance.Problem, instance.Solution.Clone(), instance.Solution.Clone()
		reach := 0.01 * p.DualSize(reduce.Local{}, centre)
		q, err := p.Zoomed(task.Serial(), nil, reduce.Local{}, centre, reach)
		if err != nil {
			t.Fatal(err)
		}
		kernel.Axpy(-1, centre.Y, change.Y)
		kernel.Axpy(-1, centre.Z, change.Z)
		m := q.Measure(task.Serial(), reduce.Local{}, change)
		if !(m.Worst() <= 1e-9) || math.Abs(m.Objective-instance.Objective) > 1e-9*(1+math.Abs(instance.Objective)) {
			t.Errorf("seed %d: %+v, want %v", seed, m, instance.Objective)
		}
		if largest := max(kernel.Largest(change.Y), kernel.Largest(change.Z)); largest > 1.001*reach {
			t.Errorf("seed %d: a multiplier of %g is left, beyond %g", seed, largest, reach)
		}
	}
}
