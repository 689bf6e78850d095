package lanes

import (
	"sync/atomic"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Workspace is the scratch space of all batches: one share for each that can run at once.
type Workspace struct {
	shares []share
}

type share struct {
	taken atomic.Bool
	space []kernel.Lane
	scratch
	job                     panelJob
	solveStrip, updateStrip func(*task.Worker, int) // the job's methods, bound once
	_                       [64]byte                // keeps the flags of neighbours apart
}

// scratch is a share, cut to the sizes of one plan.
type scratch struct {
	stack             []kernel.Lane // with the border's columns and a panel above it
	positions         []kernel.Lane // a vector by position, or the pivots' magnitudes by turn
	columns           []kernel.Lane
	weighted          []kernel.Lane // by slot
	border, borderSum []kernel.Lane
	restSum           []kernel.Lane // over the groups
}

func (p *Plan) scratchSizes() [7]int {
	return [...]int{p.space(), p.order(), p.columns, p.values, p.form.Border, p.form.Border, p.rest.Entries()}
}

// Reserve sizes the workspace for this many concurrent batches of any of the plans.
func (ws *Workspace) Reserve(arena *memory.Arena, plans []*Plan, concurrent int) (err error) {
	defer memory.Recover(&err)
	space := 0
	for _, p := range plans {
		sizes := p.scratchSizes()
		space = max(space, arrays.Sum(sizes[:]))
	}
	ws.shares = make([]share, concurrent)
	for k := range ws.shares {
		s := &ws.shares[k]
		s.space, s.solveStrip, s.updateStrip = memory.Make[kernel.Lane](arena, space), s.job.solve, s.job.update
	}
	return nil
}

// acquire takes a free share, the worker's usual one if it can. One is always free.
func (ws *Workspace) acquire(w *task.Worker, p *Plan) *share {
	for k := w.ID(); ; k++ {
		s := &ws.shares[k%len(ws.shares)]
		if !s.taken.CompareAndSwap(false, true) {
			continue
		}
		space, sizes := s.space, p.scratchSizes()
		for i, vector := range [...]*[]kernel.Lane{&s.stack, &s.positions, &s.columns, &s.weighted, &s.border, &s.borderSum, &s.restSum} {
			*vector = carve(&space, sizes[i])
		}
		return s
	}
}

func (s *share) release() { s.taken.Store(false) }
