package ipm

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// rigid stands for infinity on the diagonal: it pins a fixed column, and frees a row without bounds.
const rigid = 1e40

// Progress describes an iterate. Its measures are those of model.Measures, but for the
// problem that the loop was given, and without the test of each row by itself.
type Progress struct {
	Iteration                int
	Objective, DualObjective float64
	Primal, Dual, Gap        float64
	Mu                       float64
	PrimalStep, DualStep     float64 // that led here
	Solves, Perturbed        int     // in that step
}

// evaluation is Progress with what only the loop needs, in the scaled problem's units.
type evaluation struct {
	Progress
	complementarity              float64 // Σ sz, relative as Gap is
	primalResidual, dualResidual float64 // largest
	primalSize, dualSize         float64 // root mean squares of x and Ax, and of y and z
}

// merit is below the tolerance when the iterate is worth judging.
func (e *evaluation) merit() float64 { return max(e.Primal, e.Dual, e.Gap, e.complementarity) }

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

// evaluate measures the iterate, and sets up its Newton system: the diagonal, and the
// predictor's right-hand side.
func (s *solver) evaluate() {
	s.system.Multiply(s.w, s.point, s.product)
	if s.quadratic {
		s.each(func(_ *task.Worker, c *chunk) {
			if clear(c.of(s.direction)); !c.rows {
				copy(c.of(s.direction), c.of(s.point))
			}
		})
		s.system.Multiply(s.w, s.direction, s.correction)
	}
	t := s.sweep(evaluationSums, evaluationMaxima, func(w *task.Worker, c *chunk, t *tally) {
		space, n := task.Local[scratch](w), c.hi-c.lo
		terms := kernel.Terms{Theta: space.a[:n], Multiplier: space.b[:n], Force: space.b[n : 2*n]}
		clear(terms.Theta)
		clear(space.b[:2*n])
		for k := range c.sides {
			products, support, residual := c.sides[k].Evaluate(s.values(c), c.Weight, terms.Theta, terms.Multiplier, terms.Force)
			t.sum[sumProducts] += products
			t.sum[sumSupport] += support
			t.note(maxPrimalResidual, residual)
		}
		if c.rows {
			s.evaluateRows(c, t, terms)
		} else {
			s.evaluateColumns(c, t, terms)
		}
	})

	e := &s.now
	e.Objective = s.problem.Offset + t.sum[sumLinear] + t.sum[sumQuadratic]/2
	e.DualObjective = s.problem.Offset + t.sum[sumSupport] - t.sum[sumQuadratic]/2
	e.Primal = max(t.max[maxRowViolation]/(1+t.max[maxActivity]), t.max[maxBoundViolation])
	e.Dual = t.max[maxDualViolation] / (1 + t.max[maxDualTerm])
	e.Gap = math.Abs(e.Objective-e.DualObjective) / (1 + math.Abs(e.Objective))
	e.complementarity = t.sum[sumProducts] / (1 + math.Abs(e.Objective))
	e.Mu = t.sum[sumProducts] / max(s.pairs, math.SmallestNonzeroFloat64)
	e.primalResidual, e.dualResidual = t.max[maxPrimalResidual], t.max[maxDualResidual]
	e.primalSize, e.dualSize = math.Sqrt(t.sum[sumPrimalSquares]/s.entries), math.Sqrt(t.sum[sumDualSquares]/s.entries)
}

// values returns v for the entries of c, as of the last evaluation.
func (s *solver) values(c *chunk) []float64 {
	if c.rows {
		return c.of(s.product)
	}
	return c.of(s.point)
}

// evaluateColumns overwrites the terms.
func (s *solver) evaluateColumns(c *chunk, t *tally, terms kernel.Terms) {
	x, gradient := c.of(s.point), c.of(s.product)
	for _, k := range c.fixed {
		terms.Theta[k], terms.Multiplier[k] = rigid, c.cost[k]+gradient[k]
		t.sum[sumSupport] += c.Weight[k] * terms.Multiplier[k] * x[k]
	}
	rho, _ := s.regularization.absolute()
	f := c.SetColumns(terms, rho, x, c.cost, gradient, c.of(s.diagonal), c.of(s.rhs))
	t.sum[sumLinear] += f.Objective
	t.sum[sumPrimalSquares] += f.Values
	t.sum[sumDualSquares] += f.Multipliers
	t.note(maxDualResidual, f.Residual)
	t.note(maxDualViolation, f.Violation)
	t.note(maxBoundViolation, f.Outside)
	if !s.quadratic {
		t.note(maxDualTerm, f.Size)
		return
	}
	qx, aty, term := c.of(s.correction), terms.Theta, terms.Force
	t.sum[sumQuadratic] += kernel.WeightedDot(c.Weight, qx, x)
	kernel.Combine(1, qx, -1, gradient, aty)
	for _, v := range [...][]float64{c.cost, qx, aty} {
		kernel.Multiply(v, c.Unit, term)
		t.note(maxDualTerm, kernel.Largest(term))
	}
}

func (s *solver) evaluateRows(c *chunk, t *tally, terms kernel.Terms) {
	_, delta := s.regularization.absolute()
	inverseTheta := s.inverseThetaOf(c)
	f := c.SetRows(terms, delta, 1/rigid, c.of(s.product), c.of(s.point), inverseTheta, c.of(s.diagonal), c.of(s.rhs))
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

func (s *solver) inverseThetaOf(c *chunk) []float64 {
	return s.inverseTheta[c.lo-s.layout.Columns : c.hi-s.layout.Columns]
}
