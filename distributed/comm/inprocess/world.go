package inprocess

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"
)

// errAborted releases the ranks that wait for one whose callback was made to fail, as a host would.
var errAborted = errors.New("aborted after another rank's failure")

// world is the state of a run. One mutex guards it, and that of its groups.
type world struct {
	config  Config
	mutex   sync.Mutex
	ranks   []Rank
	waiting []*call // by rank; nil while it runs and after it has returned
	failed  []bool  // whether a callback has returned an error to the rank
	running int     // ranks that neither wait nor have returned
	abort   error   // once set, every callback fails with it
	fault   error
	turns   *turns // nil unless the run is observed
}

// group is a communicator: the calls that its ranks have made to the current collective.
type group struct {
	world   *world
	calls   []*call
	arrived int
	sums    []float64
}

// member is one rank's view of a group.
type member struct {
	*group
	rank, worldRank int
}

// call is one rank's part in a collective.
type call struct {
	name      string
	shape     string // the arguments that all ranks must share
	sent      int    // values, for the traffic count
	longest   int    // values in the longer buffer
	arguments any
	perform   func(g *group) error // run once, by the last rank to arrive
	worldRank int
	busy      time.Duration // of the rank, since its previous call
	done      chan error
}

func newWorld(config Config) *world {
	n := config.Ranks
	w := &world{config: config, ranks: make([]Rank, n), waiting: make([]*call, n), failed: make([]bool, n), running: n}
	for rank := range w.ranks {
		w.ranks[rank].ByCallback = map[string]Traffic{}
	}
	if config.Observe != nil {
		w.turns = new(turns)
	}
	return w
}

func (w *world) newGroup(size int) *group { return &group{world: w, calls: make([]*call, size)} }

// join returns when the collective is complete or has failed.
func (m member) join(c *call) error {
	turns := m.world.turns
	c.busy, c.worldRank, c.done = turns.elapsed(), m.worldRank, make(chan error, 1)
	m.arrive(c)
	turns.end()
	defer turns.begin()
	return <-c.done
}

func (m member) arrive(c *call) {
	w := m.world
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.running--
	if err := w.admit(c); err != nil {
		w.release(c, err)
		return
	}
	m.calls[m.rank], w.waiting[c.worldRank] = c, c
	if m.arrived++; m.arrived == len(m.calls) {
		m.complete()
	}
	w.detectDeadlock()
}

// admit counts a call, and returns the error with which it fails at once, if any.
func (w *world) admit(c *call) error {
	rank := &w.ranks[c.worldRank]
	bytes, before := 8*int64(c.sent), rank.ByCallback[c.name]
	rank.Traffic = Traffic{rank.Calls + 1, rank.Bytes + bytes}
	rank.ByCallback[c.name] = Traffic{before.Calls + 1, before.Bytes + bytes}
	switch config := w.config; {
	case w.failed[c.worldRank]:
		w.report(fmt.Errorf("rank %d called %s after a failed callback", c.worldRank, c.name))
	case config.MaxCount > 0 && c.longest > max(config.MaxCount, config.Ranks):
		w.report(fmt.Errorf("rank %d passed %d values to %s, over the limit of %d", c.worldRank, c.longest, c.name, config.MaxCount))
	case c.worldRank == config.FailRank && rank.Calls == config.FailCall:
		return ErrInjected
	}
	return w.abort
}

func (g *group) complete() {
	first := g.calls[0]
	for _, c := range g.calls {
		if c.name != first.name || c.shape != first.shape {
			g.world.report(fmt.Errorf("mismatched collectives: %v, but %v", first, c))
			return
		}
	}
	if err := first.perform(g); err != nil {
		g.world.report(err)
		return
	}
	g.arrived = 0
	g.observe()
	for _, c := range g.calls {
		g.world.release(c, nil)
	}
}

func (c *call) String() string {
	return fmt.Sprintf("rank %d is in %s(%s)", c.worldRank, c.name, c.shape)
}

func (w *world) release(c *call, err error) {
	w.waiting[c.worldRank] = nil
	w.failed[c.worldRank] = err != nil
	w.running++
	c.done <- err
}

func (w *world) leave() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.running--
	w.detectDeadlock()
}

// detectDeadlock ends the run if some ranks wait and none is left to release them.
func (w *world) detectDeadlock() {
	if w.running > 0 {
		return
	}
	var states []string
	stuck, excused := false, false
	for rank, c := range w.waiting {
		excused = excused || w.failed[rank]
		if c == nil {
			states = append(states, fmt.Sprintf("rank %d has returned", rank))
		} else {
			states, stuck = append(states, c.String()), true
		}
	}
	if stuck && excused {
		w.abortAll(errAborted)
	} else if stuck {
		w.report(fmt.Errorf("deadlock: %s", strings.Join(states, "; ")))
	}
}

// report records a misuse and ends the run.
func (w *world) report(fault error) {
	if w.fault == nil {
		w.fault = fault
	}
	w.abortAll(fault)
}

func (w *world) abortAll(err error) {
	w.abort = err
	for _, c := range w.waiting {
		if c != nil {
			w.release(c, err)
		}
	}
}
