// Package inprocess runs ranks as goroutines of one process, for tests and simulation.
//
// Where MPI would hang or corrupt memory, it reports an error: on collectives that do not
// match, and on ranks that wait for one that has returned or waits elsewhere.
package inprocess

import (
	"errors"
	"fmt"
	"runtime/debug"
	"sync"

	"cantle/core/machine/reduce"
	"cantle/distributed/comm"
)

// ErrInjected is the error of the callback that Config.FailCall makes fail.
var ErrInjected = errors.New("injected failure")

// Config describes a run.
type Config struct {
	Ranks         int
	AllreduceOnly bool // leave the optional callbacks out
	MaxCount      int  // as in comm.Table; a longer message is a fault
	// Callback number FailCall of rank FailRank fails, counting from 1.
	FailRank, FailCall int
	// Edit, if set, may change each table before it is used, those from Split included.
	Edit func(table *comm.Table)
	// Observe, if set, makes the ranks take turns so that each can be timed, and is given every
	// collective as it completes. It runs in the turn of the last rank to arrive.
	Observe func(Collective)
}

// Traffic counts callbacks, and the bytes that a rank hands to them for sending: all of a
// reduction's input, a root's broadcast, its piece of a gather, its pieces for other ranks.
type Traffic struct {
	Calls int
	Bytes int64
}

// Rank is the outcome on one rank.
type Rank struct {
	Err        error // what the body returned, or the transport error with which it unwound
	Traffic          // over all callbacks
	ByCallback map[string]Traffic
	Unfreed    int // communicators split and not freed
}

// Result is the outcome of a run.
type Result struct {
	Ranks []Rank
	// Fault is the first misuse: a mismatch, a deadlock, a panic, a callback after a failed one.
	Fault error
}

// Err returns the fault, or else the error of the lowest rank that has one.
func (r Result) Err() error {
	if r.Fault != nil {
		return r.Fault
	}
	for rank, outcome := range r.Ranks {
		if outcome.Err != nil {
			return fmt.Errorf("on rank %d: %w", rank, outcome.Err)
		}
	}
	return nil
}

// Run calls body on each rank's own goroutine, and waits for all of them.
func Run(config Config, body func(c *comm.Comm) error) Result {
	w := newWorld(config)
	everyone := w.newGroup(config.Ranks)
	var ranks sync.WaitGroup
	for rank := range config.Ranks {
		ranks.Go(func() {
			w.turns.begin()
			defer w.turns.end()
			defer w.leave()
			w.ranks[rank].Err = w.enter(member{everyone, rank, rank}, body)
		})
	}
	ranks.Wait()
	return Result{Ranks: w.ranks, Fault: w.fault}
}

func (w *world) enter(m member, body func(c *comm.Comm) error) (err error) {
	defer func() {
		value := recover()
		if value == nil {
			return
		}
		if err, _ = value.(error); !errors.Is(err, reduce.ErrTransport) {
			err = fmt.Errorf("rank %d panicked: %v\n%s", m.worldRank, value, debug.Stack())
			w.mutex.Lock()
			defer w.mutex.Unlock()
			w.report(err)
		}
	}()
	c, err := comm.New(m.table())
	if err != nil {
		return err
	}
	return body(c)
}
