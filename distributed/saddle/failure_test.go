package saddle

import (
	"cmp"
	"errors"
	"math"
	"strings"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
	"cantle/distributed/grid"
)

// requireCommon checks that all ranks have one error, and returns it.
func requireCommon(t *testing.T, result inprocess.Result, want string) error {
	t.Helper()
	if result.Fault != nil {
		t.Fatal(result.Fault)
	}
	for rank, outcome := range result.Ranks {
		if outcome.Err == nil || !strings.Contains(outcome.Err.Error(), want) || outcome.Err.Error() != result.Ranks[0].Err.Error() {
			t.Fatalf("rank %d of %d: got %v, want %q", rank, len(result.Ranks), outcome.Err, want)
		}
	}
	return result.Ranks[len(result.Ranks)-1].Err
}

func TestAllRanksGetThePivotError(t *testing.T) {
	for _, test := range []struct {
		i, j  int
		value float64
		want  dense.PivotError
	}{
		{17, 17, -1, dense.PivotError{Block: dense.BlockQ, Pivot: 17}},
		{36, 36, 50, dense.PivotError{Block: dense.BlockSchur, Pivot: 11}},
		{30, 2, math.NaN(), dense.PivotError{Block: dense.BlockSchur, Pivot: 5}},
	} {
		_, k := planted(40, 25)
		k.Col(test.j)[test.i] = test.value
		for _, setting := range settings() {
			err := requireCommon(t, setting.run(k, func(pool *task.Pool, m *Matrix) error {
				_, err := factored(pool, m, 25, 10)
				return err
			}), "block "+test.want.Block)
			if got, ok := errors.AsType[*dense.PivotError](err); !ok || got.Block != test.want.Block || got.Pivot != test.want.Pivot || got.Value > 0 {
				t.Errorf("%+v: got %v, want %+v", setting, err, test.want)
			}
		}
	}
}

// everything uses each collective operation of the package.
func everything(pool *task.Pool, m *Matrix) error {
	order := m.Layout.Order
	assembler, err := NewAssembler(nil, m, order, 100)
	if err == nil {
		err = assembler.AddLower(pool.Main(), func(int, int, dense.Matrix) error { return nil })
	}
	if err != nil {
		return err
	}
	refiner, err := NewRefiner(nil, m)
	if err != nil {
		return err
	}
	s, err := factored(pool, m, order/2, 8)
	if err == nil {
		err = s.Solve(pool.Main(), random(order, 3, 1))
	}
	if err == nil {
		_, err = refiner.Solve(pool.Main(), s, random(order, 1, 1), 0)
	}
	return err
}

func TestStopAtAnyMomentEndsAllRanks(t *testing.T) {
	_, k := planted(30, 15)
	for _, rank := range []int{0, 3, 4} { // the leader, another, and one outside the grid
		base := setting{config: inprocess.Config{Ranks: 5}, options: grid.Options{Ranks: 4}}
		// Of the last calls, two agree on the outcome and two free the grid.
		for stopAt := range base.run(k, everything).Ranks[rank].Calls - 4 {
			var victim *task.Pool
			calls, setting := 0, base
			setting.config.Edit = func(table *comm.Table) {
				if allreduce := table.Allreduce; table.Rank == rank && table.Size == 5 {
					table.Allreduce = func(values []float64, op comm.Op) error {
						if calls++; victim != nil && calls > stopAt {
							victim.Stop(task.ErrTimeLimit)
						}
						return allreduce(values, op)
					}
				}
			}
			result := setting.run(k, func(pool *task.Pool, m *Matrix) error {
				if m.world.Rank() == rank {
					victim = pool
				}
				return everything(pool, m)
			})
			if calls <= stopAt+1 { // the stop came during the last agreement, or never
				break
			}
			if err := requireCommon(t, result, "time limit"); !errors.Is(err, task.ErrTimeLimit) {
				t.Errorf("the error %v has lost its kind", err)
			}
		}
	}
}

