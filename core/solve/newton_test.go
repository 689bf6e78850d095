package solve_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/newton/generate"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
)

func newtonTestRun(t testing.TB, threads int) *trial {
	run := newRun(t, threads)
	run.Method = "newton"
	return run
}

func generated(t testing.TB, spec generate.Spec) *generate.Instance {
	t.Helper()
	instance, err := spec.Whole(task.Serial(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return instance
}

func largestDifference(a, b []float64) (largest float64) {
	for k := range a {
		largest = max(largest, math.Abs(a[k]-b[k]))
	}
	return largest
}

// paperResiduals recomputes the paper's (24).
func paperResiduals(b *model.Block, s *model.Solution) (delta [3]float64) {
	ax := make([]float64, b.Rows())
	b.A.AddProduct(s.X, ax)
	for j, c := range b.Cost {
		delta[1] = max(delta[1], b.A.Dot(j, s.Y)-c)
	}
	delta[0], delta[2] = largestDifference(ax, b.RowLower), math.Abs(kernel.Dot(b.Cost, s.X)-kernel.Dot(b.RowLower, s.Y))
	return delta
}

// The sizes are below those of the paper's table 1, which bench/newton.py runs, and the limits are its least.
func TestNewtonSolvesThePapersProblems(t *testing.T) {
	for _, spec := range []generate.Spec{{Rows: 60, Columns: 2000, Density: 1}, {Rows: 50, Columns: 1500, Density: 0.7},
		{Rows: 600, Columns: 2000, Density: 0.03}, {Rows: 200, Columns: 40000, Density: 0.04}} {
		instance := generated(t, spec)
		b := instance.Problem.First
		var first *solve.Result
		for _, threads := range []int{1, 2, 5} {
			run := newtonTestRun(t, threads)
			run.Tolerance = 1e-12
			r := mustSolve(t, run, instance.Problem)
			if r.Status != model.Optimal || !r.ProjectionConfirmed || r.NewtonSystems > 20 {
				t.Fatalf("%v: %v, confirmed %v, %d systems", spec, r.Status, r.ProjectionConfirmed, r.NewtonSystems)
			}
			for _, delta := range [][3]float64{r.Delta, paperResiduals(b, r.Solution)} {
				if delta[0] > 6.1e-10 || delta[1] > 1e-14*kernel.Largest(b.Cost) || delta[2] > 3.6e-8 {
					t.Errorf("%v: residuals %.1e", spec, delta)
				}
			}
			if first == nil {
				first = r
			} else if !slices.Equal(r.Solution.X, first.Solution.X) || !slices.Equal(r.Solution.Y, first.Solution.Y) {
				t.Errorf("%v: %d threads give other bits than one", spec, threads)
			}
		}
		if d := largestDifference(first.Solution.Y, instance.Y); d > 1e-10 {
			t.Errorf("%v: the dual is %g from the planted one", spec, d)
		}
	}
}

// prism minimises x₃ + 1e-6·x₄ subject to x₀ + x₁ + x₂ + x₃ + x₄ = 3, 1000(x₀ − x₁) ≤ 1000, x ≥ 0 and x₂ ≤ 2.
// Its optimal set is a polygon in x₀, x₁ and x₂.
func prism() *model.Problem {
	var a sparse.Triplets
	for j := range 5 {
		a.Add(0, j, 1)
	}
	a.Add(1, 0, 1000)
	a.Add(1, 1, -1000)
	inf := math.Inf(1)
	return &model.Problem{First: &model.Block{Cost: []float64{0, 0, 0, 1, 1e-6}, Lower: make([]float64, 5), Upper: []float64{inf, inf, 2, inf, inf},
		RowLower: []float64{3, -inf}, RowUpper: []float64{3, 1000}, A: a.Matrix(2, 5), Q: sparse.Zero(5, 5), T: sparse.Zero(2, 0)}}
}

func TestProjectionsOnAKnownFace(t *testing.T) {
	for _, c := range []struct{ point, want []float64 }{
		{[]float64{0, 0, 0, 0, 0}, []float64{1, 1, 1, 0, 0}},
		{[]float64{1, 2, 1.5, 7, 1e6}, []float64{0.5, 1.5, 1, 0, 0}}, // the slack must not count, nor the far point buy x₄
		{[]float64{3, 0, 0, 0, 0}, []float64{2, 1, 0, 0, 0}},
		{[]float64{0, 0, 9, 0, 0}, []float64{0.5, 0.5, 2, 0, 0}},
		{[]float64{-5, 4, 2, 0, 0}, []float64{0, 2.5, 0.5, 0, 0}},
	} {
		for _, method := range []string{"newton", "auto", "schur"} {
			for _, maximize := range []bool{false, true} {
				p, run := prism(), newRun(t, 1)
				if p.Maximize = maximize; maximize {
					kernel.Affine(-1, p.First.Cost, 0, p.First.Cost)
				}
				run.Method, run.Nearest = method, c.point
				if r := mustSolve(t, run, p); !r.ProjectionConfirmed || largestDifference(r.Solution.X, c.want) > 1e-8 {
					t.Errorf("%s from %v: %v, confirmed %v; want %v", method, c.point, r.Solution.X, r.ProjectionConfirmed, c.want)
				}
			}
		}
	}
}

func TestNewtonOnPlantedProblems(t *testing.T) {
	const variety = planted.Awkward | planted.Maximize | planted.Reducible
	for name, always := range map[string]planted.Feature{"optimal": 0, "infeasible": planted.Infeasible, "unbounded": planted.Unbounded} {
		for seed := range seeds() {
			t.Run(fmt.Sprintf("%s,seed=%d", name, seed), func(t *testing.T) {
				spec := randomSpec(seed, always, variety, seed%4 == 3)
				spec.Features &^= planted.UnevenProbabilities
				instance := planted.New(spec)
				r := mustSolve(t, newtonTestRun(t, 1), instance.Problem)
				if err := checkAnswer(instance, r); err != nil || r.ProjectionConfirmed != (always == 0) {
					t.Errorf("confirmed %v: %v", r.ProjectionConfirmed, err)
				}
			})
		}
	}
}

// The projection x of x̂ on a convex set has (x̂ − x)ᵀ(v − x) ≤ 0 for each v in the set.
func TestProjectionsOfDegenerateProblems(t *testing.T) {
	for seed := range seeds() {
		instance := planted.New(randomSpec(seed, planted.Degenerate, planted.Awkward|planted.Maximize|planted.Reducible, false))
		point := make([]float64, len(instance.Solution.X))
		for j := range point {
			point[j] = 10 * math.Sin(float64(j))
		}
		var projections [][]float64
		for _, method := range []string{"newton", "auto"} {
			run := newRun(t, 1)
			run.Method, run.Nearest = method, point
			r := mustSolve(t, run, instance.Problem)
			if err := checkAnswer(instance, r); err != nil || !r.ProjectionConfirmed {
				t.Fatalf("seed %d, %s: confirmed %v: %v", seed, method, r.ProjectionConfirmed, err)
			}
			angle := 0.0
			for j, x := range r.Solution.X {
				angle += (point[j] - x) * (instance.Solution.X[j] - x)
			}
			if projections = append(projections, r.Solution.X); angle > 1e-5 {
				t.Errorf("seed %d, %s: the planted solution is on the near side, by %g", seed, method, angle)
			}
		}
		if d := largestDifference(projections[0], projections[1]); d > 1e-6 {
			t.Errorf("seed %d: the methods' projections differ by %g", seed, d)
		}
	}
}

func TestNewtonWithoutRowsOrColumns(t *testing.T) {
	bare := func(cost, rowLower []float64) *model.Problem {
		m, n := len(rowLower), len(cost)
		return &model.Problem{First: &model.Block{Cost: cost, Lower: slices.Repeat([]float64{1}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n),
			RowLower: rowLower, RowUpper: slices.Repeat([]float64{5}, m), A: sparse.Zero(m, n), Q: sparse.Zero(n, n), T: sparse.Zero(m, 0)}}
	}
	for k, c := range []struct {
		cost, rowLower []float64
		want           model.Status
	}{
		{nil, nil, model.Optimal}, {[]float64{2, 0}, nil, model.Optimal}, {[]float64{-1}, nil, model.Unbounded},
		{nil, []float64{-1}, model.Optimal}, {nil, []float64{1}, model.Infeasible}, {[]float64{1, 1}, []float64{1}, model.Infeasible},
	} {
		r := mustSolve(t, newtonTestRun(t, 1), bare(c.cost, c.rowLower))
		if r.Status != c.want || c.want == model.Optimal && largestDifference(r.Solution.X, []float64{1, 1}) > 0 {
			t.Errorf("case %d: %v, want %v", k, r.Status, c.want)
		}
	}
}

func TestNewtonRefusals(t *testing.T) {
	qp := planted.New(planted.Spec{Features: planted.Quadratic, Rows: 3, Columns: 9}).Problem
	if _, err := newtonTestRun(t, 1).solve(qp); !errors.Is(err, model.ErrInvalid) {
		t.Errorf("a QP: %v", err)
	}
	run := newtonTestRun(t, 1)
	run.Nearest = []float64{1}
	if _, err := run.solve(prism()); !errors.Is(err, model.ErrInvalid) {
		t.Errorf("a short point: %v", err)
	}
	run = newtonTestRun(t, 1)
	run.Arena = memory.NewArena(1 << 16)
	defer run.Arena.Release()
	if _, err := run.solve(generated(t, generate.Spec{Rows: 20, Columns: 5000, Density: 0.3}).Problem); !errors.As(err, new(*memory.LimitError)) {
		t.Errorf("too little memory: %v", err)
	}
}

func TestNewtonReturnsAPointAtALimit(t *testing.T) {
	p := generated(t, generate.Spec{Rows: 20, Columns: 500, Density: 0.3}).Problem
	for limit := range 2 {
		run := newtonTestRun(t, 1)
		run.MaxIterations = limit
		if r := mustSolve(t, run, p); r.Status != model.IterationLimit || r.Iterations != limit || r.Solution == nil || r.ProjectionConfirmed {
			t.Errorf("limit %d: %v after %d iterations", limit, r.Status, r.Iterations)
		}
	}
	run, pool := newtonTestRun(t, 1), task.NewPool(1)
	defer pool.Close()
	run.Worker, run.Progress = pool.Main(), func(solve.Iteration) { pool.Stop(task.ErrInterrupted) }
	if r := mustSolve(t, run, p); r.Status != model.Interrupted || r.Solution == nil {
		t.Errorf("an interrupt: %v, solution %v", r.Status, r.Solution != nil)
	}
}

func TestNewtonReturnsNoPointBeforeItsFirstStep(t *testing.T) {
	run, pool := newtonTestRun(t, 1), task.NewPool(1)
	defer pool.Close()
	run.Worker, run.Log = pool.Main(), func(line string) {
		if strings.HasPrefix(line, "iter ") {
			pool.Stop(task.ErrTimeLimit)
		}
	}
	r := mustSolve(t, run, generated(t, generate.Spec{Rows: 20, Columns: 500, Density: 0.3}).Problem)
	if r.Status != model.TimeLimit || r.NewtonSystems != 0 || r.Solution != nil {
		t.Errorf("%v after %d systems, solution %v", r.Status, r.NewtonSystems, r.Solution != nil)
	}
}

func TestAutoTriesNewtonOnWideProblemsOnly(t *testing.T) {
	wide := generated(t, generate.Spec{Rows: 50, Columns: 10000, Density: 0.3}).Problem
	if r := mustSolve(t, newRun(t, 1), wide); r.Method != "newton" || r.Status != model.Optimal {
		t.Errorf("a wide problem: %v by %s", r.Status, r.Method)
	}
	if r := mustSolve(t, newRun(t, 1), prism()); r.Method != "ipm" {
		t.Errorf("a small problem went to %s", r.Method)
	}
	for k := range wide.First.A.Value {
		wide.First.A.Value[k] = math.Abs(wide.First.A.Value[k]) // no x ≥ 0 meets the negative right-hand sides
	}
	if r := mustSolve(t, newRun(t, 1), wide); r.Method != "ipm" || r.NewtonSystems == 0 || r.Status != model.Infeasible {
		t.Errorf("after a stall: %v by %s, with %d Newton systems", r.Status, r.Method, r.NewtonSystems)
	}
}

func TestAProjectionKeepsToItsLimitsAndToItsStatus(t *testing.T) {
	p := routeProblem(planted.Degenerate, 0)
	plain := mustSolve(t, newRun(t, 1), p)
	for spare := range 25 {
		for _, stop := range []bool{false, true} {
			run, limit := newRun(t, 1), plain.Iterations+spare
			run.Method, run.Nearest = solve.IPM, make([]float64, p.First.Columns())
			if run.MaxIterations = limit; stop {
				run.MaxIterations, run.Progress = maxIterations, func(i solve.Iteration) {
					if i.Number > limit {
						run.Worker.Stop(task.ErrTimeLimit)
					}
				}
			}
			r := mustSolve(t, run, p)
			if r.Status != model.Optimal || r.Iterations > run.MaxIterations || (r.Reason == "") != r.ProjectionConfirmed {
				t.Errorf("%d iterations to spare, stop %v: %v after %d, %q", spare, stop, r.Status, r.Iterations, r.Reason)
			}
		}
	}
}
