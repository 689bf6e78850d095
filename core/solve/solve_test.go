package solve_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
)

// smallLP returns min cᵀx over the given dense rows, with 0 ≤ x.
func smallLP(cost []float64, rows [][]float64, rowLower, rowUpper []float64) *model.Problem {
	var entries sparse.Triplets
	for i, row := range rows {
		for j, value := range row {
			if value != 0 {
				entries.Add(i, j, value)
			}
		}
	}
	m, n := len(rows), len(cost)
	return &model.Problem{First: &model.Block{Cost: cost, Lower: make([]float64, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n),
		RowLower: rowLower, RowUpper: rowUpper, Q: sparse.Zero(n, n), A: entries.Matrix(m, n), T: sparse.Zero(m, 0)}}
}

// Wyndor Glass, in Hillier and Lieberman's textbook, has the shadow prices 0, 1.5 and 1.
func TestDualsAreSensitivities(t *testing.T) {
	inf := math.Inf(1)
	for _, presolve := range []bool{false, true} {
		p := smallLP([]float64{3, 5}, [][]float64{{1, 0}, {0, 2}, {3, 2}}, []float64{-inf, -inf, -inf}, []float64{4, 12, 18})
		p.Maximize, p.Offset = true, 4
		run := newRun(t, 1)
		run.Presolve = presolve
		r := mustSolve(t, run, p)
		got := slices.Concat([]float64{r.Measures.Objective}, r.Solution.X, r.Solution.Y, r.Solution.Z)
		if !slices.EqualFunc(got, []float64{40, 2, 6, 0, 1.5, 1, 0, 0}, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
			t.Errorf("presolve %v: objective, x, y and z are %v", presolve, got)
		}
	}
}

func TestLargeNumbersAreNotMistakenForRays(t *testing.T) {
	inf := math.Inf(1)
	for want, p := range map[float64]*model.Problem{
		1e12:  smallLP([]float64{1, 2}, [][]float64{{1, 1}}, []float64{1e12}, []float64{inf}),
		-1e10: smallLP([]float64{-1, 0}, [][]float64{{1e-10, 1}}, []float64{-inf}, []float64{1}),
		1e8:   smallLP([]float64{0, 0, 1}, [][]float64{{1, 0, 0}, {-1e4, 1, 0}, {0, -1e4, 1}}, []float64{1, 0, 0}, []float64{inf, inf, inf}),
	} {
		run := newRun(t, 1)
		run.Presolve = false
		if r := mustSolve(t, run, p); r.Status != model.Optimal || math.Abs(r.Measures.Objective/want-1) > 1e-7 {
			t.Errorf("%v at %v, want %v", r.Status, r.Measures.Objective, want)
		}
	}
}

func TestAProblemWithNothingInIt(t *testing.T) {
	for _, presolve := range []bool{false, true} {
		for _, method := range []string{"ipm", "schur"} {
			p, run := smallLP(nil, nil, nil, nil), newRun(t, 1)
			p.Offset, run.Presolve, run.Method = 7, presolve, method
			if r := mustSolve(t, run, p); r.Status != model.Optimal || r.Measures.Objective != 7 {
				t.Errorf("presolve %v, %s: %v at %v", presolve, method, r.Status, r.Measures.Objective)
			}
		}
	}
}

func mediumProblems() map[string]*planted.Instance {
	return map[string]*planted.Instance{
		"lanes": planted.New(planted.Spec{Seed: 1, Features: planted.Random | planted.Ranged | planted.Quadratic, Rows: 20, Columns: 40,
			Scenarios: 300, Bases: 2, FirstRows: 5, FirstColumns: 12}),
		"flat": planted.New(planted.Spec{Seed: 2, Features: planted.Awkward, Rows: 500, Columns: 4500}),
	}
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	for name, instance := range mediumProblems() {
		for _, path := range kernel.Available() {
			restore := kernel.Use(path)
			var first []float64
			for _, threads := range []int{1, 2, 5} {
				r := mustSolve(t, newRun(t, threads), instance.Problem)
				all := slices.Concat(r.Solution.X, r.Solution.Y, r.Solution.Z)
				if first == nil {
					first = all
				}
				if math.Abs(r.Measures.Objective-instance.Objective) > 1e-6*(1+math.Abs(instance.Objective)) || !slices.Equal(all, first) {
					t.Errorf("%s, %v, %d threads: %v at %v, want %v and the bits of one thread", name, path, threads, r.Status, r.Measures.Objective, instance.Objective)
				}
			}
			restore()
		}
	}
}

