package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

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

func checkOptimum(p *model.Problem, r *solve.Result, want, within float64) error {
	if r.Status != model.Optimal || !(math.Abs(r.Measures.Objective-want) <= within*(1+math.Abs(want))) {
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
			if os.Getenv("IT") != "" && r.Iterations > 2*first.Iterations+10 {
				fmt.Println(t.Name(), first.Iterations, r.Iterations)
			}
			if err := checkOptimum(q, r, first.Measures.Objective, 1e-6); err != nil {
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

func rounded(p *model.Problem, digits int) *model.Problem {
	round := func(value float64) float64 {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
		return value
	}
	var edits []model.Edit
	for part := range p.Parts {
		for f := range model.Fields {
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
	for seed := range 2 * seeds() {
		instance := planted.New(randomSpec(seed, 0, planted.Awkward|planted.Quadratic|planted.Maximize|planted.Reducible, seed%2 == 0))
		for _, digits := range []int{9, 12, 15} {
			t.Run(fmt.Sprintf("seed=%d,digits=%d", seed, digits), func(t *testing.T) {
				p := rounded(instance.Problem, digits)
				if err := checkOptimum(p, mustSolve(t, newRun(t, 1), p), instance.Objective, 1e-6); err != nil {
					t.Error(err)
				}
			})
		}
	}
}
