package solve_test

import (
	"math"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
)

// A direction through a scenario of probability 1e-6 gains so little that it needs nearly all digits.
func TestDirectionsOfLittleGainAreProved(t *testing.T) {
	for _, seed := range []uint64{586, 1837, 2180} {
		spec := randomSpec(seed, planted.Unbounded|planted.Linking, planted.Awkward|planted.Maximize|planted.Quadratic, true)
		spec.Features |= planted.UnevenProbabilities
		spec.Scenarios, spec.LinkingRows = 2+int(seed%4), 1+int(seed%7)
		instance := planted.New(spec)
		if err := checkAnswer(instance, diagnosed(t, instance.Problem)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestAVainSearchForADirectionLeavesIterationsOver(t *testing.T) {
	inf := math.Inf(1)
	level := &model.Problem{First: &model.Block{Cost: []float64{0, 0}, Lower: []float64{0, -inf}, Upper: []float64{inf, inf},
		RowLower: []float64{-1}, RowUpper: []float64{inf}, Q: sparse.Zero(2, 2), A: sparse.Zero(1, 2), T: sparse.Zero(1, 0)}}
	if result := diagnosed(t, level); result.Status != model.NumericalError || result.Iterations > maxIterations/3 {
		t.Errorf("%v after %d iterations", result.Status, result.Iterations)
	}
}

func diagnosed(t *testing.T, p *model.Problem) *solve.Result {
	defer solve.SkipToProof()()
	run := newRun(t, 1)
	run.Method = solve.Schur
	return mustSolve(t, run, p)
}
