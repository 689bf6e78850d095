package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/publicdata"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
)

// withFixed returns p with a share of its columns fixed at x.
func withFixed(t *testing.T, p *model.Problem, x []float64, share float64, seed uint64) *model.Problem {
	rng, fixed := rand.New(rand.NewPCG(seed, 11)), make([]bool, len(x))
	for j := range fixed {
		fixed[j] = rng.Float64() < share
	}
	q, err := p.Revised(task.Serial(), nil, func(f model.Field, k int, value float64) float64 {
		if (f == model.Lower || f == model.Upper) && fixed[k] {
			return x[k]
		}
		return value
	})
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func checkOptimum(r *solve.Result, want float64) error {
	if r.Status != model.Optimal || !(math.Abs(r.Measures.Objective-want) <= 1e-6*(1+math.Abs(want))) {
		return fmt.Errorf("%v at %v after %d iterations, want %v; %+v", r.Status, r.Measures.Objective, r.Iterations, want, r.Measures)
	}
	return nil
}

func solveAgainFixed(t *testing.T, p *model.Problem, seed uint64, shares ...float64) {
	first := mustSolve(t, newRun(t, 1), p)
	for _, share := range shares {
		t.Run(fmt.Sprint(share), func(t *testing.T) {
			q := withFixed(t, p, first.Solution.X, share, seed)
			r := mustSolve(t, newRun(t, 1), q)
			if err := checkOptimum(r, first.Measures.Objective); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestColumnsCanBeFixedAtTheirSolution(t *testing.T) {
	for seed := range 2 * seeds() {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			spec := randomSpec(seed, 0, planted.Awkward|planted.Quadratic|planted.Maximize|planted.Reducible|planted.Scaled, seed%2 == 0)
			solveAgainFixed(t, planted.New(spec).Problem, seed, 0.2, 0.6, 1)
		})
	}
}

// rounded rounds the first so many fields, but not Q, which might cease to be semidefinite.
func rounded(p *model.Problem, digits int, fields model.Field) *model.Problem {
	round := func(value float64) float64 {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
		return value
	}
	var edits []model.Edit
	for part := range p.Parts {
		for f := range fields {
			for k, value := range part.Array(f) {
				if f != model.QValue && round(value) != value {
					edits = append(edits, model.Edit{Part: part.Scenario, Change: model.Change{Field: f, Index: int32(k), Value: round(value)}})
				}
			}
		}
	}
	return p.Edited(edits)
}

func TestRoundedDataKeepsItsOptimum(t *testing.T) {
	short := uint64(0)
	for seed := range 2 * seeds() {
		instance := planted.New(randomSpec(seed, 0, planted.Awkward|planted.Quadratic|planted.Maximize|planted.Reducible, seed%2 == 0))
		for _, digits := range []int{9, 12, 15} {
			for _, fields := range []model.Field{model.QValue, model.Fields} {
				t.Run(fmt.Sprintf("seed=%d,digits=%d,fields=%d", seed, digits, fields), func(t *testing.T) {
					r := mustSolve(t, newRun(t, 1), rounded(instance.Problem, digits, fields))
					// Nine digits of a matrix leave the planted point itself a third of the tolerance away.
					if digits == 9 && fields == model.Fields && r.Status == model.Inaccurate && r.Measures.Worst() <= 1e-5 {
						short++
					} else if err := checkOptimum(r, instance.Objective); err != nil {
						t.Error(err)
					}
				})
			}
		}
	}
	if short > 2*seeds()/32 {
		t.Errorf("%d problems end short of the tolerance", short)
	}
}

func TestEachKindOfSlightConflictIsOptimalAndAClearOneIsNot(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		build func(off float64) *model.Problem
		value float64
		clear model.Status
	}{
		"dependent rows": {func(off float64) *model.Problem {
			sides := []float64{3, 2, 5 + off}
			return smallLP([]float64{1, 2, 3}, [][]float64{{1, 2, 0}, {0, 1, 1}, {1, 3, 1}}, sides, sides)
		}, 4.5, model.Infeasible},
		"a fixed column past its row": {func(off float64) *model.Problem {
			p := smallLP([]float64{1, 2}, [][]float64{{1, 0}, {1, 1}}, []float64{-inf, 3}, []float64{1, inf})
			p.First.Lower[0], p.First.Upper[0] = 1+off, 1+off
			return p
		}, 5, model.Infeasible},
		"an empty row": {func(off float64) *model.Problem {
			return smallLP([]float64{1}, [][]float64{{1}, {0}}, []float64{3, off}, []float64{inf, off})
		}, 3, model.Infeasible},
		"crossed bounds": {func(off float64) *model.Problem {
			p := smallLP([]float64{1, 1}, [][]float64{{1, 2}}, []float64{1}, []float64{inf})
			p.First.Lower[0], p.First.Upper[0] = 0.3+off, 0.3
			return p
		}, 0.65, model.Infeasible},
		"crossed rows": {func(off float64) *model.Problem {
			return smallLP([]float64{1, 1}, [][]float64{{1, 2}}, []float64{1 + off}, []float64{1})
		}, 0.5, model.Infeasible},
		"costs along a ray": {func(off float64) *model.Problem {
			return smallLP([]float64{1.7, -0.9 - off, -0.8}, [][]float64{{1, -1, 0}, {1, 0, -1}}, []float64{1, 1}, []float64{inf, inf})
		}, 1.7, model.Unbounded},
	} {
		for _, presolve := range []bool{false, true} {
			run := newRun(t, 1)
			run.Presolve = presolve
			for _, off := range []float64{1e-15, 1e-12, 1e-10, 3e-9} {
				if err := checkOptimum(mustSolve(t, run, c.build(off)), c.value); err != nil {
					t.Errorf("%s, by %g, presolve %v: %v", name, off, presolve, err)
				}
			}
			for _, off := range []float64{1e-6, 1e-4, 1} {
				if r := mustSolve(t, run, c.build(off)); r.Status != c.clear || r.Iterations > 100 {
					t.Errorf("%s, by %g, presolve %v: %v after %d iterations", name, off, presolve, r.Status, r.Iterations)
				}
			}
		}
	}
}

// Two plants must cover each scenario's demand, and their capacities are short of the largest.
func TestOneShortScenarioAmongThousandsIsProvedQuickly(t *testing.T) {
	const scenarios, largest = 2000, 30
	inf := math.Inf(1)
	for _, presolve := range []bool{false, true} {
		p := smallLP([]float64{3, 2}, nil, nil, nil)
		p.First.Lower, p.First.Upper = []float64{17, 13 - 3e-4}, []float64{17, 13 - 3e-4}
		base := smallLP([]float64{1, 2, 4, 3}, [][]float64{{1, 1, 0, 0}, {0, 0, 1, 1}, {1, 0, 1, 0}, {0, 1, 0, 1}}, []float64{-inf, -inf, 0, 5}, []float64{0, 0, inf, inf}).First
		base.T = (&sparse.Triplets{Row: []int32{0, 1}, Col: []int32{0, 1}, Value: []float64{-1, -1}}).Matrix(4, 2)
		for i := range scenarios {
			p.Scenarios = append(p.Scenarios, model.Scenario{Probability: 1.0 / scenarios, Base: base,
				Changes: []model.Change{{Field: model.RowLower, Index: 2, Value: (largest - 5) * float64(i+1) / scenarios}}})
		}
		run := newRun(t, 1)
		run.Presolve = presolve
		if r := mustSolve(t, run, p); r.Status != model.Infeasible || r.Iterations > 60 {
			t.Errorf("presolve %v: %v after %d iterations", presolve, r.Status, r.Iterations)
		}
	}
}

// CANTLE_TEST_SEEDS takes all the problems, and not the small ones alone.
func TestPublicProblemsCanBeFixedAtTheirSolution(t *testing.T) {
	for _, collection := range []string{"netlib", "smps"} {
		for _, row := range readIndex(t, publicdata.Path(t, collection+"/index.tsv")) {
			path, all := publicdata.Path(t, collection+"/"+row[1]), os.Getenv("CANTLE_TEST_SEEDS") != ""
			if info, err := os.Stat(path); err != nil || row[2] != "optimal" || !all && (info.Size() > publicBytes/2 || testing.Short()) {
				continue
			}
			p := readPublic(t, newRun(t, 1), path)
			if columns, _ := p.Size(); all || columns <= publicColumns {
				t.Run(row[0], func(t *testing.T) { solveAgainFixed(t, p, seeds(), 0.1, 0.5, 0.9) })
			}
		}
	}
}

// The factorization loses pivots in every run on this one, but for a zoom.
func TestADegenerateProblemCanBeFixedAtItsSolution(t *testing.T) {
	solveAgainFixed(t, readPublic(t, newRun(t, 1), publicdata.Path(t, "netlib/sierra.mps.gz")), 1, 0.1, 0.5)
}

// slightlyApart has two equal rows whose right-hand sides are nearly as far apart as the tolerance allows.
func slightlyApart() *model.Problem {
	sides := []float64{1.5, 1.5 + 4e-8, 0.25}
	return smallLP([]float64{1, 2, 3}, [][]float64{{1, 1, 1}, {1, 1, 1}, {1, -1, 0.5}}, sides, sides)
}

func TestALimitDoesNotMakeASlightConflictInfeasible(t *testing.T) {
	whole := mustSolve(t, newRun(t, 1), slightlyApart())
	if err := checkOptimum(whole, 2.125); err != nil {
		t.Fatal(err)
	}
	for limit := range whole.Iterations {
		run := newRun(t, 1)
		run.MaxIterations = limit
		if r := mustSolve(t, run, slightlyApart()); r.Status == model.Infeasible || r.Iterations > limit {
			t.Errorf("%v within %d iterations", r.Status, limit)
		}
	}
}

func TestTheHistoryOfSoftRowsHasTheUsersSense(t *testing.T) {
	p := slightlyApart()
	p.Maximize, p.Offset = true, 100
	r := mustSolve(t, newRun(t, 1), p)
	if last := r.History[len(r.History)-1]; r.Status != model.Optimal || math.Abs(last.Objective-r.Measures.Objective) > 1e-4 {
		t.Errorf("%v at %v, and the history ends with %v", r.Status, r.Measures.Objective, last.Objective)
	}
}

func TestARefinedPointHasTheGapThatItClaims(t *testing.T) {
	for _, seed := range []uint64{220, 416, 1288} {
		spec := randomSpec(seed, 0, planted.Awkward|planted.Maximize|planted.Reducible|planted.Scaled, false)
		p := rounded(planted.New(spec).Problem, 9, model.Fields)
		r := mustSolve(t, newRun(t, 1), p)
		if m := p.Measure(task.Serial(), reduce.Local{}, r.Solution); m != r.Measures {
			t.Errorf("seed %d: %v with %+v, but the point has %+v", seed, r.Status, r.Measures, m)
		}
	}
}
