package ipm

import (
	"math"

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
			if clear(s.direction[c.lo:c.hi]); !c.rows {
				copy(s.direction[c.lo:c.hi], s.point[c.lo:c.hi])
			}
		})
		s.system.Multiply(s.w, s.direction, s.correction)
	}
	t := s.sweep(evaluationSums, evaluationMaxima, func(w *task.Worker, c *chunk, t *tally) {
		space, n := task.Local[scratch](w), c.hi-c.lo
		theta, multiplier, force := space.a[:n], space.b[:n], s.rhs[c.lo:c.hi]
		clear(theta)
		clear(multiplier)
		clear(force)
		for k := range c.sides {
			products, support := c.sides[k].Evaluate(s.values(c), c.weight, theta, multiplier, force)
			t.sum[sumProducts] += products
			t.sum[sumSupport] += support
			t.note(maxPrimalResidual, largest(c.sides[k].Residual))
		}
		if c.rows {
			s.evaluateRows(c, t, theta, force)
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
		return s.product[c.lo:c.hi]
	}
	return s.point[c.lo:c.hi]
}

func (s *solver) evaluateColumns(c *chunk, t *tally, theta, z, rhs []float64) {
	x, cost, gradient := s.point[c.lo:c.hi], s.cost[c.lo:c.hi], s.product[c.lo:c.hi]
	lower, upper, unit, diagonal := s.lower[c.lo:c.hi], s.upper[c.lo:c.hi], s.unit[c.lo:c.hi], s.diagonal[c.lo:c.hi]
	for _, k := range c.fixed {
		theta[k], z[k] = rigid, cost[k]+gradient[k]
		t.sum[sumSupport] += c.weight[k] * z[k] * x[k]
	}
	if s.quadratic {
		for k, qx := range s.correction[c.lo:c.hi] {
			t.sum[sumQuadratic] += c.weight[k] * qx * x[k]
			t.note(maxDualTerm, max(math.Abs(qx), math.Abs(qx-gradient[k]))/unit[k])
		}
	}
	var linear, primalSquares, dualSquares float64
	for k, value := range x {
		residual, weight, inverseUnit := z[k]-cost[k]-gradient[k], c.weight[k], 1/unit[k]
		rhs[k] += residual
		diagonal[k] = theta[k] + s.primalShift
		linear += weight * cost[k] * value
		primalSquares += weight * value * value
		dualSquares += weight * z[k] * z[k]
		t.note(maxDualResidual, math.Abs(residual))
		t.note(maxDualViolation, math.Abs(residual)*inverseUnit)
		t.note(maxDualTerm, math.Abs(cost[k])*inverseUnit)
		t.note(maxDualTerm, math.Abs(gradient[k])*inverseUnit)
		if value < lower[k] {
			t.note(maxBoundViolation, (lower[k]-value)/(inverseUnit+math.Abs(lower[k])))
		} else if value > upper[k] {
			t.note(maxBoundViolation, (value-upper[k])/(inverseUnit+math.Abs(upper[k])))
		}
	}
	t.sum[sumLinear] += linear
	t.sum[sumPrimalSquares] += primalSquares
	t.sum[sumDualSquares] += dualSquares
}

// evaluateRows eliminates each inequality's slacks and multipliers from the Newton system,
// which leaves A·dx + dy/θ = force/θ.
func (s *solver) evaluateRows(c *chunk, t *tally, theta, rhs []float64) {
	minusY, inverseTheta := s.point[c.lo:c.hi], s.inverseThetaOf(c)
	lower, upper, unit, diagonal := s.lower[c.lo:c.hi], s.upper[c.lo:c.hi], s.unit[c.lo:c.hi], s.diagonal[c.lo:c.hi]
	var support, primalSquares, dualSquares float64
	for k, value := range s.product[c.lo:c.hi] {
		weight := c.weight[k]
		if lower[k] == upper[k] {
			rhs[k], inverseTheta[k] = lower[k]-value, 0
			support -= weight * minusY[k] * lower[k]
			t.note(maxPrimalResidual, math.Abs(rhs[k]))
		} else {
			inverseTheta[k] = 1 / (theta[k] + 1/rigid)
			rhs[k] *= inverseTheta[k]
		}
		diagonal[k] = -inverseTheta[k] - s.dualShift
		primalSquares += weight * value * value
		dualSquares += weight * minusY[k] * minusY[k]
		t.note(maxActivity, math.Abs(value)*unit[k])
		t.note(maxRowViolation, (lower[k]-value)*unit[k])
		t.note(maxRowViolation, (value-upper[k])*unit[k])
	}
	t.sum[sumSupport] += support
	t.sum[sumPrimalSquares] += primalSquares
	t.sum[sumDualSquares] += dualSquares
}

func (s *solver) inverseThetaOf(c *chunk) []float64 {
	return s.inverseTheta[c.lo-s.layout.Columns : c.hi-s.layout.Columns]
}

// largest returns ‖v‖∞, passing over NaN.
func largest(v []float64) float64 {
	most := 0.0
	for _, value := range v {
		if size := math.Abs(value); size > most {
			most = size
		}
	}
	return most
}
