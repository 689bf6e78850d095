package reduce

import (
	"errors"
	"runtime/debug"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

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
