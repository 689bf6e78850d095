package solve_test

import (
	"fmt"
	"testing"

	"cantle/core/model/planted"
)

func TestPlantedProblems(t *testing.T) {
	const variety = planted.Awkward | planted.Quadratic | planted.Maximize
	for _, family := range []struct {
		name              string
		always, sometimes planted.Feature
	}{
		{"awkward", 0, variety},
		{"reducible", 0, variety | planted.Reducible},
		{"scaled", planted.Scaled, variety | planted.Reducible},
		{"infeasible", planted.Infeasible, variety | planted.Scaled},
		{"unbounded", planted.Unbounded, variety | planted.Scaled},
	} {
		for _, structured := range []bool{false, true} {
			for seed := range seeds() {
				instance := planted.New(randomSpec(seed, family.always, family.sometimes, structured))
				for _, presolve := range []bool{false, true} {
					t.Run(fmt.Sprintf("%s,structured=%v,seed=%d,presolve=%v", family.name, structured, seed, presolve), func(t *testing.T) {
						run := newRun(t, 1)
						run.Presolve = presolve
						if err := checkAnswer(instance, mustSolve(t, run, instance.Problem)); err != nil {
							t.Error(err)
						}
					})
				}
			}
		}
	}
}

func TestEitherMethodSolvesEitherShape(t *testing.T) {
	for seed := range seeds() / 4 {
		for method, structured := range map[string]bool{"ipm": true, "schur": false} {
			instance := planted.New(randomSpec(seed, 0, planted.Awkward|planted.Quadratic, structured))
			run := newRun(t, 2)
			run.Method = method
			result := mustSolve(t, run, instance.Problem)
			if err := checkAnswer(instance, result); err != nil || result.Method != method {
				t.Errorf("seed %d, method %s ran as %s: %v", seed, method, result.Method, err)
			}
		}
	}
}
