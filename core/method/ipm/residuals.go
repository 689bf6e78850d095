package ipm

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// residuals is Progress with what only the loop needs, in the scaled problem's units.
type residuals struct {
	Progress
	primalResidual, dualResidual float64 // largest
	primalSize, dualSize         float64 // root mean squares of x and Ax, and of y and z
}

// merit is below the tolerance when the iterate is worth judging.
func (e *residuals) merit() float64 { return max(e.Primal, e.Dual, e.Gap, e.Complementarity) }

// The sums of an evaluation.
const (
	sumLinear = iota
	sumQuadratic
	sumSupport
	sumProducts
	sumPrimalSquares
	sumDualSquares
	evaluationSums
)

// The maxima of an evaluation.
const (
	maxRowViolation = iota
	maxBoundViolation
	maxActivity
	maxDualViolation
	maxDualTerm
	maxPrimalResidual
	maxDualResidual
	evaluationMaxima
)

// evaluate measures the iterate, and sets up its KKT system: the diagonal, and the
// predictor's right-hand side.
func (s *Solver) evaluate() {
	s.system.Multiply(s.w, s.iterate.point, s.iterate.product)
	if s.Tikhonov > 0 {
		ratio := s.linear.regularization.steadyRatio
		s.each(func(_ *task.Worker, c *chunk) {
			term := primalDual{s.Tikhonov * ratio, -s.Tikhonov / ratio}.along(c)
			kernel.Axpy(term, c.of(s.iterate.point), c.of(s.iterate.product))
		})
	}
	x, qx := s.space.borrow(), s.space.borrow() // for a QP
	defer s.space.giveBack(x, qx)
	if s.census.quadratic {
		s.each(func(_ *task.Worker, c *chunk) {
			if clear(c.of(x)); !c.rows {
				copy(c.of(x), c.of(s.iterate.point))
			}
		})
		s.system.Multiply(s.w, x, qx)
	}
	t := s.tally(evaluationSums, evaluationMaxima, func(w *task.Worker, c *chunk, t *tally) {
		space, n := task.Local[scratch](w), c.hi-c.lo
		terms := kernel.Terms{Theta: space.a[:n], Multiplier: space.b[:n], RHS: space.b[n : 2*n]}
		clear(terms.Theta)
		clear(space.b[:2*n])
		for k := range c.sides {
			products, support, residual := c.sides[k].Evaluate(s.values(c), c.Weight, terms.Theta, terms.Multiplier, terms.RHS)
			t.sum[sumProducts] += products
			t.sum[sumSupport] += support
			t.note(maxPrimalResidual, residual)
		}
		if c.rows {
			s.evaluateRows(c, t, terms)
		} else {
			s.evaluateColumns(c, t, terms, c.of(qx))
		}
	})

	e := &s.residuals
	e.Objective = s.problem.Offset + t.sum[sumLinear] + t.sum[sumQuadratic]/2
	e.DualObjective = s.problem.Offset + t.sum[sumSupport] - t.sum[sumQuadratic]/2
	e.Primal = max(t.max[maxRowViolation]/(1+t.max[maxActivity]), t.max[maxBoundViolation])
	e.Dual = t.max[maxDualViolation] / (1 + t.max[maxDualTerm])
	e.Gap = math.Abs(e.Objective-e.DualObjective) / (1 + math.Abs(e.Objective))
	e.Complementarity = t.sum[sumProducts] / (1 + math.Abs(e.Objective))
	e.Mu = t.sum[sumProducts] / max(s.census.pairs, math.SmallestNonzeroFloat64)
	e.primalResidual, e.dualResidual = t.max[maxPrimalResidual], t.max[maxDualResidual]
	e.primalSize, e.dualSize = math.Sqrt(t.sum[sumPrimalSquares]/s.census.entries), math.Sqrt(t.sum[sumDualSquares]/s.census.entries)
}

// values returns v for the entries of c, as of the last evaluation.
func (s *Solver) values(c *chunk) []float64 {
	if c.rows {
		return c.of(s.iterate.product)
	}
	return c.of(s.iterate.point)
}

// evaluateColumns overwrites the terms.
func (s *Solver) evaluateColumns(c *chunk, t *tally, terms kernel.Terms, qx []float64) {
	x, gradient := c.of(s.iterate.point), c.of(s.iterate.product)
	for _, k := range c.fixed {
		terms.Theta[k], terms.Multiplier[k] = rigid, c.cost[k]+gradient[k]
		t.sum[sumSupport] += c.Weight[k] * terms.Multiplier[k] * x[k]
	}
	rho, _ := s.linear.regularization.absolute()
	f := c.SetColumns(terms, rho, x, c.cost, gradient, c.of(s.linear.diagonal), c.of(s.linear.rhs))
	t.sum[sumLinear] += f.Objective
	t.sum[sumPrimalSquares] += f.Values
	t.sum[sumDualSquares] += f.Multipliers
	t.note(maxDualResidual, f.Residual)
	t.note(maxDualViolation, f.Violation)
	t.note(maxBoundViolation, f.Outside)
	if !s.census.quadratic {
		t.note(maxDualTerm, f.Size)
		return
	}
	aty, term := terms.Theta, terms.RHS
	t.sum[sumQuadratic] += kernel.WeightedDot(c.Weight, qx, x)
	kernel.Combine(1, qx, -1, gradient, aty)
	for _, v := range [...][]float64{c.cost, qx, aty} {
		kernel.Multiply(v, c.Unit, term)
		t.note(maxDualTerm, kernel.Largest(term))
	}
}

func (s *Solver) evaluateRows(c *chunk, t *tally, terms kernel.Terms) {
	_, delta := s.linear.regularization.absolute()
	inverseTheta := s.inverseThetaOf(c)
	f := c.SetRows(terms, delta, 1/rigid, c.of(s.iterate.product), c.of(s.iterate.point), inverseTheta, c.of(s.linear.diagonal), c.of(s.linear.rhs))
	t.sum[sumSupport] += f.Objective
	t.sum[sumPrimalSquares] += f.Values
	t.sum[sumDualSquares] += f.Multipliers
	t.note(maxPrimalResidual, f.Residual)
	t.note(maxActivity, f.Size)
	t.note(maxRowViolation, f.Violation)
	switch len(c.sides) {
	case 1: // FoldResiduals, where the other side's terms vanish
		side := &c.sides[0]
		kernel.Affine(-side.Sign, terms.Multiplier, 0, side.SlackStep)
		kernel.Multiply(side.SlackStep, inverseTheta, side.SlackStep)
	case 2:
		kernel.FoldResiduals(&c.sides[0], &c.sides[1], terms.Multiplier, inverseTheta)
	}
}

func (s *Solver) inverseThetaOf(c *chunk) []float64 {
	return s.space.inverseTheta[c.lo-s.layout.Columns : c.hi-s.layout.Columns]
}
