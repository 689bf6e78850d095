package solve_test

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
	"cantle/core/solve"
	"cantle/distributed/cluster"
	"cantle/distributed/comm"
)

const maxIterations = 300

// seeds is the number of problems in each property test. CANTLE_TEST_SEEDS asks for a longer search.
func seeds() uint64 {
	if n, err := strconv.ParseUint(os.Getenv("CANTLE_TEST_SEEDS"), 10, 64); err == nil {
		return n
	}
	if testing.Short() {
		return 8
	}
	return 40
}

// trial is all that a solve is given.
type trial struct {
	solve.Run
	solve.Options
	solve.Request
	comm                      *comm.Comm
	SchurLayout, NewtonLayout string
	plan                      *solve.Plan // nil for a new one
}

func newTrial(pool *task.Pool, c *comm.Comm) *trial {
	return &trial{Run: solve.Run{Worker: pool.Main(), Arena: memory.NewArena(0), Log: func(string) {}, Progress: func(solve.Iteration) {}},
		Options: solve.Options{Method: solve.Auto, Tolerance: 1e-8, Presolve: true}, Request: solve.Request{MaxIterations: maxIterations},
		comm: c, SchurLayout: "auto", NewtonLayout: "auto"}
}

func newRun(t testing.TB, threads int) *trial {
	pool := task.NewPool(threads)
	run := newTrial(pool, comm.Single())
	t.Cleanup(pool.Close)
	t.Cleanup(run.Arena.Release)
	if testing.Verbose() {
		run.Log = func(line string) { t.Log(line) }
	}
	return run
}

func (r *trial) run() solve.Run {
	r.Ranks = cluster.New(r.comm, r.SchurLayout, r.NewtonLayout)
	return r.Run
}

func (r *trial) solve(p *model.Problem) (_ *solve.Result, err error) {
	defer comm.Recover(&err)
	plan := r.plan
	if plan == nil {
		plan = new(solve.Plan)
		defer plan.Close()
	}
	return plan.SolveOnce(r.run(), p, r.Options, r.Request)
}

func mustSolve(t testing.TB, run *trial, p *model.Problem) *solve.Result {
	t.Helper()
	result, err := run.solve(p)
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
func checkAnswer(instance *planted.Instance, result *solve.Result) error {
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
