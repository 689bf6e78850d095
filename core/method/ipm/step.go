package ipm

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// stepRule is what the choice of a direction and a step keeps from one iteration to the next.
type stepRule struct {
	correctors         int        // the most centrality correctors
	firstInfeasibility primalDual // the residuals over μ at the start
}

// correctorsWorth returns how many centrality correctors an iteration may try: more when a
// factorization costs many solves (Gondzio 1996).
func correctorsWorth(solvesPerFactor float64) int {
	return int(min(max(math.Log2(solvesPerFactor), leastCorrectors), mostCorrectors))
}

// commonRatio makes the two ratios equal, if the tactics ask for that.
func (s *Solver) commonRatio(ratios primalDual) primalDual {
	if s.census.quadratic && s.CommonStep {
		both := max(ratios.primal, ratios.dual)
		return primalDual{both, both}
	}
	return ratios
}

// stepLength returns how far the slacks or the multipliers move, given the step that keeps them all positive.
func stepLength(step float64, enlarged bool) kernel.StepLength {
	if longer := min(enlargement*step+extension, mostEnlargement*step, longestEnlarged); enlarged && longer > step {
		return kernel.StepLength{Length: longer, Floor: leastFloor + floorShare*(1-longer)}
	}
	return kernel.StepLength{Length: step}
}

// infeasibility returns the residuals over μ, relative to their values at the start.
func (s *Solver) infeasibility() primalDual {
	e := &s.residuals
	if e.Iteration == 0 { // a start may be feasible, and is then allowed residuals of a central slack's size
		balance := math.Sqrt(e.dualSize / e.primalSize)
		s.rule.firstInfeasibility = primalDual{max(e.primalResidual, math.Sqrt(e.Mu)/balance) / e.Mu, max(e.dualResidual, math.Sqrt(e.Mu)*balance) / e.Mu}
	}
	unit := e.Mu * s.census.blocks // the largest residual is that of one scenario among many
	return primalDual{e.primalResidual / unit / s.rule.firstInfeasibility.primal, e.dualResidual / unit / s.rule.firstInfeasibility.dual}
}

var zeros [chunkSize]float64

// advance moves the iterate along the direction, which is then spent.
func (s *Solver) advance(d *direction) {
	full := d.steps()
	fraction := leastFraction + (mostFraction-leastFraction)*min(full.primal, full.dual)
	lag, enlarged := s.infeasibility(), s.EnlargeSteps && s.progress.stagnation.idle < enlargingPatience
	slacks := stepLength(toBoundary(d.ratios.primal/fraction), enlarged && lag.primal <= mostLag)
	duals := stepLength(toBoundary(d.ratios.dual/fraction), enlarged && lag.dual <= mostLag)
	step := primalDual{slacks.Length, duals.Length}
	s.eachToTheEnd(func(w *task.Worker, c *chunk) {
		if s.progress.best.due {
			s.saveChunk(c)
		}
		if w.Err() != nil { // the step is abandoned, and only the best iterate is of use
			return
		}
		point := c.of(s.iterate.point)
		kernel.Combine(step.along(c), c.of(d.step), 1, point, point)
		if d.pending == (primalDual{}) { // the correction was dropped, and need not be finite
			for k := range c.sides {
				c.sides[k].Advance(kernel.Target{}, zeros[:len(point)], 0, 0, slacks, duals)
			}
		} else {
			for k := range c.sides {
				c.sides[k].Advance(d.target, s.correctionStep(w, c, d), d.pending.primal, d.pending.dual, slacks, duals)
			}
			kernel.Combine(step.along(c)*d.pending.along(c), c.of(d.correction), 1, point, point)
		}
		s.settle(c)
	})
	s.progress.best.due = false
	s.space.giveBack(d.step, d.correction)
	s.residuals.PrimalStep, s.residuals.DualStep = step.primal, step.dual
}

// settle restores what rounding would let drift: a fixed column is at its bound, and an
// inequality's y is the sum of its signed multipliers.
func (s *Solver) settle(c *chunk) {
	point := c.of(s.iterate.point)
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
