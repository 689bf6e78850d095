package stochastic_test

import (
	"math"
	"reflect"
	"testing"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/core/stochastic"
)

// The values that others have published, and those of HiGHS, are compared in bindings/python/tests/test_studies.py.

func newStudy(t *testing.T, threads int, weight float64) *stochastic.Study {
	pool, arena, plan := task.NewPool(threads), memory.NewArena(0), new(solve.Plan)
	t.Cleanup(func() { plan.Close(); pool.Close(); arena.Release() })
	return &stochastic.Study{Run: solve.Run{Worker: pool.Main(), Arena: arena, Ranks: solve.Alone{}, Log: func(string) {}, Progress: func(solve.Iteration) {}},
		Options: solve.Options{Method: solve.Auto, Tolerance: 1e-8, Presolve: true}, Risk: stochastic.Risk{Weight: weight, Level: 0.7},
		Plan: plan, MaxIterations: 300, Replications: 3}
}

func instance(seed uint64, features planted.Feature) *planted.Instance {
	return planted.New(planted.Spec{Seed: seed, Features: features, Rows: 5, Columns: 8, Scenarios: 20, FirstRows: 2, FirstColumns: 4})
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-6*(1+math.Abs(want)) }

func TestThePlantedDecisionCostsThePlantedOptimum(t *testing.T) {
	for seed, features := range []planted.Feature{planted.Random, planted.Random | planted.Quadratic | planted.Maximize | planted.UnevenProbabilities} {
		in := instance(uint64(seed), features)
		var reports []*stochastic.Report
		for _, threads := range []int{1, 3} {
			r, err := newStudy(t, threads, 0).Evaluate(in.Problem.Stream(), stochastic.Origin{Whole: true}, in.Solution.X[:in.Problem.First.Columns()])
			if err != nil || r.Status != model.Optimal || !near(r.Mean, in.Objective) {
				t.Fatalf("seed %d: %+v and error %v, want the mean %v", seed, r, err, in.Objective)
			}
			reports = append(reports, r)
		}
		if !reflect.DeepEqual(reports[0].Series, reports[1].Series) {
			t.Errorf("seed %d: the bits depend on the threads", seed)
		}
		r, err := newStudy(t, 2, 0).Metrics(in.Problem)
		if err != nil || !near(r.Recourse, in.Objective) || !(r.EVPI >= 0 && r.VSS >= 0) {
			t.Errorf("seed %d: %+v and error %v, want the optimum %v", seed, r, err, in.Objective)
		}
	}
}

func TestARiskAverseSolutionIsFeasibleAndHasItsObjective(t *testing.T) {
	for seed, features := range []planted.Feature{planted.RandomRHS, planted.RandomRHS | planted.Linking | planted.Maximize} {
		for _, weight := range []float64{0.3, 1} {
			p := instance(uint64(seed), features).Problem
			result, r, err := newStudy(t, 2, weight).Solve(p, solve.Request{MaxIterations: 300})
			if err != nil || result.Status != model.Optimal {
				t.Fatalf("seed %d, weight %v: %+v and error %v", seed, weight, result, err)
			} else if err := planted.CheckFeasible(p, result.Solution.X, 1e-6); err != nil {
				t.Errorf("seed %d, weight %v: %v", seed, weight, err)
			}
			mean := planted.Flatten(p).Objective(result.Solution.X)
			if !near(r.ExpectedCost, mean) || !near(result.Measures.Objective, (1-weight)*mean+weight*r.CVaR) {
				t.Errorf("seed %d, weight %v: the objective %v has the mean %v and %+v", seed, weight, result.Measures.Objective, mean, r.Figures)
			}
		}
	}
}

func TestAReductionKeepsOneOfEachKind(t *testing.T) {
	p := instance(1, planted.RandomRHS).Problem
	kinds := p.Scenarios[:3]
	p.Scenarios = nil
	each := 1000 // so that not all are candidates
	if testing.Short() {
		each = 50
	}
	for k := range 3 * each {
		p.Scenarios = append(p.Scenarios, kinds[k%3])
		p.Scenarios[k].Probability = float64(1 + k%3)
	}
	s := newStudy(t, 2, 0)
	kept, probabilities, err := stochastic.Reduce(s.Worker, s.Arena, reduce.Team{Reducer: reduce.Local{}}, p, 3)
	if err != nil || len(kept) != 3 {
		t.Fatalf("kept %v, with error %v", kept, err)
	}
	for k, i := range kept {
		if want := float64(each * (1 + i%3)); probabilities[k] != want {
			t.Errorf("scenario %d has the probability %v, want %v", i, probabilities[k], want)
		}
	}
}
