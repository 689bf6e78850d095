package task

import (
	"fmt"
	"runtime/debug"
	"sync/atomic"
)

// Panic carries a task's panic to the goroutine that started the loop.
type Panic struct {
	Value any
	Stack []byte
}

func (p *Panic) Error() string { return fmt.Sprint(p.Value) }

// Unwrap returns the panic's value if that is an error.
func (p *Panic) Unwrap() error {
	err, _ := p.Value.(error)
	return err
}

// job is one running loop or graph.
type job struct {
	body       func(w *Worker, i int)
	size       int64
	parent     *job
	frontier   *frontier // nil for a loop, whose tasks are all ready
	next       atomic.Int64
	unfinished atomic.Int64
	failure    atomic.Pointer[Panic]
}

func newJob(size int, body func(w *Worker, i int)) *job {
	j := &job{body: body, size: int64(size)}
	j.unfinished.Store(j.size)
	return j
}

func (j *job) done() bool { return j.unfinished.Load() == 0 }

func (j *job) hasReady() bool {
	if j.frontier != nil {
		return j.frontier.count.Load() > 0
	}
	return j.next.Load() < j.size
}

func (j *job) claim() (i int, ok bool) {
	if j.frontier != nil {
		return j.frontier.pop()
	}
	next := j.next.Add(1) - 1
	return int(next), next < j.size
}

// execute runs task i, unless an earlier one has panicked.
func (j *job) execute(w *Worker, i int) {
	defer func() {
		switch value := recover().(type) {
		case nil:
		case *Panic:
			j.failure.CompareAndSwap(nil, value)
		default:
			j.failure.CompareAndSwap(nil, &Panic{Value: value, Stack: debug.Stack()})
		}
	}()
	if j.failure.Load() == nil {
		j.body(w, i)
		w.tickIfDue()
	}
}

// finish records task i as done, and reports whether a sleeping worker should hear of it.
func (j *job) finish(i int) bool {
	spare := j.frontier != nil && j.frontier.release(i) > 1
	return j.unfinished.Add(-1) == 0 || spare
}

func (j *job) within(scope *job) bool {
	for j != nil && j != scope {
		j = j.parent
	}
	return j == scope
}
