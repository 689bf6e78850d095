package ipm

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

const (
	// A centrality corrector aims the products into [μ/centralWidth, μ·centralWidth].
	centralWidth = 10
	// It is computed for the step ambition·α + reach (Colombo and Gondzio 2008).
	ambition = 1.5
	reach    = 0.45
	// Where k correctors are allowed, one costs about 1/k of an iteration. They go on while the
	// last has lengthened a step by worthwhileGain/k, and a step falls short of 1 by more than shortfall/k.
	worthwhileGain = 0.4
	shortfall      = 0.6
	// Mehrotra's corrector carries the centering, so at least this much of it is taken.
	leastWeight = 0.5
	// leastCentering keeps one lucky prediction from driving the iterate to the boundary.
	leastCentering = 1e-4
	// Once μ is this far below what the tolerance asks of the gap, it falls only by polishCentering
	// an iteration. Slacks would otherwise sink below rounding before the residuals are done.
	gapMargin       = 0.03
	polishCentering = 0.2
)

// lengths are a primal and a dual step length, or the two weights of a correction.
type lengths struct{ primal, dual float64 }

// toBoundary returns the longest step, up to 1, against the given fall of a slack or multiplier.
func toBoundary(fall float64) float64 { return 1 / max(fall, 1) }

// search is the state of the search for one iteration's direction.
type search struct {
	falls   lengths    // of the direction with the pending correction
	aim     kernel.Aim // of the last correction
	pending lengths    // its weights, with which the next pass adds it in
	target  float64    // σμ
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

// correctionStep is valueStep for the last correction, with the right-hand side's share.
func (s *solver) correctionStep(w *task.Worker, c *chunk) []float64 {
	if !c.rows {
		return c.of(s.correction)
	}
	dv := task.Local[scratch](w).a[:c.hi-c.lo]
	kernel.MultiplyAdd(c.of(s.correction), s.inverseThetaOf(c), c.of(s.rhs), dv)
	return dv
}

// predict completes the affine-scaling direction in s.direction, and chooses the target μ from
// how far that direction gets. It notes the harm of regularization, and reports false if the direction is not finite.
func (s *solver) predict() (d search, ok bool) {
	t := s.sweep(2, 4, func(w *task.Worker, c *chunk, t *tally) {
		if len(c.sides) > 0 {
			dv := s.valueStep(w, c, s.direction)
			for k := range c.sides {
				slackFall, dualFall, linear, cross := c.sides[k].Predict(dv, c.Weight)
				t.note(0, slackFall)
				t.note(1, dualFall)
				t.sum[0] += linear
				t.sum[1] += cross
			}
		}
		if largest := kernel.Largest(c.of(s.direction)); c.rows {
			t.note(3, largest)
		} else {
			t.note(2, largest)
		}
	})
	s.regularization.noteHarm(lengths{t.max[2], t.max[3]}, s.acceptable)
	d.falls = s.coupled(lengths{t.max[0], t.max[1]})
	if s.pairs > 0 {
		step, mu := d.steps(), s.now.Mu
		linear, cross := t.sum[0]/s.pairs, t.sum[1]/s.pairs
		reached := mu + step.primal*linear - step.dual*(mu+linear) + step.primal*step.dual*cross
		d.target = mu * min(max(math.Pow(max(reached, 0)/mu, 3), leastCentering), 1)
		enough := gapMargin * s.Tolerance * (1 + math.Abs(s.now.Objective)) / s.pairs
		d.target = max(d.target, min(enough, polishCentering*mu))
	}
	return d, kernel.Finite(t.sum[0] + t.sum[1])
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
	s.solveCorrection(d, kernel.Aim{Primal: 1, Dual: 1, Least: d.target, Most: d.target, Limit: math.Inf(1)})
	s.weigh(d, true)
	longStep, gain := 1-shortfall/float64(s.correctors), 1+worthwhileGain/float64(s.correctors)
	for range s.correctors {
		before := d.steps()
		if min(before.primal, before.dual) >= longStep {
			return
		}
		primal, dual := min(ambition*before.primal+reach, 1), min(ambition*before.dual+reach, 1)
		most := d.target * centralWidth
		if !s.solveCorrection(d, kernel.Aim{Primal: primal, Dual: dual, Least: d.target / centralWidth, Most: most, Limit: most}) {
			return
		}
		s.weigh(d, false)
		if after := d.steps(); after.primal < gain*before.primal && after.dual < gain*before.dual {
			return
		}
	}
}

// solveCorrection solves into s.correction for the change of products that aim asks for.
func (s *solver) solveCorrection(d *search, aim kernel.Aim) (accurate bool) {
	s.each(func(w *task.Worker, c *chunk) {
		s.absorb(w, c, d)
		force := c.of(s.correction) // which is in the cache by now, unlike s.rhs
		clear(force)
		for k := range c.sides {
			c.sides[k].AddForce(aim, force)
		}
		if c.rows && len(c.sides) > 0 {
			kernel.Multiply(force, s.inverseThetaOf(c), force)
		}
	})
	s.rhs, s.correction = s.correction, s.rhs
	d.aim, d.pending = aim, lengths{}
	return s.solveNewton(s.correction).Final <= ruinousError
}

// absorb adds the pending correction to the direction.
func (s *solver) absorb(w *task.Worker, c *chunk, d *search) {
	if d.pending == (lengths{}) {
		return
	}
	if len(c.sides) > 0 {
		dv := s.correctionStep(w, c)
		for k := range c.sides {
			c.sides[k].Absorb(d.aim, dv, d.pending.primal, d.pending.dual)
		}
	}
	kernel.Combine(d.pending.along(c), c.of(s.correction), 1, c.of(s.direction), c.of(s.direction))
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
		dv := s.correctionStep(w, c)
		for k := range c.sides {
			slackFalls, dualFalls, sum := c.sides[k].Falls(d.aim, dv, weights, task.Local[scratch](w).b[:])
			t.sum[0] += sum
			for i := range weights {
				t.note(i, slackFalls[i])
				t.note(kernel.Weights+i, dualFalls[i])
			}
		}
	})
	if !kernel.Finite(t.sum[0]) {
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
