package ipm

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// A start that is too near the boundary for the solution's size makes the iterates crawl along it
// for hundreds of iterations. The signs are short steps while the residuals, not μ, make the gap.
const (
	crossedGap   = 1e-3 // by which the dual objective then exceeds the primal
	crawlingStep = 0.3
	// Iterates that have outgrown the start's shifts by outgrown count as cramped from shortStep on.
	outgrown  = 100
	shortStep = 0.5
	// Far from feasible, with a measure above farOff, it is sign enough that both steps
	// stay below stuckStep for stuckIterations.
	farOff          = 0.1
	stuckStep       = 0.1
	stuckIterations = 2
	// The shifts are then made this much larger, at most maxWidenings times.
	widening     = 10
	maxWidenings = 2
)

// cramped reports whether the iterates are held up by the start. It is called once an iteration.
func (s *solver) cramped() bool {
	e := &s.now
	if s.stuck++; max(e.PrimalStep, e.DualStep) >= stuckStep || e.Iteration == 0 {
		s.stuck = 0
	}
	if s.widenings == maxWidenings || e.Iteration <= s.widenedAt+1 || e.Gap <= crossedGap {
		return false
	}
	if e.DualObjective <= e.Objective {
		return s.stuck >= stuckIterations && max(e.Primal, e.Dual) > farOff
	}
	step := min(e.PrimalStep, e.DualStep)
	return step < crawlingStep || (step < shortStep && (e.primalSize > outgrown*s.room.primal || e.dualSize > outgrown*s.room.dual))
}

// widen shifts the slacks and multipliers anew.
func (s *solver) widen() {
	s.save()
	s.widenings, s.widenedAt = s.widenings+1, s.now.Iteration
	s.room = lengths{max(widening*s.room.primal, s.now.primalSize), max(widening*s.room.dual, s.now.dualSize)}
	s.each(func(_ *task.Worker, c *chunk) {
		s.eachBound(c, func(side *kernel.Bounds, k int, _, _ float64) {
			side.Slack[k] += s.room.primal
			side.Dual[k] += s.room.dual * min(farBound*s.room.primal/side.Slack[k], 1)
		})
		s.settle(c)
	})
}