func TestLimitsReturnTheBestPointWithItsMeasures(t *testing.T) {
	p := troubleProblem()
	run := newRun(t, 1)
	run.MaxIterations = 3
	r := mustSolve(t, run, p)
	if r.Status != model.IterationLimit || r.Iterations != 3 || len(r.History) != 4 || r.Measures != p.Measure(run.Worker, reduce.Local{}, r.Solution) {
		t.Errorf("%+v", r)
	}
	run = newRun(t, 1)
	run.Tolerance = 1e-30
	if r := mustSolve(t, run, p); r.Status != model.Inaccurate || r.Measures.Worst() > 1e-8 {
		t.Errorf("under an impossible tolerance: %v, %+v", r.Status, r.Measures)
	}
}

func TestCrossedBoundsAndConcavityAreNamed(t *testing.T) {
	p := troubleProblem()
	p.ScenarioNames, p.Scenarios[4].Base.ColumnNames = nil, nil
	p.Scenarios[4].Changes = []model.Change{{Field: model.Lower, Index: 6, Value: 2}, {Field: model.Upper, Index: 6, Value: 1}}
	if r := mustSolve(t, newRun(t, 1), p); r.Status != model.Infeasible || !strings.Contains(r.Reason, "column 6 of scenario 4") {
		t.Errorf("%v: %s", r.Status, r.Reason)
	}
	p.Scenarios[4].Changes = []model.Change{{Field: model.QValue, Index: 0, Value: -1}}
	if _, err := newRun(t, 1).solve(p); !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), "of scenario 4") {
		t.Errorf("concave: %v", err)
	}
}

func TestANearbyStartSavesIterationsAndAnalyses(t *testing.T) {
	for name, instance := range mediumProblems() {
		run := newRun(t, 1)
		run.plan = new(solve.Plan)
		defer run.plan.Close()
		cold := mustSolve(t, run, instance.Problem)
		run.Start = cold.Solution.Clone()
		for j := range run.Start.X {
			run.Start.X[j] *= 1 + 1e-4*float64(j%3-1)
		}
		warm := mustSolve(t, run, instance.Problem)
		if warm.Status != model.Optimal || 10*warm.Iterations > 7*cold.Iterations || cold.AnalysesReused != 0 || warm.AnalysesReused == 0 {
			t.Errorf("%s: %v in %d iterations against %d, with %d analyses reused", name, warm.Status, warm.Iterations, cold.Iterations, warm.AnalysesReused)
		}
	}
}

func TestABadStartCostsOnlyTime(t *testing.T) {
	cache := new(solve.Plan) // and a cache full of other problems costs nothing
	defer cache.Close()
	for seed := range 3 * seeds() {
		rng := rand.New(rand.NewPCG(seed, 9))
		kind := []planted.Feature{0, 0, planted.Reducible, planted.Infeasible, planted.Unbounded}[seed%5]
		instance := planted.New(randomSpec(seed, kind, planted.Awkward|planted.Quadratic|planted.Maximize, seed%2 == 0))
		columns, rows := instance.Problem.Size()
		size := []float64{0, 1e-12, 1, 1e3, 1e15, 1e300}[rng.IntN(6)]
		noise := func(n int) []float64 {
			v := make([]float64, n)
			for k := range v {
				v[k] = size * rng.NormFloat64()
			}
			return v
		}
		run := newRun(t, 1)
		if run.plan, run.Start = cache, (&model.Solution{X: noise(columns)}); rng.IntN(3) > 0 {
			run.Start.Y, run.Start.Z = noise(rows), noise(columns)
		}
		if err := checkAnswer(instance, mustSolve(t, run, instance.Problem)); err != nil {
			t.Errorf("seed %d, start of size %g: %v", seed, size, err)
		}
	}
}

