package solve_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
	"cantle/core/solve"
)

// portfolio minimises the CVaR of the loss at 95%: the first stage is the assets' shares and the value at risk.
func portfolio(assets, scenarios int) *model.Problem {
	rng, inf := rand.New(rand.NewPCG(1, 2)), math.Inf(1)
	cost, budget := make([]float64, assets+1), make([]float64, assets+1)
	var returns sparse.Triplets
	for j := range budget {
		budget[j] = 1
		returns.Add(0, j, 1)
	}
	cost[assets], budget[assets] = 1, 0
	p := smallLP(cost, [][]float64{budget}, []float64{1}, []float64{1})
	p.First.Lower[assets] = -inf
	base := smallLP([]float64{20}, [][]float64{{1}}, []float64{0}, []float64{inf}).First
	base.T = returns.Matrix(1, assets+1)
	for range scenarios {
		s, market := model.Scenario{Probability: 1 / float64(scenarios), Base: base}, rng.NormFloat64()
		for j := range assets {
			s.Changes = append(s.Changes, model.Change{Field: model.TValue, Index: int32(j), Value: 0.005*market + 0.02*rng.NormFloat64()})
		}
		p.Scenarios = append(p.Scenarios, s)
	}
	return p
}

func TestFewScenariosThatBindDoNotSlowTheWeightedPath(t *testing.T) {
	p, run := portfolio(60, 1500), newRun(t, 1)
	weighted := mustSolve(t, run, p)
	run.Method = solve.IPM
	plain := mustSolve(t, run, p)
	if err := checkOptimum(weighted, plain.Measures.Objective); err != nil || 2*weighted.Iterations > 3*plain.Iterations {
		t.Errorf("%d iterations against %d without weights: %v", weighted.Iterations, plain.Iterations, err)
	}
}
