package arrowhead_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/krylov"
	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/arrowhead"
	"cantle/core/method/ipm"
	"cantle/core/method/kkt"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/prepare/scale"
)

// harshRule replaces pivots that have lost as little as one digit.
var harshRule = dense.Repair{Threshold: 0.1, Replacement: 0.15}

// perturbedSystem factors by harshRule, and is a krylov.System for the matrix it was given.
type perturbedSystem struct {
	*arrowhead.System
	diagonal []float64
	rule     dense.Repair
}

func (s *perturbedSystem) Factor(w *task.Worker, diagonal []float64, _ dense.Repair) (int, error) {
	s.diagonal = diagonal
	return s.System.Factor(w, diagonal, s.rule)
}

type shifted struct{ *perturbedSystem }

const fullAccuracy = 1e-12

func (s shifted) Precondition(w *task.Worker, b, x []float64) { s.Solve(w, b, x) }
func (s shifted) Dot(_ *task.Worker, a, b []float64) float64  { return kernel.Dot(a, b) }
func (s shifted) Norm(_ *task.Worker, r []float64) float64    { return kernel.Largest(r) / fullAccuracy }
func (s shifted) Residual(w *task.Worker, b, x, r []float64) float64 {
	s.System.Multiply(w, x, r)
	return kernel.Residual(b, s.diagonal, x, r) / fullAccuracy
}
func (s shifted) Multiply(w *task.Worker, x, y []float64) {
	s.System.Multiply(w, x, y)
	kernel.MultiplyAdd(s.diagonal, x, y, y)
}

func newPerturbed(t *testing.T, rule dense.Repair) (*planted.Instance, *scale.Scaled, *perturbedSystem) {
	instance := planted.New(planted.Spec{Seed: 2, Features: planted.RandomRHS | planted.RankDeficient, Rows: 12, Columns: 20,
		Scenarios: 16, FirstRows: 2, FirstColumns: 8})
	scaled, err := scale.New(task.Serial(), nil, reduce.Local{}, instance.Problem)
	if err != nil {
		t.Fatal(err)
	}
	system, err := arrowhead.NewSystem(task.Serial(), nil, nil, arrowhead.Alone{}, scaled.Problem)
	if err != nil {
		t.Fatal(err)
	}
	return instance, scaled, &perturbedSystem{System: system, rule: rule}
}

func TestBiCGStabAbsorbsPerturbedPivots(t *testing.T) {
	_, scaled, s := newPerturbed(t, harshRule)
	w, layout, rng := task.Serial(), s.Layout(), rand.New(rand.NewPCG(1, 1))
	diagonal, want, b, x := make([]float64, layout.Size), make([]float64, layout.Size), make([]float64, layout.Size), make([]float64, layout.Size)
	for k := range diagonal {
		if diagonal[k] = 1; k >= layout.Columns {
			diagonal[k] = -0.03
		}
	}
	for _, place := range layout.Places {
		block := scaled.First
		if place.Scenario != kkt.FirstStage {
			block = scaled.Scenarios[place.Scenario].Base
		}
		for j := range block.Columns() {
			want[place.Column+j*int(place.Stride)] = rng.NormFloat64()
		}
		for i := range block.Rows() {
			want[place.Row+i*int(place.Stride)] = rng.NormFloat64()
		}
	}
	perturbed, err := s.Factor(w, diagonal, dense.Repair{})
	if err != nil || perturbed < len(scaled.Scenarios) {
		t.Fatalf("%d pivots perturbed, %v", perturbed, err)
	}
	shifted{s}.Multiply(w, want, b)
	distance := func() float64 {
		kernel.Axpy(-1, want, x)
		return kernel.Largest(x)
	}
	s.Solve(w, b, x)
	bare := distance()
	report := krylov.NewBiCGStab(nil, layout.Size).Solve(w, shifted{s}, b, x, 100)
	if final := distance(); bare < 1e-2 || final > 1e-10 || report.Final > 1 {
		t.Errorf("error %g for the bare solve, %g after %+v", bare, final, report)
	}
}

func TestTheLoopConvergesThroughPerturbedPivots(t *testing.T) {
	instance, scaled, s := newPerturbed(t, dense.Repair{Threshold: 1e-9, Replacement: 1e-8})
	loop, err := ipm.New(task.Serial(), nil, reduce.Local{}, s)
	if err != nil {
		t.Fatal(err)
	}
	outcome, err := loop.Solve(scaled, ipm.Settings{Tactics: ipm.Tactics{StartDistance: 1, EnlargeSteps: true}, Tolerance: 1e-9, MaxIterations: 100,
		Phase: func(string) func() { return func() {} }, Report: func(ipm.Progress) ipm.Reply { return ipm.GoOn }, Accept: func(*model.Solution) bool { return true }})
	if err != nil || outcome.Status != model.Optimal || outcome.Perturbed == 0 {
		t.Fatalf("%+v, %v", outcome, err)
	}
	if err := planted.CheckOptimal(instance.Problem, outcome.Solution, 1e-8); err != nil {
		t.Error(err)
	}
	if got := planted.Flatten(instance.Problem).Objective(outcome.Solution.X); math.Abs(got-instance.Objective) > 1e-7*(1+math.Abs(got)) {
		t.Errorf("objective %v, want %v", got, instance.Objective)
	}
}
