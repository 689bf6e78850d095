// Package task schedules parallel loops and task graphs on the threads of one handle.
//
// The goroutine that entered the library is worker 0 and works like the others. Loops
// nest: a worker publishes the loop it starts, and idle workers steal its iterations,
// outermost loop first (Smelyanskiy et al. 2007, with queues in software).
//
// Which worker runs a task is left to chance. Results are reproducible because callers cut
// any work whose rounding depends on the cut by the problem's size alone, never by the thread
// count, and combine partial results in index order.
package task

import (
	"errors"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"cantle/core/machine/memory"
)

// The causes with which the library stops a pool.
var (
	ErrInterrupted = errors.New("interrupted")
	ErrTimeLimit   = errors.New("time limit reached")
)

// tickInterval leaves half of the promised 200 ms between progress calls to the running task.
const tickInterval = 100 * time.Millisecond

// Pool owns a fixed set of workers, which park when there is no work.
type Pool struct {
	workers  []*Worker
	patience time.Duration // how long an idle worker spins
	recorder *recorder     // nil unless the pool is Record's
	scratch  *memory.Arena
	sleepers atomic.Int32
	closed   atomic.Bool
	exited   sync.WaitGroup
	cause    atomic.Pointer[error]

	// Only worker 0 touches these.
	tick     func()
	lastTick time.Time
}

// NewPool starts threads−1 goroutines; the caller is the remaining one.
func NewPool(threads int) *Pool { return NewPoolWith(threads, func() func() { return func() {} }) }

// NewPoolWith is NewPool whose goroutines each call enter as they start, and its result as they end.
func NewPoolWith(threads int, enter func() (leave func())) *Pool {
	p := &Pool{workers: make([]*Worker, max(threads, 1)), patience: spinTime}
	if threads > 1 && threads > runtime.GOMAXPROCS(0) {
		p.patience = crowdedSpinTime
	}
	for id := range p.workers {
		p.workers[id] = &Worker{pool: p, id: id, wake: make(chan struct{}, 1)}
	}
	for _, w := range p.workers[1:] {
		p.exited.Go(func() {
			defer enter()()
			debug.SetPanicOnFault(true)
			w.park(nil, p.closed.Load) // a call that starts no loop should cost no second processor
			w.helpUntil(nil, p.closed.Load)
		})
	}
	return p
}

// Serial returns a worker that runs everything on the calling goroutine. It needs no Close.
func Serial() *Worker { return NewPool(1).Main() }

// Main returns worker 0. One goroutine at a time may use it.
func (p *Pool) Main() *Worker { return p.workers[0] }

// Close ends the workers and waits for them. No loop may be running.
func (p *Pool) Close() {
	p.closed.Store(true)
	p.wakeSleepers()
	p.exited.Wait()
}

// Stop makes Worker.Err report cause until Resume. The first cause wins. Any goroutine may call it.
func (p *Pool) Stop(cause error) { p.cause.CompareAndSwap(nil, &cause) }

// Resume forgets the cause given to Stop.
func (p *Pool) Resume() { p.cause.Store(nil) }

// OnTick has worker 0 call tick about every 100 ms: between tasks, while it waits, and
// from Worker.Err. A nil tick removes the hook.
func (p *Pool) OnTick(tick func()) { p.tick, p.lastTick = tick, time.Now() }

func (p *Pool) wakeSleepers() {
	if p.sleepers.Load() == 0 {
		return
	}
	for _, w := range p.workers {
		if w.asleep.Load() {
			select {
			case w.wake <- struct{}{}:
			default:
			}
		}
	}
}
