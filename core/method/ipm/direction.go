package ipm

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// toBoundary returns the longest step, up to 1, against the ratio of a ratio test.
func toBoundary(ratio float64) float64 { return 1 / max(ratio, 1) }

// direction is an iteration's step. Those of the slacks and their multipliers are in the chunks.
type direction struct {
	step    []float64  // (dx, −dy), without the pending correction
	ratios  primalDual // of the ratio test, with it
	sigmaMu float64    // the μ that is aimed at

	correction []float64     // the last one's (dx, −dy)
	target     kernel.Target // what it is for
	pending    primalDual    // its weights, with which the next pass adds it in
}

func (d *direction) steps() primalDual {
	return primalDual{toBoundary(d.ratios.primal), toBoundary(d.ratios.dual)}
}

// valueStep returns dv for the entries of c, given a solution of the Newton system. For rows it
// leaves out the right-hand side's share.
func (s *Solver) valueStep(w *task.Worker, c *chunk, solution []float64) []float64 {
	if !c.rows {
		return c.of(solution)
	}
	dv := task.Local[scratch](w).a[:c.hi-c.lo]
	kernel.Multiply(c.of(solution), s.inverseThetaOf(c), dv)
	return dv
}

// correctionStep is valueStep for the last correction, with the right-hand side's share.
func (s *Solver) correctionStep(w *task.Worker, c *chunk, d *direction) []float64 {
	if !c.rows {
		return c.of(d.correction)
	}
	dv := task.Local[scratch](w).a[:c.hi-c.lo]
	kernel.MultiplyAdd(c.of(d.correction), s.inverseThetaOf(c), c.of(s.linear.rhs), dv)
	return dv
}

// predict completes the affine-scaling direction from d.step, and chooses σμ from how far that
// direction gets. It also notes the error that regularization makes.
func (s *Solver) predict(d *direction) (finite bool) {
	t := s.tally(2, 4, func(w *task.Worker, c *chunk, t *tally) {
		if len(c.sides) > 0 {
			dv := s.valueStep(w, c, d.step)
			for k := range c.sides {
				slackRatio, dualRatio, linear, cross := c.sides[k].Predict(dv, c.Weight)
				t.note(0, slackRatio)
				t.note(1, dualRatio)
				t.sum[0] += linear
				t.sum[1] += cross
			}
		}
		if largest := kernel.Largest(c.of(d.step)); c.rows {
			t.note(3, largest)
		} else {
			t.note(2, largest)
		}
	})
	s.linear.regularization.noteBias(primalDual{t.max[2], t.max[3]}, s.linear.acceptable)
	d.ratios = s.commonRatio(primalDual{t.max[0], t.max[1]})
	if s.census.pairs > 0 {
		step, mu := d.steps(), s.residuals.Mu
		linear, cross := t.sum[0]/s.census.pairs, t.sum[1]/s.census.pairs
		reached := mu + step.primal*linear - step.dual*(mu+linear) + step.primal*step.dual*cross
		d.sigmaMu = mu * min(max(math.Pow(max(reached, 0)/mu, 3), leastCentering), 1)
		enough := gapMargin * s.Tolerance * (1 + math.Abs(s.residuals.Objective)) / s.census.pairs
		d.sigmaMu = max(d.sigmaMu, min(enough, polishCentering*mu))
	}
	return kernel.Finite(t.sum[0] + t.sum[1])
}

// correct improves the predictor with Mehrotra's corrector, and then with Gondzio's while they pay.
func (s *Solver) correct(d *direction) {
	if s.census.pairs == 0 {
		return
	}
	s.solveCorrection(d, kernel.Target{Primal: 1, Dual: 1, Least: d.sigmaMu, Most: d.sigmaMu, Limit: math.Inf(1)})
	s.weigh(d, true)
	longStep, gain := 1-shortfall/float64(s.rule.correctors), 1+worthwhileGain/float64(s.rule.correctors)
	for range s.rule.correctors {
		before := d.steps()
		if min(before.primal, before.dual) >= longStep {
			return
		}
		primal, dual := min(ambition*before.primal+reach, 1), min(ambition*before.dual+reach, 1)
		most := d.sigmaMu * centralWidth
		if !s.solveCorrection(d, kernel.Target{Primal: primal, Dual: dual, Least: d.sigmaMu / centralWidth, Most: most, Limit: most}) {
			return
		}
		s.weigh(d, false)
		if after := d.steps(); after.primal < gain*before.primal && after.dual < gain*before.dual {
			return
		}
	}
}

// solveCorrection solves into d.correction for the change of products that target asks for.
func (s *Solver) solveCorrection(d *direction, target kernel.Target) (accurate bool) {
	s.each(func(w *task.Worker, c *chunk) {
		s.absorb(w, c, d)
		rhs := c.of(d.correction) // which is spent, and in the cache by now
		clear(rhs)
		for k := range c.sides {
			c.sides[k].AddRHS(target, rhs)
		}
		if c.rows && len(c.sides) > 0 {
			kernel.Multiply(rhs, s.inverseThetaOf(c), rhs)
		}
	})
	s.linear.rhs, d.correction = d.correction, s.linear.rhs // the two change owners
	d.target, d.pending = target, primalDual{}
	return s.solveKKT(d.correction).Final <= ruinousError
}

// absorb adds the pending correction to the direction.
func (s *Solver) absorb(w *task.Worker, c *chunk, d *direction) {
	if d.pending == (primalDual{}) {
		return
	}
	if len(c.sides) > 0 {
		dv := s.correctionStep(w, c, d)
		for k := range c.sides {
			c.sides[k].Absorb(d.target, dv, d.pending.primal, d.pending.dual)
		}
	}
	kernel.Combine(d.pending.along(c), c.of(d.correction), 1, c.of(d.step), c.of(d.step))
}

// along returns the length that applies to point in c: x is primal, and y dual.
func (l primalDual) along(c *chunk) float64 {
	if c.rows {
		return l.dual
	}
	return l.primal
}

// weigh chooses how much of the correction to take, on each side the multiple that allows the
// longest step, and the larger of equals. A required correction is never dropped altogether.
func (s *Solver) weigh(d *direction, required bool) {
	var weights [kernel.Weights]float64
	step := d.steps()
	least := step.primal * step.dual
	if required {
		least = max(least, leastWeight)
	}
	for i := range weights {
		weights[i] = 1 - (1-least)*float64(i)/(kernel.Weights-1)
	}
	t := s.tally(1, 2*kernel.Weights, func(w *task.Worker, c *chunk, t *tally) {
		if len(c.sides) == 0 {
			return
		}
		dv := s.correctionStep(w, c, d)
		for k := range c.sides {
			slackRatios, dualRatios, sum := c.sides[k].Ratios(d.target, dv, weights, task.Local[scratch](w).b[:])
			t.sum[0] += sum
			for i := range weights {
				t.note(i, slackRatios[i])
				t.note(kernel.Weights+i, dualRatios[i])
			}
		}
	})
	if !kernel.Finite(t.sum[0]) {
		return
	}
	if required {
		d.ratios = primalDual{math.Inf(1), math.Inf(1)}
	}
	for i, weight := range weights {
		ratios := s.commonRatio(primalDual{t.max[i], t.max[kernel.Weights+i]})
		if max(ratios.primal, 1) < max(d.ratios.primal, 1) {
			d.ratios.primal, d.pending.primal = ratios.primal, weight
		}
		if max(ratios.dual, 1) < max(d.ratios.dual, 1) {
			d.ratios.dual, d.pending.dual = ratios.dual, weight
		}
	}
}
