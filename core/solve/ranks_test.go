package solve_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

// share returns a rank's scenarios. The shares are uneven, and some are empty.
func share(p *model.Problem, rank, ranks int) *model.Problem {
	boundary := func(r int) int { return len(p.Scenarios) * r * r / (ranks * ranks) }
	own := *p
	own.Scenarios, own.ScenarioNames = p.Scenarios[boundary(rank):boundary(rank+1)], nil
	return &own
}

// solveOnRanks returns each rank's result and error. prepare may change a rank's run and problem.
func solveOnRanks(t *testing.T, config inprocess.Config, p *model.Problem, prepare func(rank int, run *trial, pool *task.Pool, own *model.Problem)) ([]*solve.Result, []error) {
	t.Helper()
	results, errs := make([]*solve.Result, config.Ranks), make([]error, config.Ranks)
	outcome := inprocess.Run(config, func(c *comm.Comm) error {
		pool := task.NewPool(1)
		run := newTrial(pool, c)
		own := share(p, c.Rank(), c.Size())
		prepare(c.Rank(), run, pool, own)
		defer run.Arena.Release()
		results[c.Rank()], errs[c.Rank()] = run.solve(own)
		return nil
	})
	if outcome.Fault != nil && config.FailCall == 0 {
		t.Fatal(outcome.Fault)
	}
	for rank, r := range outcome.Ranks {
		if r.Unfreed > 0 && config.FailCall == 0 {
			t.Errorf("rank %d kept %d communicators", rank, r.Unfreed)
		}
	}
	return results, errs
}

// joined puts the ranks' results together, as one process would have them.
func joined(p *model.Problem, results []*solve.Result) *solve.Result {
	join := func(pick func(*solve.Result) *model.Solution) *model.Solution {
		if pick(results[0]) == nil {
			return nil
		}
		all := pick(results[0]).Clone()
		for _, r := range results[1:] {
			s := pick(r)
			all.X = append(all.X, s.X[min(len(s.X), p.First.Columns()):]...)
			all.Y = append(all.Y, s.Y[min(len(s.Y), p.First.Rows()):]...)
			all.Z = append(all.Z, s.Z[min(len(s.Z), p.First.Columns()):]...)
		}
		return all
	}
	whole := *results[0]
	whole.Solution, whole.Ray = join(func(r *solve.Result) *model.Solution { return r.Solution }), join(func(r *solve.Result) *model.Solution { return r.Ray })
	return &whole
}

func TestRanksSolvePlantedProblems(t *testing.T) {
	seed := uint64(0)
	for _, ranks := range []int{1, 2, 3, 4, 6, 7, 64} {
		for _, allreduceOnly := range []bool{false, true} {
			for _, layout := range []string{"replicated", "distributed"} {
				for _, kind := range []planted.Feature{0, planted.Reducible, planted.Infeasible, planted.Unbounded} {
					if seed++; ranks == 64 && kind != 0 {
						continue
					}
					if testing.Short() && ranks > 3 && ranks < 64 && seed%3 != 0 { // the kinds take turns
						continue
					}
					spec := randomSpec(seed, kind, planted.Awkward|planted.Quadratic|planted.Maximize, true)
					spec.Scenarios += ranks
					instance := planted.New(spec)
					t.Run(fmt.Sprintf("ranks=%d,allreduce=%v,%s,seed=%d", ranks, allreduceOnly, layout, seed), func(t *testing.T) {
						results, errs := solveOnRanks(t, inprocess.Config{Ranks: ranks, AllreduceOnly: allreduceOnly}, instance.Problem,
							func(_ int, run *trial, _ *task.Pool, _ *model.Problem) { run.SchurLayout = layout })
						if err := errors.Join(errs...); err != nil {
							t.Fatal(err)
						}
						for rank, r := range results {
							if r.Status != results[0].Status || math.Float64bits(r.Measures.Objective) != math.Float64bits(results[0].Measures.Objective) {
								t.Fatalf("rank %d ends %v at %v, rank 0 %v at %v", rank, r.Status, r.Measures.Objective, results[0].Status, results[0].Measures.Objective)
							}
						}
						if err := checkAnswer(instance, joined(instance.Problem, results)); err != nil {
							t.Error(err)
						}
					})
				}
			}
		}
	}
}

