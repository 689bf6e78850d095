package krylov

import (
	"math"
	"testing"

	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// spectrum is a diagonal matrix without a preconditioner.
type spectrum []float64

func (s spectrum) Multiply(w *task.Worker, x, product []float64) error {
	for i := range x {
		product[i] = s[i] * x[i]
	}
	return w.Err()
}

func (spectrum) Precondition(_ *task.Worker, b, x []float64) { copy(x, b) }

func TestCGTakesAStepForEachDistinctEigenvalue(t *testing.T) {
	h, b, x := spectrum{1, 1, 4, 4, 9, 9}, []float64{1, 2, 3, 4, 5, 6}, make([]float64, 6)
	cg := NewCG(nil, len(b))
	if _, converged, _ := cg.Solve(task.Serial(), h, b, x, 1e-12, 2); converged || arrays.Dot(b, x) <= 0 {
		t.Errorf("two steps: converged %v, x = %v", converged, x)
	}
	if steps, converged, err := cg.Solve(task.Serial(), h, b, x, 1e-12, 10); steps != 3 || !converged || err != nil {
		t.Fatalf("%d steps, converged %v, %v", steps, converged, err)
	}
	for i := range x {
		if math.Abs(x[i]-b[i]/h[i]) > 1e-12 {
			t.Errorf("x[%d] = %g, want %g", i, x[i], b[i]/h[i])
		}
	}
}
