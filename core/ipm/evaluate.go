package ipm

import (
	"math"

	"cantle/core/kernel"
	"cantle/core/task"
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
		theta, multiplier, force := space.a[:n], space.b[:n], c.of(s.rhs)
		clear(theta)
		clear(multiplier)
		clear(force)
		for k := range c.sides {
			products, support, residual := c.sides[k].Evaluate(s.values(c), c.weight, theta, multiplier, force)
			t.sum[sumProducts] += products
			t.sum[sumSupport] += support
			t.note(maxPrimalResidual, residual)
		}
		if c.rows {
			s.evaluateRows(c, t, theta, force)
			s.foldResiduals(c, multiplier, theta)
		} else {
			s.evaluateColumns(c, t, theta, multiplier, force)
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

// evaluateColumns is given θ = Σ z/s and the net multipliers z, and overwrites both.
func (s *solver) evaluateColumns(c *chunk, t *tally, theta, z, rhs []float64) {
	x, cost, gradient, unit := c.of(s.point), c.of(s.cost), c.of(s.product), c.of(s.unit)
	for _, k := range c.fixed {
		theta[k], z[k] = rigid, cost[k]+gradient[k]
		t.sum[sumSupport] += c.weight[k] * z[k] * x[k]
	}
	rho, _ := s.regularization.absolute()
	kernel.Affine(1, theta, rho, c.of(s.diagonal))
	t.sum[sumLinear] += kernel.WeightedDot(c.weight, cost, x)
	t.sum[sumPrimalSquares] += kernel.WeightedDot(c.weight, x, x)
	t.sum[sumDualSquares] += kernel.WeightedDot(c.weight, z, z)

	residual := z
	kernel.Axpy(-1, cost, residual)
	kernel.Axpy(-1, gradient, residual)
	kernel.Axpy(1, residual, rhs)
	t.note(maxDualResidual, kernel.Largest(residual))
	t.note(maxDualViolation, kernel.LargestProduct(residual, unit))
	_, violation := kernel.Violation(x, c.of(s.lower), c.of(s.upper), unit)
	t.note(maxBoundViolation, violation)

	t.note(maxDualTerm, kernel.LargestProduct(cost, unit))
	if s.quadratic {
		qx := c.of(s.correction)
		t.sum[sumQuadratic] += kernel.WeightedDot(c.weight, qx, x)
		t.note(maxDualTerm, kernel.LargestProduct(qx, unit))
		kernel.Axpy(-1, gradient, qx)
		gradient = qx // Aᵀy
	}
	t.note(maxDualTerm, kernel.LargestProduct(gradient, unit))
}

// evaluateRows eliminates each inequality's slacks and multipliers from the Newton system,
// which leaves A·dx + dy/θ = force/θ.
func (s *solver) evaluateRows(c *chunk, t *tally, theta, rhs []float64) {
	ax, minusY, lower, inverseTheta := c.of(s.product), c.of(s.point), c.of(s.lower), s.inverseThetaOf(c)
	kernel.Reciprocal(theta, 1/rigid, inverseTheta)
	kernel.Multiply(rhs, inverseTheta, rhs)
	residual, support := theta[:len(c.fixed)], 0.0
	for i, k := range c.fixed {
		residual[i] = lower[k] - ax[k]
		rhs[k], inverseTheta[k] = residual[i], 0
		support -= c.weight[k] * minusY[k] * lower[k]
	}
	_, delta := s.regularization.absolute()
	kernel.Affine(-1, inverseTheta, -delta, c.of(s.diagonal))
	t.sum[sumSupport] += support
	t.sum[sumPrimalSquares] += kernel.WeightedDot(c.weight, ax, ax)
	t.sum[sumDualSquares] += kernel.WeightedDot(c.weight, minusY, minusY)
	t.note(maxPrimalResidual, kernel.Largest(residual))
	t.note(maxActivity, kernel.LargestProduct(ax, c.of(s.unit)))
	violation, _ := kernel.Violation(ax, lower, c.of(s.upper), c.of(s.unit))
	t.note(maxRowViolation, violation)
}

// foldResiduals replaces each Residual r of the rows by r + σ·rhs, given their net multipliers y,
// so that the predictor's slack step is Residual − σ·dy/θ. It sums the terms that do not cancel:
// near the end r is rounding error that dwarfs s, and the plain sum would lose dy.
func (s *solver) foldResiduals(c *chunk, y, space []float64) {
	if len(c.sides) == 0 {
		return
	}
	both := space[:len(y)]
	clear(both)
	for k := range c.sides {
		kernel.Axpy(1, c.sides[k].Residual, both)
	}
	for k := range c.sides {
		side := &c.sides[k]
		kernel.Affine(-side.Sign, y, 0, side.Residual)
		if len(c.sides) == 2 {
			other := &c.sides[1-k]
			for i, z := range other.Dual {
				if z != 0 && side.Dual[i] != 0 {
					side.Residual[i] += z / other.Slack[i] * both[i]
				}
			}
		}
		kernel.Multiply(side.Residual, s.inverseThetaOf(c), side.Residual)
	}
}

func (s *solver) inverseThetaOf(c *chunk) []float64 {
	return s.inverseTheta[c.lo-s.layout.Columns : c.hi-s.layout.Columns]
}
