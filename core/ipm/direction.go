package ipm

import (
	"math"

	"cantle/core/kernel"
	"cantle/core/task"
)

const (
	// A centrality corrector aims the products into [μ/centralWidth, μ·centralWidth].
	centralWidth = 10
	// It is computed for the step ambition·α + reach (Colombo and Gondzio 2008).
	ambition = 1.5
	reach    = 0.3
	// Correctors go on while one lengthens a step by this factor.
	worthwhileGain = 1.01
	// A step this long needs no corrector.
	longStep = 0.9
	// Mehrotra's corrector carries the centering, so at least this much of it is taken.
	leastWeight = 0.5
	// leastCentering keeps one lucky prediction from driving the iterate to the boundary.
	leastCentering = 1e-4
	// Once μ is this far below what the tolerance asks of the gap, it falls only by polishCentering
	// an iteration. Slacks would otherwise sink below rounding before the residuals are done.
	gapMargin       = 0.03
	polishCentering = 0.2
	// A step goes a fraction of the way to the boundary: the less, the more it is blocked.
	leastFraction = 0.9
	mostFraction  = 0.9999
)

// lengths are a primal and a dual step length, or the two weights of a correction.
type lengths struct{ primal, dual float64 }

// toBoundary returns the longest step, up to 1, against the given fall of a slack or multiplier.
func toBoundary(fall float64) float64 { return 1 / max(fall, 1) }

// search is the state of the search for one iteration's direction.
type search struct {
	falls   lengths // of the direction with the pending correction
	pending lengths // weights of the last correction, which the next pass adds in
	target  float64 // σμ
}

func (d *search) steps() lengths {
	return lengths{toBoundary(d.falls.primal), toBoundary(d.falls.dual)}
}

// valueStep returns dv for the entries of c, given a solution of the Newton system. For rows it
// leaves out the right-hand side's share.
func (s *solver) valueStep(w *task.Worker, c *chunk, solution []float64) []float64 {
	if !c.rows {
		return c.of(solution)
	}
	dv := task.Local[scratch](w).a[:c.hi-c.lo]
	kernel.Multiply(c.of(solution), s.inverseThetaOf(c), dv)
	return dv
}

// predict completes the affine-scaling direction in s.direction, and chooses the target μ from
// how far that direction gets. It reports false if the direction is not finite.
func (s *solver) predict() (d search, ok bool) {
	t := s.sweep(2, 2, func(w *task.Worker, c *chunk, t *tally) {
		if len(c.sides) == 0 {
			return
		}
		dv := s.valueStep(w, c, s.direction)
		for k := range c.sides {
			slackFall, dualFall, linear, cross := c.sides[k].Predict(dv, c.weight)
			t.note(0, slackFall)
			t.note(1, dualFall)
			t.sum[0] += linear
			t.sum[1] += cross
		}
	})
	d.falls = s.coupled(lengths{t.max[0], t.max[1]})
	if s.pairs > 0 {
		step, mu := d.steps(), s.now.Mu
		linear, cross := t.sum[0]/s.pairs, t.sum[1]/s.pairs
		reached := mu + step.primal*linear - step.dual*(mu+linear) + step.primal*step.dual*cross
		d.target = mu * min(max(math.Pow(max(reached, 0)/mu, 3), leastCentering), 1)
		enough := gapMargin * s.Tolerance * (1 + math.Abs(s.now.Objective)) / s.pairs
		d.target = max(d.target, min(enough, polishCentering*mu))
	}
	return d, finite(t.sum[0] + t.sum[1])
}

// coupled makes the two falls equal for a QP that has resisted. Its dual residual depends on
// both steps, so unequal ones, though mostly faster, need not reduce it.
func (s *solver) coupled(falls lengths) lengths {
	if s.quadratic && s.Cautious {
		both := max(falls.primal, falls.dual)
		return lengths{both, both}
	}
	return falls
}

// correct improves the predictor with Mehrotra's corrector, and then with Gondzio's while they pay.
func (s *solver) correct(d *search) {
	if s.pairs == 0 {
		return
	}
	s.solveCorrection(d, func(side *kernel.Bounds, force []float64) { side.AimMehrotra(d.target, force) })
	s.weigh(d, true)
	for range s.correctors {
		before := d.steps()
		if min(before.primal, before.dual) >= longStep {
			return
		}
		primal, dual := min(ambition*before.primal+reach, 1), min(ambition*before.dual+reach, 1)
		if !s.solveCorrection(d, func(side *kernel.Bounds, force []float64) {
			side.AimGondzio(primal, dual, d.target/centralWidth, d.target*centralWidth, force)
		}) {
			return
		}
		s.weigh(d, false)
		if after := d.steps(); after.primal < worthwhileGain*before.primal && after.dual < worthwhileGain*before.dual {
			return
		}
	}
}

