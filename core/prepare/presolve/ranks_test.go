package presolve

import (
	"errors"
	"reflect"
	"slices"
	"sync"
	"testing"

	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

// rank is a Reducer among goroutines. It panics if they make different calls.
type rank struct {
	id   int
	mail [][]chan message // by receiver and sender
}

type message struct {
	call   string
	values []float64
}

func (r rank) combine(call string, values []float64, op func(a, b float64) float64) {
	for _, to := range r.mail {
		to[r.id] <- message{call, slices.Clone(values)}
	}
	for sender, from := range r.mail[r.id] {
		m := <-from
		if m.call != call || len(m.values) != len(values) {
			panic("the ranks are out of step")
		}
		for k, value := range m.values {
			if sender > 0 {
				value = op(values[k], value)
			}
			values[k] = value
		}
	}
}

func (r rank) Sum(v []float64) { r.combine("sum", v, func(a, b float64) float64 { return a + b }) }
func (r rank) Min(v []float64) { r.combine("min", v, func(a, b float64) float64 { return min(a, b) }) }
func (r rank) Max(v []float64) { r.combine("max", v, func(a, b float64) float64 { return max(a, b) }) }
func (r rank) Size() int       { return len(r.mail) }
func (r rank) SumPieces(n int, piece func(int) []float64) {
	for k := range n {
		r.Sum(piece(k))
	}
}
func (r rank) Leads() bool { return r.id == 0 }

func (r rank) Agree(err error) error {
	if reduce.Any(r, err != nil) {
		return task.ErrInterrupted
	}
	return nil
}

func onRanks(n int, body func(r rank)) {
	mail := make([][]chan message, n)
	for to := range mail {
		for range n {
			mail[to] = append(mail[to], make(chan message, 1))
		}
	}
	var group sync.WaitGroup
	for id := range n {
		group.Go(func() { body(rank{id, mail}) })
	}
	group.Wait()
}

// starts deals five scenarios to three ranks, of which the leader gets none.
var starts = []int{0, 0, 2, 5}

func shareOf(p *model.Problem, id int) *model.Problem {
	part := *p
	part.Scenarios = p.Scenarios[starts[id]:starts[id+1]]
	return &part
}

func reduceOnRanks(t *testing.T, p *model.Problem) (parts [3]*Reduction) {
	onRanks(len(parts), func(r rank) {
		var err error
		if parts[r.id], err = Reduce(task.Serial(), nil, r, shareOf(p, r.id), Options{Forgiven: 1e-10}); err != nil {
			t.Error(err)
		}
	})
	return parts
}

func TestRanksAgreeOnTheFirstStage(t *testing.T) {
	for seed := range sweep(60) {
		p := planted.New(small(seed, 5)).Problem
		parts := reduceOnRanks(t, p)
		joined := *parts[0].Problem
		for _, d := range parts[1:] {
			if !reflect.DeepEqual(d.Problem.First, joined.First) || d.Problem.Offset != joined.Offset || d.Summary != parts[0].Summary {
				t.Fatalf("seed %d: the ranks disagree", seed)
			}
			joined.Scenarios = slices.Concat(joined.Scenarios, d.Problem.Scenarios)
		}
		reduced := locate(&joined, solveInterior(&joined, 1e-9))
		var restored [len(parts)]*model.Solution
		onRanks(len(parts), func(r rank) {
			own := func(v []float64, at []int) []float64 {
				return slices.Concat(v[:at[0]], v[at[starts[r.id]]:at[starts[r.id+1]]])
			}
			restored[r.id] = parts[r.id].Restore(&model.Solution{X: own(reduced.X, reduced.columns),
				Y: own(reduced.Y, reduced.rows), Z: own(reduced.Z, reduced.columns)})
		})
		whole, n, m := restored[0], p.First.Columns(), p.First.Rows()
		for _, s := range restored[1:] {
			if !slices.Equal(slices.Concat(s.X[:n], s.Y[:m], s.Z[:n]), slices.Concat(whole.X[:n], whole.Y[:m], whole.Z[:n])) {
				t.Fatalf("seed %d: the ranks restore different first stages", seed)
			}
			whole.X, whole.Y, whole.Z = append(whole.X, s.X[n:]...), append(whole.Y, s.Y[m:]...), append(whole.Z, s.Z[n:]...)
		}
		if err := planted.CheckOptimal(p, whole, 1e-8); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestEveryRankHearsOfASuspicion(t *testing.T) {
	for id, d := range reduceOnRanks(t, dispatch(1, 2, 3, -1, 4)) {
		if d.Suspicion != model.Infeasible || d.Summary.After != d.Summary.Before {
			t.Errorf("rank %d suspects %v, with %v", id, d.Suspicion, d.Summary)
		}
	}
}

func TestEveryRankHearsOfAStop(t *testing.T) {
	p := dispatch(1, 2, 3, 4, 5)
	for stopped := range 3 {
		onRanks(3, func(r rank) {
			pool := task.NewPool(1)
			if r.id == stopped {
				pool.Stop(task.ErrInterrupted)
			}
			if _, err := Reduce(pool.Main(), nil, r, shareOf(p, r.id), Options{}); !errors.Is(err, task.ErrInterrupted) {
				t.Errorf("rank %d: %v", r.id, err)
			}
		})
	}
}
