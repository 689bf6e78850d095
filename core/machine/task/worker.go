package task

import (
	"reflect"
	"sync/atomic"
	"time"
)

const (
	// maxDepth bounds the loops that one worker can have published. Deeper ones run serially.
	maxDepth = 24
	// spinTime is how long an idle worker looks for work before it parks. A parked one comes
	// some 50 µs late to the next loop, which after this long a pause is a loss of 1%.
	spinTime = 5 * time.Millisecond
	// crowdedSpinTime takes its place when workers outnumber processors, so that one that spins
	// may be keeping another from its task.
	crowdedSpinTime = 50 * time.Microsecond
	// After yieldTime a spinning worker gives way. The system may have put it on one processor with
	// the worker that it waits for, as it does when the machine is busy, or has just been idle.
	yieldTime = 20 * time.Microsecond
	// scansPerClockRead keeps the clock out of the spinning loop's profile.
	scansPerClockRead = 256
)

// Worker is one thread of a pool. A task receives the worker that runs it, and must start
// nested loops on that one.
type Worker struct {
	pool      *Pool
	id        int
	published [maxDepth]atomic.Pointer[job]
	asleep    atomic.Bool
	wake      chan struct{}
	_         [64]byte // thieves read the fields above, only the owner those below
	depth     int
	current   *job
	locals    map[reflect.Type]any
}

// ID returns the worker's number, in [0, Threads), for indexing per-worker scratch space.
//
// A worker that waits for a loop runs only tasks of that loop and of loops nested in it, so
// scratch space that a task holds across a loop is safe from every other task.
func (w *Worker) ID() int { return w.id }

// Threads returns the size of the pool. Arithmetic must not depend on it.
func (w *Worker) Threads() int { return len(w.pool.workers) }

// Err returns the cause given to Pool.Stop, or nil. Loops never skip a task themselves: long
// tasks poll Err every few milliseconds, return early, and leave their output undefined.
func (w *Worker) Err() error {
	w.tickIfDue()
	if cause := w.pool.cause.Load(); cause != nil {
		return *cause
	}
	return nil
}

// Stop is Pool.Stop, for work that has failed and has no other way to say so.
func (w *Worker) Stop(cause error) { w.pool.Stop(cause) }

// Local returns this worker's own value of type T, zero at first and kept for the pool's life.
func Local[T any](w *Worker) *T {
	key := reflect.TypeFor[T]()
	if value, ok := w.locals[key]; ok {
		return value.(*T)
	}
	if w.locals == nil {
		w.locals = map[reflect.Type]any{}
	}
	value := new(T)
	w.locals[key] = value
	return value
}

func (w *Worker) tickIfDue() {
	if p := w.pool; w.id == 0 && p.tick != nil && time.Since(p.lastTick) >= tickInterval {
		p.lastTick = time.Now()
		p.tick()
	}
}

// complete publishes j, works on it, and returns when all its tasks are done. A panic in
// any of them is raised again here.
func (w *Worker) complete(j *job) {
	j.parent = w.current
	shared := w.depth < maxDepth
	if shared {
		w.published[w.depth].Store(j)
		w.pool.wakeSleepers()
	}
	w.depth++
	for w.runOne(j) {
	}
	w.helpUntil(j, j.done)
	w.depth--
	if shared {
		w.published[w.depth].Store(nil)
	}
	if failure := j.failure.Load(); failure != nil {
		panic(failure)
	}
}

// runOne runs one ready task of j, and reports whether there was one.
func (w *Worker) runOne(j *job) bool {
	i, ok := j.claim()
	if !ok {
		return false
	}
	outer := w.current
	w.current = j
	j.execute(w, i)
	w.current = outer
	if j.finish(i) {
		w.pool.wakeSleepers()
	}
	return true
}

// find returns a job with a ready task among scope and the jobs nested in it. A nil scope allows any.
func (w *Worker) find(scope *job) *job {
	if scope != nil && scope.hasReady() {
		return scope
	}
	workers := w.pool.workers
	for offset := 1; offset < len(workers); offset++ {
		victim := workers[(w.id+offset)%len(workers)]
		for level := range victim.published {
			j := victim.published[level].Load()
			if j == nil {
				break
			}
			if j.hasReady() && j.within(scope) {
				return j
			}
		}
	}
	return nil
}

// helpUntil steals tasks within scope until done holds.
func (w *Worker) helpUntil(scope *job, done func() bool) {
	var idleSince time.Time
	for scans := 1; !done(); scans++ {
		if j := w.find(scope); j != nil {
			for w.runOne(j) {
			}
			idleSince = time.Time{}
			continue
		}
		switch {
		case scans%scansPerClockRead != 0:
		case idleSince.IsZero():
			idleSince = time.Now()
		case time.Since(idleSince) > w.pool.patience:
			w.park(scope, done)
			idleSince = time.Time{}
		case time.Since(idleSince) > yieldTime:
			yield()
		}
	}
}

// park sleeps until there may be work. It announces itself before its last look, so that
// whoever publishes work after that look sees a sleeper.
func (w *Worker) park(scope *job, done func() bool) {
	w.asleep.Store(true)
	w.pool.sleepers.Add(1)
	if !done() && w.find(scope) == nil {
		if w.id == 0 && w.pool.tick != nil {
			select {
			case <-w.wake:
			case <-time.After(tickInterval / 4):
			}
		} else {
			<-w.wake
		}
	}
	w.pool.sleepers.Add(-1)
	w.asleep.Store(false)
	w.tickIfDue()
}
