// Package session is what stands behind each C handle, in pure Go: its options, workers,
// callbacks and memory, and the order in which its calls may come.
//
// The caller keeps calls on one object apart. Methods that say they only read may overlap
// one another, and Interrupt may overlap anything.
package session

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync"
	"syscall"
	"time"

	"cantle/capi/named"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
)

// The kinds of failure that have an error code and no error of their own in core.
var (
	ErrHandle    = errors.New("bad handle")
	ErrBusy      = errors.New("busy handle")
	ErrState     = errors.New("call out of order")
	ErrFile      = errors.New("bad file")
	ErrNumerical = errors.New("the factorization broke down")
)

// Mark returns an error with the text of err, that is also kind.
func Mark(kind, err error) error { return marked{err, kind} }

type marked struct{ cause, kind error }

func (m marked) Error() string   { return m.cause.Error() }
func (m marked) Unwrap() []error { return []error{m.kind, m.cause} }

func outOfOrder(format string, args ...any) error { return Mark(ErrState, fmt.Errorf(format, args...)) }

const (
	mebibyte = 1 << 20
	noLimit  = math.MaxInt64 // seconds
)

// Object is a *Problem, *Solver, *Saddle, *LDL or *Comm.
type Object interface {
	Common() *Session
	// Close frees the memory and ends the workers.
	Close()
}

// Session is the part that every object has.
type Session struct {
	Options  named.Options
	Figures  named.Figures
	Log      func(line string)                        // may be nil
	Progress func(latest solve.Iteration) (stop bool) // may be nil

	group    *group      // nil for one process
	pool     *task.Pool  // made at first use
	fastest  kernel.Path // that this rank offers
	latest   solve.Iteration
	deadline time.Time // zero for none

	mutex       sync.Mutex
	running     *task.Pool // during run
	listening   bool       // to Interrupt, even before run
	interrupted bool       // while listening
}

// Common returns s itself, for the objects that embed it.
func (s *Session) Common() *Session { return s }

// New returns an object that holds nothing yet, with the default options.
func New[T any, P interface {
	*T
	Object
}]() P {
	object := P(new(T))
	s := object.Common()
	s.Options, s.Figures, s.fastest = named.DefaultOptions(), named.NoFigures(), kernel.Preferred()
	return object
}

func (s *Session) clearFigures() {
	s.Figures = named.NoFigures()
	if s.group != nil {
		s.Figures.Rank, s.Figures.Ranks = s.group.Rank(), s.group.Size()
	}
}

func (s *Session) closePool() {
	if s.pool != nil {
		s.pool.Close()
		s.pool = nil
	}
}

// Interrupt stops the call that is running, if there is one.
func (s *Session) Interrupt() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.interrupted = s.listening
	if s.running != nil {
		s.running.Stop(task.ErrInterrupted)
	}
}

// listen says whether an interrupt that comes before run is kept for it. A collective call can
// wait long for the other ranks to join it.
func (s *Session) listen(on bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.listening, s.interrupted = on, false
}

func (s *Session) setRunning(pool *task.Pool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.running = pool; pool != nil && s.interrupted {
		pool.Stop(task.ErrInterrupted)
	}
}

func (s *Session) newArena() *memory.Arena {
	arena := memory.NewArena(int64(s.Options.MemoryLimit) * mebibyte)
	if s.distributed() {
		arena.ShareMachine(s.group.local)
	}
	return arena
}

func (s *Session) threads() int {
	if s.Options.Threads > 0 {
		return s.Options.Threads
	}
	if s.distributed() {
		return s.group.threads
	}
	return min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) // the affinity mask, and the cgroup's quota
}

// run calls body on the session's workers, under a time limit and the progress callback. It is local.
func (s *Session) run(seconds float64, body func(w *task.Worker) error) error {
	return s.runOn(kernel.Preferred(), seconds, body)
}

// runOn is run with the kernels of a path. It pins the preferred one too, since the call may come from
// a callback of a handle that runs another.
func (s *Session) runOn(path kernel.Path, seconds float64, body func(w *task.Worker) error) (err error) {
	defer memory.Recover(&err)
	defer kernel.Pin(path)()
	if path != kernel.Preferred() { // its workers do not outlast the call, since a pin costs other handles a little
		s.closePool()
		defer s.closePool()
	}
	if s.pool == nil || s.pool.Main().Threads() != s.threads() {
		s.closePool()
		s.pool = task.NewPoolWith(s.threads(), func() func() { return kernel.Pin(path) })
	}
	s.latest = solve.Iteration{Number: -1, Measures: model.Unmeasured()}
	s.deadline = time.Time{}
	if limit := seconds * float64(time.Second); limit < math.MaxInt64/2 {
		s.deadline = time.Now().Add(time.Duration(limit))
	}
	s.pool.Resume()
	s.pool.OnTick(s.tick)
	s.setRunning(s.pool)
	defer s.setRunning(nil)
	s.checkDeadline()
	return body(s.pool.Main())
}

// compute is run for work that uses the kernels, and that all ranks do together.
func (s *Session) compute(body func(w *task.Worker) error) error {
	path, err := s.agreeOnKernel()
	if err != nil {
		return err
	}
	s.Figures.Threads, s.Figures.Kernel = s.threads(), path.String()
	return s.runOn(path, s.Options.TimeLimit, func(w *task.Worker) error {
		return s.inStep(func() error { return body(w) }) // before run takes a refusal of memory for an agreed error
	})
}

// tick runs on the entering goroutine only, and so needs no timer and no lock.
func (s *Session) tick() {
	s.checkDeadline()
	if s.Progress != nil && s.Progress(s.latest) {
		s.pool.Stop(task.ErrInterrupted)
	}
}

func (s *Session) checkDeadline() {
	if !s.deadline.IsZero() && !time.Now().Before(s.deadline) {
		s.pool.Stop(task.ErrTimeLimit)
	}
}

func (s *Session) log(line string) {
	if s.Log != nil {
		s.Log(line)
	} else if s.Options.Verbose && (s.group == nil || s.group.Leads()) {
		// A broken pipe under os.Stderr would end the host. A log that cannot be written is dropped.
		_, _ = syscall.Write(syscall.Stderr, []byte(line+"\n"))
	}
}
