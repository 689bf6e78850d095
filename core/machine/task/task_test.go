package task

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"
)

func eachPool(t *testing.T, test func(t *testing.T, p *Pool)) {
	for _, threads := range []int{1, 2, 5} {
		t.Run(fmt.Sprint(threads, "threads"), func(t *testing.T) {
			p := NewPool(threads)
			defer p.Close()
			test(t, p)
		})
	}
}

func TestNestedLoopsRunEachTaskOnceAndKeepScratch(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		const n = 60
		visits := make([]int, n*n)
		p.Main().For(n, func(w *Worker, i int) {
			scratch := Local[int](w)
			*scratch = i
			w.Ranges(n, 7, func(_ *Worker, lo, hi int) {
				for j := lo; j < hi; j++ {
					visits[i*n+j]++
				}
			})
			if *scratch != i {
				t.Errorf("task %d found the scratch of task %d", i, *scratch)
			}
		})
		for k, count := range visits {
			if count != 1 {
				t.Fatalf("task %d ran %d times", k, count)
			}
		}
	})
}

func TestRecursionDeeperThanThePublishedStack(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		var leaves atomic.Int32
		var descend func(w *Worker, depth int)
		descend = func(w *Worker, depth int) {
			w.For(2, func(w *Worker, i int) {
				if i == 0 && depth > 0 {
					descend(w, depth-1)
				} else {
					leaves.Add(1)
				}
			})
		}
		descend(p.Main(), 3*maxDepth)
		if got := leaves.Load(); got != 3*maxDepth+2 {
			t.Errorf("%d leaves", got)
		}
	})
}

func TestGraphRespectsItsEdges(t *testing.T) {
	const n = 500
	rng := rand.New(rand.NewPCG(1, 2))
	g, before := NewGraph(n), make([][]int, n)
	for range 3 * n {
		if a, b := rng.IntN(n), rng.IntN(n); a < b {
			g.Edge(a, b)
			before[b] = append(before[b], a)
		}
	}
	eachPool(t, func(t *testing.T, p *Pool) {
		for range 20 {
			done, count := make([]bool, n), atomic.Int32{}
			p.Main().Run(g, func(_ *Worker, i int) {
				for _, a := range before[i] {
					if !done[a] {
						t.Errorf("task %d ran before task %d", i, a)
					}
				}
				done[i] = true
				count.Add(1)
			})
			if count.Load() != n {
				t.Fatalf("%d of %d tasks ran", count.Load(), n)
			}
		}
	})
}

func TestPanicReachesTheCallerAndLeavesThePoolUsable(t *testing.T) {
	cause := errors.New("broken task")
	eachPool(t, func(t *testing.T, p *Pool) {
		func() {
			defer func() {
				if err, _ := recover().(error); !errors.Is(err, cause) {
					t.Errorf("recovered %v", err)
				}
			}()
			p.Main().For(8, func(w *Worker, i int) {
				w.For(8, func(_ *Worker, j int) {
					if i == 5 && j == 3 {
						panic(cause)
					}
				})
			})
		}()
		if got := Map(p.Main(), make([]int, 3), func(_ *Worker, i int) int { return i * i }); got[2] != 4 {
			t.Errorf("after the panic, Map gave %v", got)
		}
	})
}

func TestTickStopsTasksThatPoll(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		p.OnTick(func() { p.Stop(ErrTimeLimit) })
		err := p.Main().Try(4, func(w *Worker, _ int) error {
			for w.Err() == nil {
				time.Sleep(time.Millisecond)
			}
			return w.Err()
		})
		if p.Stop(ErrInterrupted); err != ErrTimeLimit || p.Main().Err() != ErrTimeLimit {
			t.Errorf("got %v, then %v", err, p.Main().Err())
		}
		p.OnTick(nil)
		if p.Resume(); p.Main().Err() != nil {
			t.Error("Resume kept the cause")
		}
	})
}
