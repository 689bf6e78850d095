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
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/distributed/comm/inprocess"
)

// svmDual returns the dual of a linear SVM on points t·(a, b) + (o, o) for small integers t, of which the classes
// are t ≥ 1 and t ≤ −1. The margin is 2√(a² + b²) wide, and the pairs of equal points with opposite labels
// at t = 0 cost 2C each. Q is exact, and Qx cancels to a billionth of its terms.
func svmDual(a, b, o, c float64, pairs int) (p *model.Problem, optimum float64) {
	places, labels := []float64{1, -1, 2, -3, 4}, []float64{1, -1, 1, -1, 1}
	for range pairs {
		places, labels = append(places, 0, 0), append(labels, 1, -1)
	}
	n := len(places)
	p = smallLP(slices.Repeat([]float64{-1}, n), [][]float64{labels}, []float64{0}, []float64{0})
	var q sparse.Triplets
	for j, s := range places {
		for i := j; i < n; i++ {
			q.Add(i, j, labels[i]*labels[j]*((a*s+o)*(a*places[i]+o)+(b*s+o)*(b*places[i]+o)))
		}
	}
	p.First.Q, p.First.Upper = q.Matrix(n, n), slices.Repeat([]float64{c}, n)
	return p, -(0.5/(a*a+b*b) + 2*c*float64(pairs))
}

func TestQPsWhoseGradientCancels(t *testing.T) {
	refined := 0
	for _, o := range []float64{301, 7919, 41113} {
		for _, c := range []float64{100, 1e4} {
			p, optimum := svmDual(1013, -377, o, c, 6)
			run, log := newRun(t, 1), ""
			run.Log = func(line string) { log += line }
			if err := checkOptimum(mustSolve(t, run, p), optimum); err != nil {
				t.Errorf("offset %v, C = %v: %v", o, c, err)
			}
			refined += strings.Count(log, "trying refinement")
		}
	}
	if refined == 0 {
		t.Error("no problem needed refinement")
	}
}

// Every row is tight at one integer point. That is optimal for c = Aᵀy + z, whose integers doubles hold exactly.
func TestProblemsWithoutAnInteriorAndWithLargeMultipliers(t *testing.T) {
	for seed := range 3 * seeds() {
		rng := rand.New(rand.NewPCG(seed, 12))
		m, n := 8+rng.IntN(30), 8+rng.IntN(30)
		x, cost, optimum := make([]float64, n), make([]float64, n), 0.0
		for j := range x {
			if x[j] = float64(max(rng.IntN(9)-3, 0)); x[j] == 0 {
				cost[j] = float64(rng.IntN(9))
			}
		}
		rows, lower, upper := make([][]float64, m), make([]float64, m), make([]float64, m)
		for i := range rows {
			rows[i] = make([]float64, n)
			largest := []float64{1, 6, 6}[i%3]
			for range 2 + rng.IntN(4) {
				rows[i][rng.IntN(n)] = math.Round(math.Pow(10, largest*rng.Float64())) * float64(1-2*rng.IntN(2))
			}
			lower[i] = kernel.Dot(rows[i], x)
			if upper[i] = lower[i]; rng.IntN(3) > 0 {
				upper[i] = math.Inf(1)
			}
			if largest == 1 {
				kernel.Axpy(float64(rng.IntN(3)), rows[i], cost)
			}
		}
		p := smallLP(cost, rows, lower, upper)
		p.First.Upper, optimum = slices.Repeat([]float64{10}, n), kernel.Dot(cost, x)
		if err := checkOptimum(mustSolve(t, newRun(t, 1), p), optimum); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestRefinementWorksOverRanks(t *testing.T) {
	block, optimum := svmDual(1013, -377, 41113, 1e4, 6)
	p := smallLP(nil, nil, nil, nil)
	p.Scenarios = slices.Repeat([]model.Scenario{{Probability: 0.2, Base: block.First}}, 5)
	results, errs := solveOnRanks(t, inprocess.Config{Ranks: 3}, p, func(int, *trial, *task.Pool, *model.Problem) {})
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	if err := checkOptimum(results[0], optimum); err != nil {
		t.Error(err)
	}
}
