package ipm

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

const (
	// A step goes a fraction of the way to the boundary: the less, the more it is blocked.
	leastFraction = 0.9
	mostFraction  = 0.9999

	// Among many bounds it is a few that block a step, so a short step α is stretched past them, to
	// min(stretch·α + extension, longestStretched). Those few stop short, at a floor,
	// and what they lack joins the residuals. Stretching further crushes the same entries again and again.
	stretch          = 1.5
	extension        = 0.2
	longestStretched = 0.9
	// A step that is next to nothing has a direction that is wrong, not one that a few bounds block.
	mostStretch = 20
	// The floor is leastFloor + floorShare·(1 − α) of an entry's value: no entry falls much faster than μ.
	leastFloor = 0.04
	floorShare = 0.8
	// An iterate that nears the boundary long before it is feasible gets stuck there. So steps are
	// not stretched once a residual has fallen this many times less than μ,
	mostLag = 300
	// nor after this many iterations without progress.
	stretchPatience = 2
)

// stride returns how far the slacks or the multipliers move, given the step that keeps them all positive.
func stride(step float64, stretched bool) kernel.Stride {
	if longer := min(stretch*step+extension, mostStretch*step, longestStretched); stretched && longer > step {
		return kernel.Stride{Length: longer, Floor: leastFloor + floorShare*(1-longer)}
	}
	return kernel.Stride{Length: step}
}

// lag returns the residuals over μ, relative to their values at the start.
func (s *solver) lag() lengths {
	e := &s.now
	if e.Iteration == 0 { // a start may be feasible, and is then allowed residuals of a central slack's size
		balance := math.Sqrt(e.dualSize / e.primalSize)
		s.firstLag = lengths{max(e.primalResidual, math.Sqrt(e.Mu)/balance) / e.Mu, max(e.dualResidual, math.Sqrt(e.Mu)*balance) / e.Mu}
	}
	unit := e.Mu * s.blocks // the largest residual is that of one scenario among many
	return lengths{e.primalResidual / unit / s.firstLag.primal, e.dualResidual / unit / s.firstLag.dual}
}

var zeros [chunkSize]float64

// advance moves the iterate along the direction.
func (s *solver) advance(d *search, stretched bool) {
	full := d.steps()
	fraction := leastFraction + (mostFraction-leastFraction)*min(full.primal, full.dual)
	lag := s.lag()
	slacks := stride(toBoundary(d.falls.primal/fraction), stretched && lag.primal <= mostLag)
	duals := stride(toBoundary(d.falls.dual/fraction), stretched && lag.dual <= mostLag)
	step := lengths{slacks.Length, duals.Length}
	s.eachToTheEnd(func(w *task.Worker, c *chunk) {
		if s.best.due {
			s.saveChunk(c)
		}
		if w.Err() != nil { // the step is abandoned, and only the snapshot is of use
			return
		}
		point := c.of(s.point)
		kernel.Combine(step.along(c), c.of(s.direction), 1, point, point)
		if d.pending == (lengths{}) { // the correction was dropped, and need not be finite
			for k := range c.sides {
				c.sides[k].Advance(kernel.Aim{}, zeros[:len(point)], 0, 0, slacks, duals)
			}
		} else {
			for k := range c.sides {
				c.sides[k].Advance(d.aim, s.correctionStep(w, c), d.pending.primal, d.pending.dual, slacks, duals)
			}
			kernel.Combine(step.along(c)*d.pending.along(c), c.of(s.correction), 1, point, point)
		}
		s.settle(c)
	})
	s.best.due = false
	s.now.PrimalStep, s.now.DualStep = step.primal, step.dual
}

// settle restores what rounding would let drift: a fixed column is at its bound, and an
// inequality's y is the sum of its signed multipliers.
func (s *solver) settle(c *chunk) {
	point := c.of(s.point)
	for _, k := range c.fixed {
		point[k] = c.Lower[k]
	}
	if !c.rows {
		return
	}
	c.KeepEquations(point)
	for k := range c.sides {
		c.sides[k].AddMultipliers(point, -1)
	}
}
