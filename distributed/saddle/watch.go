package saddle

import (
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/distributed/comm"
)

// watch keeps a rank that has failed in step with the others. The rank skips its local work
// but goes on making the collective calls, until a flag on one of them has told everyone.
type watch struct {
	w       *task.Worker
	world   *comm.Comm
	failure error
	// unstoppable is for work too short to be worth stopping.
	unstoppable bool
}

// try runs local work, unless some has failed, and records its error or panic.
func (g *watch) try(work func() error) {
	if g.failure == nil {
		g.failure = reduce.Catch(work)
	}
}

// do is try for work that returns no error.
func (g *watch) do(work func()) { g.try(func() error { work(); return nil }) }

// flag returns 1 if this rank has failed or been stopped, and otherwise 0.
func (g *watch) flag() float64 {
	if !g.unstoppable {
		g.try(g.w.Err)
	}
	return reduce.Indicator(g.failure != nil)
}

// settle returns the common error, given a sum of flags that is not zero on every rank or on none.
func (g *watch) settle(flags float64) error {
	if flags == 0 {
		return nil
	}
	return g.world.Agree(g.failure)
}

// sum adds message across the ranks, with the flag in its last element.
func (g *watch) sum(message []float64) error {
	last := len(message) - 1
	message[last] = g.flag()
	g.world.Sum(message)
	return g.settle(message[last])
}

// agree returns the common error now.
func (g *watch) agree() error {
	g.flag()
	return g.world.Agree(g.failure)
}