func TestFailedCallbackAtAnyMoment(t *testing.T) {
	_, k := planted(30, 15)
	s := setting{config: inprocess.Config{Ranks: 4, FailRank: 2}}
	for call := range s.run(k, everything).Ranks[2].Calls - 2 { // the last two free the grid
		s.config.FailCall = call + 1
		result := s.run(k, everything)
		if failed := result.Ranks[2]; result.Fault != nil || failed.Calls != call+1 || !errors.Is(failed.Err, reduce.ErrTransport) {
			t.Fatalf("failing call %d: fault %v, %d calls, error %v", call+1, result.Fault, failed.Calls, failed.Err)
		}
	}
}

func TestOneRanksMistakeEndsAllRanks(t *testing.T) {
	_, k := planted(20, 10)
	solve := func(pool *task.Pool, m *Matrix, b dense.Matrix) error {
		s, err := factored(pool, m, 10, 0)
		return cmp.Or(err, s.Solve(pool.Main(), b))
	}
	second := func(_ any, err error) error { return err }
	for want, body := range map[string]func(pool *task.Pool, m *Matrix, odd int) error{
		"rank 1: the leading dimension of the local array is 9": func(_ *task.Pool, m *Matrix, odd int) error {
			return second(Wrap(nil, m.Layout, m.Local.Data, 10-odd))
		},
		"rank 1: the local array has 99 entries": func(_ *task.Pool, m *Matrix, odd int) error {
			return second(Wrap(nil, m.Layout, make([]float64, 100-odd), 10))
		},
		"rank 1: the order of Q is 21":   func(_ *task.Pool, m *Matrix, odd int) error { return second(New(nil, m, 20+odd, 0)) },
		"order of Q must be the same":    func(_ *task.Pool, m *Matrix, odd int) error { return second(New(nil, m, odd, 0)) },
		"buffer size must be the same":   func(_ *task.Pool, m *Matrix, odd int) error { return second(NewAssembler(nil, m, 5, odd)) },
		"right-hand sides must be the":   func(pool *task.Pool, m *Matrix, odd int) error { return solve(pool, m, random(20, 1+odd, 1)) },
		"rank 1: the right-hand side is": func(pool *task.Pool, m *Matrix, odd int) error { return solve(pool, m, random(20+odd, 1, 1)) },
		"has not been factored": func(pool *task.Pool, m *Matrix, _ int) error {
			s, err := New(nil, m, 10, 0)
			return cmp.Or(err, s.Solve(pool.Main(), random(20, 1, 1)))
		},
	} {
		result := setting{config: inprocess.Config{Ranks: 4}}.run(k, func(pool *task.Pool, m *Matrix) error {
			return body(pool, m, m.world.Rank()%2)
		})
		if err := requireCommon(t, result, want); !errors.Is(err, model.ErrInvalid) {
			t.Errorf("%v is not invalid input", err)
		}
	}
}

func TestRefusalAndPanicOnOneRank(t *testing.T) {
	_, k := planted(60, 30)
	four := setting{config: inprocess.Config{Ranks: 4}}
	err := requireCommon(t, four.run(k, func(_ *task.Pool, m *Matrix) error {
		arena := memory.NewArena(int64(m.world.Rank() / 3))
		defer arena.Release()
		_, err := New(arena, m, 30, 0)
		return err
	}), "rank 3: out of memory")
	if _, ok := errors.AsType[*memory.LimitError](err); !ok {
		t.Errorf("%v has lost its kind", err)
	}
	err = requireCommon(t, four.run(k, func(pool *task.Pool, m *Matrix) error {
		if m.world.Rank() == 2 {
			m.Local.Data = m.Local.Data[:500:500]
		}
		_, err := factored(pool, m, 30, 8)
		return err
	}), "rank 2: ")
	if _, ok := errors.AsType[*task.Panic](err); !ok {
		t.Errorf("%v has lost its kind", err)
	}
}
