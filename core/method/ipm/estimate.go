package ipm

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// estimate is what a point that need not be interior says of each entry.
type estimate struct {
	values      []float64 // v
	multipliers []float64 // the reduced cost, or y
}

// estimate borrows vectors for the iterate's values and multipliers.
func (s *Solver) estimate() estimate {
	s.system.Multiply(s.w, s.iterate.point, s.iterate.product)
	e := estimate{s.space.borrow(), s.space.borrow()}
	s.each(func(_ *task.Worker, c *chunk) {
		copy(c.of(e.values), s.values(c))
		if c.rows {
			kernel.Affine(-1, c.of(s.iterate.point), 0, c.of(e.multipliers))
		} else {
			kernel.Combine(1, c.cost, 1, c.of(s.iterate.product), c.of(e.multipliers))
		}
	})
	return e
}

// eachBound calls visit with the slack and multiplier of each bound of c, or zero for a negative one.
func (e estimate) eachBound(c *chunk, visit func(side *kernel.Bounds, k int, slack, dual float64)) {
	for i := range c.sides {
		side := &c.sides[i]
		for k, present := range side.Dual {
			if present != 0 {
				visit(side, k, max(side.Sign*(e.values[c.lo+k]-side.Bound[k]), 0), max(side.Sign*e.multipliers[c.lo+k], 0))
			}
		}
	}
}
