package solve_test

import (
	"errors"
	"math"
	"testing"

	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
	"cantle/core/solve"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

// stopAfter solves p on two ranks, and stops rank 1 as it returns from the given callback. It
// counts the callbacks in all, and those that rank 0 makes before it is stopped too or has finished.
func stopAfter(t *testing.T, p *model.Problem, call int) (results []*solve.Result, calls, unaware int) {
	var pools [2]*task.Pool
	var counts [2]int
	config := inprocess.Config{Ranks: 2, AllreduceOnly: true, Edit: func(table *comm.Table) {
		rank, allreduce := table.Rank, table.Allreduce
		table.Allreduce = func(values []float64, op comm.Op) error {
			err := allreduce(values, op)
			if counts[rank]++; rank == 1 && counts[1] == call {
				pools[1].Stop(task.ErrInterrupted)
			} else if rank == 0 && counts[0] > call && pools[0].Main().Err() == nil {
				unaware++
			}
			return err
		}
	}}
	results, errs := solveOnRanks(t, config, p, func(rank int, _ *trial, pool *task.Pool, _ *model.Problem) { pools[rank] = pool })
	if err := errors.Join(errs...); err != nil {
		t.Fatalf("stopped after callback %d: %v", call, err)
	}
	return results, counts[0], unaware
}

func TestAStopAfterAnyCallbackLeavesTheRanksAgreedOnATruePoint(t *testing.T) {
	// Between the first and the last callbacks, every iteration makes the same ones: a short run samples those.
	const uniqueCalls, stride = 20, 11
	for features, whole := range map[planted.Feature]model.Status{planted.Reducible: model.Optimal, planted.Infeasible: model.Infeasible} {
		p := planted.New(planted.Spec{Seed: 3, Features: features, Rows: 3, Columns: 6, Scenarios: 8, FirstRows: 2, FirstColumns: 3}).Problem
		_, calls, _ := stopAfter(t, p, 0)
		stops, points, heard := 0, 0, 0
		for call := 1; call <= calls; call++ {
			if testing.Short() && call > uniqueCalls && call < calls-uniqueCalls && call%stride != 0 {
				continue
			}
			stops++
			results, made, unaware := stopAfter(t, p, call)
			if unaware < made-call {
				heard++
			}
			a, b := results[0], results[1]
			if a.Status != b.Status || a.Status != model.Interrupted && a.Status != whole || (a.Solution == nil) != (b.Solution == nil) {
				t.Fatalf("stopped after callback %d of %d: %+v and %+v", call, calls, a, b)
			}
			if a.Solution == nil {
				continue
			}
			points++
			want := p.Measure(task.Serial(), reduce.Local{}, joined(p, results).Solution)
			if a.Measures != b.Measures || !(math.Abs(a.Measures.Worst()-want.Worst())+math.Abs(a.Measures.Objective/want.Objective-1) < 1e-12) {
				t.Fatalf("stopped after callback %d: the ranks report %+v and %+v of a point with %+v", call, a.Measures, b.Measures, want)
			}
		}
		if whole == model.Optimal && points < stops/2 || heard < stops/4 {
			t.Errorf("of %d stops, %d had a point, and %d reached the other rank within the step", stops, points, heard)
		}
	}
}
