package krylov

import (
	"math"
	"math/rand/v2"
	"testing"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// diagonalSystem is a diagonal matrix with a diagonal preconditioner.
type diagonalSystem struct {
	matrix, inverse []float64
	acceptable      float64
}

func (d diagonalSystem) Multiply(_ *task.Worker, x, y []float64) { kernel.Multiply(d.matrix, x, y) }
func (d diagonalSystem) Precondition(_ *task.Worker, b, x []float64) {
	kernel.Multiply(d.inverse, b, x)
}
func (d diagonalSystem) Residual(w *task.Worker, b, x, r []float64) float64 {
	d.Multiply(w, x, r)
	kernel.Combine(1, b, -1, r, r)
	return d.Norm(w, r)
}
func (d diagonalSystem) Dot(_ *task.Worker, a, b []float64) float64 { return kernel.Dot(a, b) }
func (d diagonalSystem) Norm(_ *task.Worker, r []float64) float64 {
	return math.Sqrt(kernel.Dot(r, r)) / d.acceptable
}

func solveDiagonal(acceptable float64, edit func(d diagonalSystem)) (report Report, residual float64) {
	const n = 20000
	rng := rand.New(rand.NewPCG(5, 6))
	d := diagonalSystem{make([]float64, n), make([]float64, n), acceptable}
	b, x := make([]float64, n), make([]float64, n)
	for k := range b {
		d.matrix[k], b[k] = rng.NormFloat64(), rng.NormFloat64()
		d.inverse[k] = 1 / d.matrix[k]
	}
	edit(d)
	report = NewBiCGStab(nil, n).Solve(task.Serial(), d, b, x, 50)
	for k := range b {
		residual = math.Hypot(residual, b[k]-d.matrix[k]*x[k])
	}
	return report, residual / acceptable
}

func TestBiCGStabTakesNoStepWhenThereIsNoNeed(t *testing.T) {
	if report, residual := solveDiagonal(1e-10, func(diagonalSystem) {}); report.Steps != 0 || residual > 1 {
		t.Errorf("%+v, residual %g", report, residual)
	}
}

// Iterative refinement diverges on this preconditioner.
func TestBiCGStabAbsorbsAFewLargeErrors(t *testing.T) {
	report, residual := solveDiagonal(1e-10, func(d diagonalSystem) { d.inverse[3] *= 5; d.inverse[77] *= -0.5 })
	if report.Bare < 1e9 || residual > 1 || report.Steps > 8 || math.Abs(report.Final-residual) > 1e-3 {
		t.Errorf("%+v, residual %g", report, residual)
	}
}

func TestBiCGStabGivesUpWithItsBest(t *testing.T) {
	for name, edit := range map[string]func(diagonalSystem){
		"singular":       func(d diagonalSystem) { d.matrix[9] = 0 },
		"below rounding": func(diagonalSystem) {},
	} {
		report, residual := solveDiagonal(1e-30, edit)
		if !(report.Final <= report.Bare && residual <= 1.001*report.Bare) || report.Steps > 20 {
			t.Errorf("%s: %+v, residual %g", name, report, residual)
		}
	}
}

// The systems never write the last entry of a vector, which stands for padding.
func TestABreakdownLeavesNoTrace(t *testing.T) {
	solver, b, x := NewBiCGStab(nil, 3), []float64{1, 2, 0}, make([]float64, 3)
	overflowed := diagonalSystem{[]float64{2, 4}, []float64{1e200, 1}, 1e-10}
	if report := solver.Solve(task.Serial(), overflowed, b, x, 10); report.Final <= 1 {
		t.Fatalf("%+v", report)
	}
	sound := diagonalSystem{[]float64{2, 4}, []float64{0.4, 0.3}, 1e-10}
	report := solver.Solve(task.Serial(), sound, b, x, 10)
	if !(report.Final <= 1 && math.Abs(x[0]-0.5) < 1e-10 && math.Abs(x[1]-0.5) < 1e-10 && x[2] == 0) {
		t.Errorf("%+v, x = %v", report, x)
	}
}