// Each period's stock is a multiple of the last, so the optimum is beyond the reach of a ray's
// absolute tolerance, and may be beyond that of the measures.
func TestGrowthIsNeitherInfeasibleNorUnbounded(t *testing.T) {
	const periods = 35
	for _, maximize := range []bool{false, true} {
		rows, sides, stock := make([][]float64, 2*periods), make([]float64, 2*periods), [2]float64{1, 1}
		for i := range rows {
			rows[i] = make([]float64, 2*periods)
			if rows[i][i] = 1; i < 2 {
				sides[i] = 1
				continue
			}
			copy(rows[i][i/2*2-2:], [][]float64{{-1.2, -0.7}, {-0.6, -1.3}}[i%2])
			if i%2 == 0 {
				stock = [2]float64{1.2*stock[0] + 0.7*stock[1], 0.6*stock[0] + 1.3*stock[1]}
			}
		}
		cost := append(make([]float64, 2*periods-2), 1, 1)
		p := smallLP(cost, rows, sides, slices.Repeat([]float64{math.Inf(1)}, 2*periods))
		if p.Maximize = maximize; maximize {
			p.First.RowLower, p.First.RowUpper = slices.Repeat([]float64{math.Inf(-1)}, 2*periods), sides
		}
		r := mustSolve(t, newRun(t, 1), p)
		if (r.Status != model.Optimal && r.Status != model.Inaccurate) || math.Abs(r.Measures.Objective/(stock[0]+stock[1])-1) > 1e-6 {
			t.Errorf("maximize %v: %v at %v, want %v", maximize, r.Status, r.Measures.Objective, stock[0]+stock[1])
		}
	}
}

func TestConesWhoseOptimumIsTheOrigin(t *testing.T) {
	for seed := range 3 * seeds() {
		rng := rand.New(rand.NewPCG(seed, 2))
		m, n := 2+rng.IntN(8), 2+rng.IntN(8)
		rows, cost := make([][]float64, m), slices.Repeat([]float64{0.1}, n)
		for i := range rows {
			y := rng.Float64()
			for j := range n {
				rows[i] = append(rows[i], rng.NormFloat64())
				cost[j] += y * rows[i][j]
			}
		}
		r := mustSolve(t, newRun(t, 1), smallLP(cost, rows, make([]float64, m), slices.Repeat([]float64{math.Inf(1)}, m)))
		if r.Status != model.Optimal || math.Abs(r.Measures.Objective) > 1e-8 {
			t.Errorf("seed %d: %v at %v", seed, r.Status, r.Measures.Objective)
		}
	}
}

func TestASlightlyIndefiniteQIsReported(t *testing.T) {
	p := smallLP([]float64{1, 1}, nil, nil, nil)
	p.First.Q = (&sparse.Triplets{Row: []int32{0, 1, 1}, Col: []int32{0, 0, 1}, Value: []float64{1, 1.00005, 1}}).Matrix(2, 2)
	if r := mustSolve(t, newRun(t, 1), p); !strings.Contains(r.Reason, "indefinite") || r.Warning != r.Reason {
		t.Errorf("%v: %q", r.Status, r.Reason)
	}
}

func TestARejectedStartCostsNoIteration(t *testing.T) {
	p, run := routeProblem(planted.Infeasible, 0), newRun(t, 1)
	run.Presolve = false
	cold := mustSolve(t, run, p)
	columns, rows := p.Size()
	run.Start = &model.Solution{X: slices.Repeat([]float64{-1e6}, columns), Y: make([]float64, rows)}
	if r := mustSolve(t, run, p); r.Status != model.Infeasible || r.Iterations != cold.Iterations {
		t.Errorf("%v after %d iterations, against %d from cold", r.Status, r.Iterations, cold.Iterations)
	}
}
