package driver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

// seeds is the number of problems in each property test. CANTLE_TEST_SEEDS asks for a longer search.
func seeds() uint64 {
	if n, err := strconv.ParseUint(os.Getenv("CANTLE_TEST_SEEDS"), 10, 64); err == nil {
		return n
	}
	return 40
}

func newRun(t testing.TB, threads int) *Run {
	pool, arena := task.NewPool(threads), memory.NewArena(0)
	t.Cleanup(pool.Close)
	t.Cleanup(arena.Release)
	run := &Run{Worker: pool.Main(), Arena: arena, Options: DefaultOptions(),
		Log: func(string) {}, Progress: func(Iteration) {}}
	if testing.Verbose() {
		run.Log = func(line string) { t.Log(line) }
	}
	return run
}

func mustSolve(t testing.TB, run *Run, p *model.Problem) *Result {
	t.Helper()
	result, err := Solve(run, p)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func randomSpec(seed uint64, always, sometimes planted.Feature, structured bool) planted.Spec {
	rng := rand.New(rand.NewPCG(seed, 7))
	spec := planted.Spec{Seed: seed, Features: always | sometimes.Subset(seed), Rows: 1 + rng.IntN(30), Columns: 1 + rng.IntN(40)}
	if structured {
		spec.Rows, spec.Columns = 1+rng.IntN(8), 1+rng.IntN(12)
		spec.Scenarios, spec.Bases = 1+rng.IntN(20), 1+rng.IntN(3)
		spec.FirstRows, spec.FirstColumns = rng.IntN(5), 1+rng.IntN(8)
		spec.Features |= (planted.Random | planted.UnevenProbabilities).Subset(seed + 1)
	}
	// With both, a ray's gain can be 1e-14 of its entries, and no test in doubles tells it from rounding.
	if both := planted.Unbounded | planted.Scaled; spec.Features&both == both {
		spec.Features &^= planted.UnevenProbabilities
	}
	return spec
}

// checkAnswer holds a result against the planted one, without the solver's own measures.
func checkAnswer(instance *planted.Instance, result *Result) error {
	p := instance.Problem
	switch {
	case result.Status != instance.Status:
		return fmt.Errorf("status %v, want %v", result.Status, instance.Status)
	case result.Status == model.Infeasible:
		return planted.CheckFarkas(p, result.Ray.Y, 1e-8)
	case result.Status == model.Unbounded:
		if err := planted.CheckFeasible(p, result.Solution.X, 1e-8); err != nil {
			return err
		}
		return planted.CheckDirection(p, result.Ray.X, 1e-8)
	case math.Abs(result.Measures.Objective-instance.Objective) > 1e-6*(1+math.Abs(instance.Objective)):
		return fmt.Errorf("objective %v, want %v", result.Measures.Objective, instance.Objective)
	}
	return planted.CheckOptimal(p, result.Solution, 1e-8)
}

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
						run.Options.Presolve = presolve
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
			run.Options.Method = method
			result := mustSolve(t, run, instance.Problem)
			if err := checkAnswer(instance, result); err != nil || result.Method != method {
				t.Errorf("seed %d, method %s ran as %s: %v", seed, method, result.Method, err)
			}
		}
	}
}
