package ipm

import "cantle/core/machine/task"

// restarts tells when a start was too near the boundary for the solution's size, which makes the iterates crawl
// along it for hundreds of iterations. The signs are short steps while the residuals, not μ, make the gap.
type restarts struct {
	shift       primalDual // of the slacks and the multipliers, at the last start
	count, last int        // how many there have been, and in which iteration
	near        bool       // the gap has been small
	stuck       int        // iterations in a row whose steps were next to nothing
}

// due is called once an iteration.
func (r *restarts) due(e *residuals) bool {
	if r.stuck++; max(e.PrimalStep, e.DualStep) >= stuckStep || e.Iteration == 0 {
		r.stuck = 0
	}
	r.near = r.near || max(e.Gap, e.Complementarity) <= earnedGap
	if r.count == maxRestarts || e.Iteration <= r.last+1 || e.Gap <= crossedGap {
		return false
	}
	if r.near && min(e.PrimalStep, e.DualStep) >= blockedStep {
		return false
	}
	if e.DualObjective <= e.Objective {
		return r.stuck >= stuckIterations && max(e.Primal, e.Dual) > farOff
	}
	step := min(e.PrimalStep, e.DualStep)
	if e.primalSize > outgrown*r.shift.primal || e.dualSize > outgrown*r.shift.dual {
		return step < shortStep
	}
	if e.PrimalStep >= crawlingStep && e.primalSize < r.shift.primal {
		// The values have room and use it. Enlarged steps have crossed the objectives, and would do so again.
		return step < blockedStep
	}
	return step < crawlingStep
}

// restart shifts the slacks and multipliers anew.
func (s *Solver) restart() {
	s.save()
	r, e := &s.progress.restarts, &s.residuals
	r.count, r.last = r.count+1, e.Iteration
	r.shift = primalDual{max(shiftGrowth*r.shift.primal, e.primalSize), max(shiftGrowth*r.shift.dual, e.dualSize)}
	s.each(func(_ *task.Worker, c *chunk) {
		for _, side := range c.sides {
			for k, dual := range side.Dual {
				if dual != 0 {
					side.Slack[k] += r.shift.primal
					side.Dual[k] += r.shift.dual * min(farBound*r.shift.primal/side.Slack[k], 1)
				}
			}
		}
		s.settle(c)
	})
	s.progress.stagnation = stagnation{}
	s.evaluate()
}
