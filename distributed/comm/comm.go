// Package comm turns the host's table of callbacks into the collectives that the library uses.
//
// Whatever the table lacks is derived from allreduce, and long messages are cut to fit MPI's
// int counts. All ranks must make the same calls in the same order, from the goroutine that
// entered the library and never from a task.
//
// Collectives return no error. A failed callback unwinds by a panic whose error wraps
// reduce.ErrTransport, which the entry point turns into its result by deferring Recover.
// Every other failure is local at first, and is made common by Agree or Try.
package comm

import (
	"errors"
	"fmt"
	"math"

	"cantle/core/machine/reduce"
)

// Comm is a group of ranks. With one rank it makes no callbacks.
type Comm struct {
	table   Table
	family  *family
	isSplit bool
	limit   int // the most values in one callback
	scratch []float64
	layouts [2]layout // for sending and for receiving
}

// family is what a communicator shares with those split from it.
type family struct {
	failure error
	kinds   []Kind
}

var _ reduce.Reducer = (*Comm)(nil)

// New checks a table and returns its communicator. It makes no callback.
func New(table Table) (*Comm, error) {
	if err := table.validate(); err != nil {
		return nil, err
	}
	return newComm(table, &family{kinds: standardKinds()}), nil
}

// Single returns the communicator of one process.
func Single() *Comm { return newComm(Table{Size: 1}, &family{}) }

func newComm(table Table, f *family) *Comm {
	limit := math.MaxInt32
	if table.MaxCount > 0 {
		limit = min(limit, max(table.MaxCount, table.Size))
	}
	return &Comm{table: table, family: f, limit: limit}
}

// Rank returns this rank's number, in [0, Size).
func (c *Comm) Rank() int { return c.table.Rank }

// Size returns the number of ranks.
func (c *Comm) Size() int { return c.table.Size }

// Leads is true on rank 0.
func (c *Comm) Leads() bool { return c.table.Rank == 0 }

// CanSplit reports whether Split may be called.
func (c *Comm) CanSplit() bool { return c.Size() == 1 || c.table.Split != nil }

// Split returns the communicator of the ranks that pass the same color, in the order of their
// keys. Neither may be negative. The result must be freed.
func (c *Comm) Split(color, key int) *Comm {
	if c.Size() == 1 {
		return Single()
	}
	var table Table
	c.call("split", func() (err error) {
		if table, err = c.table.Split(color, key); err != nil {
			return err
		}
		if err := table.validate(); err != nil {
			return errors.New(err.Error()) // a failure of the transport, and of no other kind
		}
		return nil
	})
	return c.adopt(table)
}

func (c *Comm) adopt(table Table) *Comm {
	table.MaxCount = c.table.MaxCount
	part := newComm(table, c.family)
	part.isSplit = true
	return part
}

// Free releases a communicator made by Split, collectively. It does nothing to any other, a
// second time, or after a failure. It never unwinds, so that it can be deferred; Err reports
// a callback that failed here.
func (c *Comm) Free() {
	if c.isSplit && c.table.Free != nil {
		c.isSplit = false
		c.attempt("free", c.table.Free)
	}
}

// Err returns the failure of a callback of c or its relatives, after which they make no more.
func (c *Comm) Err() error { return c.family.failure }

// Recover, when deferred, stores the error of a failed callback in *err. Other panics go on.
func Recover(err *error) {
	value := recover()
	if value == nil {
		return
	}
	cause, ok := value.(error)
	if !ok || !errors.Is(cause, reduce.ErrTransport) {
		panic(value)
	}
	*err = cause
}

// call makes a callback, and unwinds if it or an earlier one has failed.
func (c *Comm) call(name string, callback func() error) {
	if c.attempt(name, callback); c.family.failure != nil {
		panic(c.family.failure)
	}
}

func (c *Comm) attempt(name string, callback func() error) {
	if c.family.failure != nil {
		return
	}
	if err := callback(); err != nil {
		c.family.failure = fmt.Errorf("%w: %s: %w", reduce.ErrTransport, name, err)
	}
}

// buffer returns n values of scratch space. Callers keep n near windowSize at most.
func (c *Comm) buffer(n int) []float64 {
	if len(c.scratch) < n {
		c.scratch = make([]float64, n)
	}
	return c.scratch[:n]
}
