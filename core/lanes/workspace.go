package lanes

import (
	"sync/atomic"

	"cantle/core/kernel"
	"cantle/core/memory"
	"cantle/core/task"
)

// Workspace is the scratch space of all batches: one share for each that can run at once.
type Workspace struct {
	shares []share
}

type share struct {
	taken atomic.Bool
	work  []kernel.Lane // zero between uses, so that a dense column needs no clearing
	space []kernel.Lane
	scratch
	_ [64]byte // keeps the flags of neighbours apart
}

// scratch is a share, cut to the sizes of one plan.
type scratch struct {
	filled            []kernel.Lane // the factor and the rest
	pivots            []kernel.Lane // D, or a vector by position
	columns           []kernel.Lane
	weighted          []kernel.Lane // by slot
	border, borderSum []kernel.Lane
	// restSpace is the lanes' sum of Schur complements or, with a top, each lane's own values in turn.
	restSpace []kernel.Lane
}

func (p *Plan) scratchSizes() [7]int {
	return [...]int{len(p.filled.rows), p.order(), p.columns, p.values, p.form.Border, p.form.Border, p.rest.Entries()}
}

// Reserve sizes the workspace for this many concurrent batches of any of the plans.
func (ws *Workspace) Reserve(arena *memory.Arena, plans []*Plan, concurrent int) (err error) {
	defer memory.Recover(&err)
	work, space := 0, 0
	for _, p := range plans {
		total := 0
		for _, size := range p.scratchSizes() {
			total += size
		}
		work, space = max(work, p.order()), max(space, total)
	}
	ws.shares = make([]share, concurrent)
	for k := range ws.shares {
		ws.shares[k].work, ws.shares[k].space = memory.Make[kernel.Lane](arena, work), memory.Make[kernel.Lane](arena, space)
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
		for i, vector := range [...]*[]kernel.Lane{&s.filled, &s.pivots, &s.columns, &s.weighted, &s.border, &s.borderSum, &s.restSpace} {
			*vector = carve(&space, sizes[i])
		}
		return s
	}
}

func (s *share) release() { s.taken.Store(false) }
