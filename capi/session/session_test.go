package session

import (
	"errors"
	"math"
	"sync"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/distributed/comm"
)

// The C tests cover the calls one by one. These cover what needs the race detector or a hand inside.

const depotsOptimum = 932.1425 // by HiGHS, on the deterministic equivalent

func readDepots(t *testing.T) *Problem {
	p := New[Problem]()
	if err := p.Read(nil, "../../examples/depots.cor"); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestReadersOfAProblemMayOverlap(t *testing.T) {
	p := readDepots(t)
	solvers := []*Solver{New[Solver](), New[Solver](), New[Solver]()}
	var readers sync.WaitGroup
	for k, s := range solvers {
		s.Options.Threads = 1 + k
		readers.Go(func() {
			if _, err := s.Solve(nil, p); err != nil || !(math.Abs(s.Figures.Objective-depotsOptimum) < 1e-4) {
				t.Errorf("objective %v, error %v", s.Figures.Objective, err)
			}
		})
		readers.Go(func() {
			for part, want := range map[int64]float64{0: 10, 53: 80, model.AllParts: 80} {
				err := p.Inspect(part, func(b *model.Block) error {
					if got := b.RowLower[b.Rows()-1]; got != want {
						t.Errorf("part %d needs %v, not %v", part, got, want)
					}
					return nil
				})
				if name, nameErr := p.Name(true, 0); errors.Join(err, nameErr) != nil || name != "BUDGET" {
					t.Errorf("name %q, errors %v, %v", name, err, nameErr)
				}
			}
		})
	}
	readers.Wait()

	p.Close()
	for k, s := range solvers {
		if users := p.storage.users.Load(); users != int64(len(solvers)-k) {
			t.Errorf("%d results are left, and the storage has %d users", len(solvers)-k, users)
		}
		s.Close()
	}
}

func TestALongTaskCanBeStoppedInEachWay(t *testing.T) {
	s := New[Solver]().Common()
	defer s.closePool()
	untilStopped := func(w *task.Worker) error {
		for w.Err() == nil {
		}
		return w.Err()
	}
	if err := s.run(0.01, untilStopped); !errors.Is(err, task.ErrTimeLimit) {
		t.Errorf("by the time limit: %v", err)
	}
	err := s.run(noLimit, func(w *task.Worker) error {
		go s.Interrupt()
		return untilStopped(w)
	})
	if !errors.Is(err, task.ErrInterrupted) {
		t.Errorf("by an interrupt: %v", err)
	}
	calls := 0
	s.Progress = func(latest solve.Iteration) bool {
		calls++
		return latest.Number == -1 && calls == 2
	}
	if err := s.run(noLimit, untilStopped); !errors.Is(err, task.ErrInterrupted) || calls != 2 {
		t.Errorf("by the progress callback: %v after %d calls", err, calls)
	}
}

// Writing a problem is such a call.
func TestALocalRefusalLeavesTheRanksInStep(t *testing.T) {
	c, err := NewComm(comm.Table{Size: 2, Allreduce: func([]float64, comm.Op) error { return nil }})
	p := New[Problem]()
	defer p.Close()
	if err := errors.Join(err, Attach(p, c)); err != nil {
		t.Fatal(err)
	}
	err = p.run(noLimit, func(*task.Worker) error {
		memory.Make[byte](memory.NewArena(1), mebibyte)
		return nil
	})
	if _, refused := errors.AsType[*memory.LimitError](err); !refused || c.group.lost != nil {
		t.Errorf("error %v, and the communicator has %v", err, c.group.lost)
	}
}

func TestSaddleOutlivesARefusal(t *testing.T) {
	const n = 512 // 2 MiB
	identity := dense.New(nil, n, n)
	for j := range n {
		identity.Col(j)[j] = 1
	}
	s := New[Saddle]()
	defer s.Close()
	for _, limit := range []int{0, 1, 1, 0} {
		s.Options.MemoryLimit = limit
		err := s.Factor(nil, identity, dense.Matrix{Cols: n}, dense.Matrix{})
		_, refused := errors.AsType[*memory.LimitError](err)
		if order, _ := s.Order(); refused != (limit == 1) || (order == n) == refused {
			t.Errorf("limit %d: order %d, error %v", limit, order, err)
		}
	}
}

func TestASolveWithManyColumnsIsCharged(t *testing.T) {
	const n, sides = 20000, 48 // 7.3 MiB
	k := &model.MatrixInput{Rows: n, Cols: n, Start: make([]int64, n+1), Index: make([]int64, n), Value: make([]float64, n)}
	b, x := dense.New(nil, n, sides), dense.New(nil, n, sides)
	for j := range n {
		k.Start[j+1], k.Index[j], k.Value[j], b.Col(0)[j] = int64(j+1), int64(j), 2, 1
	}
	l := New[LDL]()
	defer l.Close()
	l.Options.MemoryLimit, l.Options.Threads = 20, 1
	if err := l.Factor(k, nil, nil); err != nil {
		t.Fatal(err)
	}
	if err := l.Solve(nil, b, x); !errors.As(err, new(*memory.LimitError)) {
		t.Errorf("refining %d columns: %v", sides, err)
	}
	l.Options.Refinement = 0
	if err := l.Solve(nil, b, x); err != nil || x.Col(0)[n-1] != 0.5 || l.Figures.PeakMemory < 7.3 {
		t.Errorf("without refinement: %v, x = %v, in %v MiB", err, x.Col(0)[n-1], l.Figures.PeakMemory)
	}
}