func troubleProblem() *model.Problem {
	return planted.New(planted.Spec{Seed: 3, Features: planted.RandomRHS | planted.Quadratic, Rows: 30, Columns: 60,
		Scenarios: 45, FirstRows: 3, FirstColumns: 9}).Problem
}

func TestAStopOnOneRankEndsAll(t *testing.T) {
	for cause, want := range map[error]model.Status{task.ErrInterrupted: model.Interrupted, task.ErrTimeLimit: model.TimeLimit} {
		for _, layout := range []string{"replicated", "distributed"} {
			for after := -1; after < 3; after++ {
				results, errs := solveOnRanks(t, inprocess.Config{Ranks: 3}, troubleProblem(), func(rank int, run *trial, pool *task.Pool, _ *model.Problem) {
					run.SchurLayout = layout
					run.Progress = func(i solve.Iteration) {
						if rank == 1 && i.Number == after {
							pool.Stop(cause)
						}
					}
					run.Progress(solve.Iteration{Number: -1})
				})
				for rank, r := range results {
					if errs[rank] != nil || r.Status != want || (r.Solution != nil) != (after >= 0) {
						t.Errorf("%v after iteration %d, rank %d: %+v, %v", cause, after, rank, r, errs[rank])
					}
				}
			}
		}
	}
}

func TestAMemoryRefusalOnOneRankEndsAll(t *testing.T) {
	refusals := 0
	for limit := int64(1); ; limit += 60 << 10 {
		_, errs := solveOnRanks(t, inprocess.Config{Ranks: 3}, troubleProblem(), func(rank int, run *trial, _ *task.Pool, _ *model.Problem) {
			if run.SchurLayout = "distributed"; rank == 2 {
				run.Arena = memory.NewArena(limit)
			}
		})
		if errors.Join(errs...) == nil {
			break
		}
		refusals++
		for rank, err := range errs {
			if limitError := new(*memory.LimitError); !errors.As(err, limitError) {
				t.Fatalf("limit %d, rank %d: %v", limit, rank, err)
			}
		}
	}
	if refusals < 3 {
		t.Errorf("only %d limits were refused", refusals)
	}
}

func TestBadInputOnOneRankEndsAll(t *testing.T) {
	_, errs := solveOnRanks(t, inprocess.Config{Ranks: 3}, troubleProblem(), func(rank int, _ *trial, _ *task.Pool, own *model.Problem) {
		if rank == 2 {
			own.Scenarios = slices.Clone(own.Scenarios)
			own.Scenarios[1].Changes = []model.Change{{Field: model.QValue, Index: 0, Value: -50}}
		}
	})
	for rank, err := range errs {
		if !errors.Is(err, model.ErrInvalid) {
			t.Errorf("rank %d: %v", rank, err)
		}
	}
}

// That is how a solve with the factors reports a lack of memory.
func TestARefusalThatStopsOneRankEndsAll(t *testing.T) {
	_, errs := solveOnRanks(t, inprocess.Config{Ranks: 3}, troubleProblem(), func(rank int, run *trial, _ *task.Pool, _ *model.Problem) {
		run.Progress = func(i solve.Iteration) {
			if rank == 1 && i.Number == 1 {
				run.Worker.Stop(&memory.LimitError{Needed: 1, Limit: "memory_limit"})
			}
		}
	})
	for rank, err := range errs {
		if !errors.As(err, new(*memory.LimitError)) {
			t.Errorf("rank %d: %v", rank, err)
		}
	}
}
