package solve_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/distributed/comm/inprocess"
)

// modelsInTime are small enough for a dense check, and so are cut only by method schur.
func modelsInTime(seed uint64) map[string]*model.Problem {
	rng := rand.New(rand.NewPCG(seed, 4))
	h := planted.Horizon{Seed: seed, Buses: 1 + rng.IntN(2), Open: seed%2 == 1, Ramping: seed%3 == 1, UpTime: rng.IntN(3), Shared: seed%4 == 2}
	h.Hours = (330 + rng.IntN(30)) / h.Buses
	models := map[string]*model.Problem{"chain": h.Problem(), "tree": planted.Branching{Seed: seed, Products: 6 + rng.IntN(2), Children: []int{2, 2, 3, 2, 2, 2, 2}}.Problem()}
	for name, p := range models {
		models[name], _, _ = planted.Shuffle(p, rand.New(rand.NewPCG(seed, 5)))
	}
	return models
}

func TestChainsAndTreesAreSolvedByBlocks(t *testing.T) {
	for seed := range max(seeds()/16, 1) {
		for name, p := range modelsInTime(seed) {
			want := solveUnstructured(t, p).Measures.Objective
			for k, ranks := range []int{1, 2, 3} {
				layout := slices.Concat([]string{"auto"}, complementKinds)[(int(seed)+k)%4]
				t.Run(fmt.Sprintf("%s,seed=%d,ranks=%d,%s", name, seed, ranks, layout), func(t *testing.T) {
					var log strings.Builder
					results, errs := solveOnRanks(t, inprocess.Config{Ranks: ranks}, p, func(rank int, run *trial, _ *task.Pool, _ *model.Problem) {
						if run.Method, run.SchurLayout = "schur", layout; rank == 0 {
							run.Log = func(line string) { fmt.Fprintln(&log, line) }
						}
					})
					got := results[ranks-1]
					if errs[0] != nil || got.Status != model.Optimal || !strings.Contains(log.String(), map[string]string{"chain": ": 1 chain", "tree": " in 1 pattern"}[name]) || !(math.Abs(got.Measures.Objective-want) <= 1e-7*want) {
						t.Fatalf("%v, and not %v:\n%s", errs[0], want, log.String())
					}
					if ranks == 1 && !testing.Short() {
						if err := planted.CheckOptimal(p, got.Solution, 1e-6); err != nil {
							t.Error(err)
						}
					}
				})
			}
		}
	}
}

func TestALongChainIsNestedOverRanks(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	p, _, _ := planted.Shuffle(planted.Horizon{Buses: 6, Hours: 1500, Ramping: true}.Problem(), rand.New(rand.NewPCG(1, 1)))
	flat := solveUnstructured(t, p)
	var first *solve.Result
	for _, c := range []struct{ ranks, threads int }{{1, 1}, {1, 3}, {3, 1}} {
		var log strings.Builder
		results, errs := solveOnRanks(t, inprocess.Config{Ranks: c.ranks}, p, func(rank int, run *trial, _ *task.Pool, _ *model.Problem) {
			if run.Worker = newRun(t, c.threads).Worker; rank == 0 {
				run.Log = func(line string) { fmt.Fprintln(&log, line) }
			}
		})
		got, root := results[0], map[int]string{1: ", sparse\n", 3: " on their own\n"}[c.ranks]
		if errs[0] != nil || got.Status != model.Optimal || !strings.Contains(log.String(), root) || 2*got.Iterations > 3*flat.Iterations ||
			!(math.Abs(got.Measures.Objective-flat.Measures.Objective) <= 1e-7*flat.Measures.Objective) {
			t.Fatalf("%v: %v, and not %v in %d iterations:\n%s", c, errs[0], flat.Measures.Objective, flat.Iterations, log.String())
		}
		if first == nil {
			first = got
		} else if c.ranks == 1 && !slices.Equal(got.Solution.X, first.Solution.X) {
			t.Error("the threads change the solution")
		}
	}
}

func TestAnInfeasibleHourIsFoundInAChain(t *testing.T) {
	p := planted.Horizon{Buses: 1, Hours: 340}.Problem()
	hour := slices.IndexFunc(p.First.RowLower[1000:], func(load float64) bool { return load > 0 })
	p.First.RowLower[1000+hour], p.First.Upper[0], p.First.Upper[1], p.First.Upper[2] = 1e3, 10, 10, 10
	run := newRun(t, 2)
	run.Method = "schur"
	if got := mustSolve(t, run, p); got.Status != model.Infeasible {
		t.Error(got.Status)
	} else if err := planted.CheckFarkas(p, got.Ray.Y, 1e-6); err != nil {
		t.Error(err)
	}
}