// solveCorrection solves into s.correction for the change of products that aim asks for.
func (s *solver) solveCorrection(d *search, aim func(side *kernel.Bounds, force []float64)) (accurate bool) {
	s.each(func(_ *task.Worker, c *chunk) {
		s.absorb(c, d.pending)
		force := c.of(s.rhs)
		clear(force)
		for k := range c.sides {
			aim(&c.sides[k], force)
		}
		if c.rows && len(c.sides) > 0 {
			kernel.Multiply(force, s.inverseThetaOf(c), force)
		}
	})
	d.pending = lengths{}
	return s.solveNewton(s.correction).Final <= ruinousError
}

// absorb adds a weighted correction to the direction.
func (s *solver) absorb(c *chunk, weights lengths) {
	if weights == (lengths{}) {
		return
	}
	for k := range c.sides {
		c.sides[k].Absorb(weights.primal, weights.dual)
	}
	kernel.Axpy(weights.along(c), c.of(s.correction), c.of(s.direction))
}

// along returns the length that applies to point in c: x is primal, and y dual.
func (l lengths) along(c *chunk) float64 {
	if c.rows {
		return l.dual
	}
	return l.primal
}

// weigh chooses how much of the correction to take, on each side the multiple that allows the
// longest step, and the larger of equals. A required correction is never dropped altogether.
func (s *solver) weigh(d *search, required bool) {
	var weights [kernel.Weights]float64
	step := d.steps()
	least := step.primal * step.dual
	if required {
		least = max(least, leastWeight)
	}
	for i := range weights {
		weights[i] = 1 - (1-least)*float64(i)/(kernel.Weights-1)
	}
	t := s.sweep(1, 2*kernel.Weights, func(w *task.Worker, c *chunk, t *tally) {
		if len(c.sides) == 0 {
			return
		}
		dv := s.valueStep(w, c, s.correction)
		if c.rows {
			kernel.Axpy(1, c.of(s.rhs), dv)
		}
		t.sum[0] += kernel.Dot(dv, c.weight)
		for k := range c.sides {
			slackFalls, dualFalls := c.sides[k].Correct(dv, weights)
			for i := range weights {
				t.note(i, slackFalls[i])
				t.note(kernel.Weights+i, dualFalls[i])
			}
		}
	})
	if !finite(t.sum[0]) {
		return
	}
	if required {
		d.falls = lengths{math.Inf(1), math.Inf(1)}
	}
	for i, weight := range weights {
		falls := s.coupled(lengths{t.max[i], t.max[kernel.Weights+i]})
		if max(falls.primal, 1) < max(d.falls.primal, 1) {
			d.falls.primal, d.pending.primal = falls.primal, weight
		}
		if max(falls.dual, 1) < max(d.falls.dual, 1) {
			d.falls.dual, d.pending.dual = falls.dual, weight
		}
	}
}

// advance moves the iterate along the direction, stopping short of the boundary.
func (s *solver) advance(d *search) {
	full := d.steps()
	fraction := leastFraction + (mostFraction-leastFraction)*min(full.primal, full.dual)
	step := lengths{toBoundary(d.falls.primal / fraction), toBoundary(d.falls.dual / fraction)}
	s.each(func(_ *task.Worker, c *chunk) {
		s.absorb(c, d.pending)
		for k := range c.sides {
			c.sides[k].Advance(step.primal, step.dual)
		}
		kernel.Axpy(step.along(c), c.of(s.direction), c.of(s.point))
		s.settle(c)
	})
	s.now.PrimalStep, s.now.DualStep = step.primal, step.dual
}

// settle restores what rounding would let drift: a fixed column is at its bound, and an
// inequality's y is the sum of its signed multipliers.
func (s *solver) settle(c *chunk) {
	point, lower, upper := c.of(s.point), c.of(s.lower), c.of(s.upper)
	if !c.rows {
		for _, k := range c.fixed {
			point[k] = lower[k]
		}
		return
	}
	if len(c.fixed) == len(point) {
		return
	}
	for k := range point {
		if lower[k] != upper[k] {
			point[k] = 0
		}
	}
	for k := range c.sides {
		c.sides[k].AddMultipliers(point, -1)
	}
}
