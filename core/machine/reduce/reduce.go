// Package reduce declares the only thing that the numerics know about ranks: values can be
// combined across all of them.
package reduce

import (
	"errors"
	"math"
	"runtime/debug"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Reducer combines vectors element by element across ranks, in place, with the same bits on
// every rank. Calls are collective and come from the goroutine that entered the library. A
// reducer whose transport fails does not return: it unwinds to the library's entry point.
type Reducer interface {
	Sum(values []float64)
	Max(values []float64)
	// SumPieces is Sum on the concatenation of piece(0) to piece(n−1).
	SumPieces(n int, piece func(k int) []float64)
	// Leads is true on exactly one rank, which counts replicated data in sums.
	Leads() bool
	Size() int // the number of ranks
	// Agree returns nil if err is nil on every rank. Otherwise every rank gets an error of
	// the same kind, that of the lowest rank that has one.
	Agree(err error) error
}

// ErrTransport is wrapped by the error with which a failed reducer unwinds.
var ErrTransport = errors.New("the communicator failed")

// Local is the Reducer of a single process.
type Local struct{}

func (Local) Sum([]float64)                      {}
func (Local) Max([]float64)                      {}
func (Local) SumPieces(int, func(int) []float64) {}
func (Local) Leads() bool                        { return true }
func (Local) Size() int                          { return 1 }
func (Local) Agree(err error) error              { return err }

// Any reports whether flag is set on some rank.
func Any(r Reducer, flag bool) bool {
	value := []float64{Indicator(flag)}
	r.Max(value)
	return value[0] > 0
}

// Indicator returns a flag as the number 0 or 1.
func Indicator(flag bool) float64 {
	if flag {
		return 1
	}
	return 0
}

// Claim is an integer, below 2⁵³ in magnitude, that must be the same on every rank.
type Claim struct {
	Name   string
	Value  int
	Digest bool // the value is a hash, which means nothing to a reader
}

// Try runs a phase that makes no collective call, and agrees on its outcome. A refused
// allocation counts as its *memory.LimitError, and any other panic as a *task.Panic.
func Try(r Reducer, phase func() error) error { return r.Agree(Catch(phase)) }

// Catch is the local half of Try, for callers that agree later. A failed callback goes on unwinding.
func Catch(phase func() error) (err error) {
	defer func() {
		value := recover()
		cause, _ := value.(error)
		if value == nil {
			return
		} else if errors.Is(cause, ErrTransport) {
			panic(value)
		} else if limit, ok := errors.AsType[*memory.LimitError](cause); ok {
			err = limit
		} else if inTask, ok := value.(*task.Panic); ok {
			err = inTask
		} else {
			err = &task.Panic{Value: value, Stack: debug.Stack()}
		}
	}()
	return phase()
}

// Lead gives every rank the leader's bits of some vectors that each has computed for itself.
func Lead(r Reducer, vectors ...[]float64) {
	if r.Size() == 1 {
		return
	}
	for k := 0; k < len(vectors) && !r.Leads(); k++ {
		arrays.Fill(vectors[k], math.Copysign(0, -1)) // x + (−0) = x for every x
	}
	r.SumPieces(len(vectors), func(k int) []float64 { return vectors[k] })
}
