package ipm

import (
	"math"

	"cantle/core/kernel"
	"cantle/core/task"
	"cantle/core/tune"
)

var (
	// startRegularization only has to make the least-squares problems well posed.
	startRegularization = tune.F("SREG", 1e-8)
	// A slack this many times the size of the values belongs to a bound that is there for
	// form's sake, and must not set the scale of the others.
	farBound   = tune.F("FAR", 1e3)
	startBoost = tune.F("BOOST", 1)
	startMode  = tune.F("SMODE", 0)
)

// start finds the first iterate as Mehrotra (1992) does: least-squares primal and dual points,
// whose slacks and multipliers are then shifted to be positive and of comparable products.
func (s *solver) start() error {
	s.count()
	for s.regularization = startRegularization; ; s.regularization *= regularizationRise {
		s.setLeastSquaresDiagonal()
		usable, err := s.factor()
		if err != nil {
			return err
		}
		if usable {
			break
		}
		if s.regularization >= mostRegularization {
			return errNumerical
		}
	}
	s.leastSquaresPoints()
	s.shiftInside()
	s.regularization = leastRegularization
	return nil
}

// count sets the weighted numbers of entries and of bounds, and a first guess at dualPerPrimal.
func (s *solver) count() {
	t := s.sweep(5, 0, func(_ *task.Worker, c *chunk, t *tally) {
		for k := range c.sides {
			t.sum[0] += kernel.Dot(c.sides[k].Dual, c.weight)
		}
		for k, weight := range c.weight {
			t.sum[1] += weight
			if !c.rows {
				t.sum[2] += weight * math.Abs(s.cost[c.lo+k])
			}
			t.sum[3] += weight * math.Abs(s.nearestToZero(c.lo+k))
		}
	})
	s.pairs, s.entries, s.dualPerPrimal = t.sum[0], max(t.sum[1], 1), 1
	if ratio := t.sum[2] / t.sum[3]; ratio > 0 && finite(ratio) {
		s.dualPerPrimal = ratio
	}
}

func (s *solver) nearestToZero(k int) float64 { return min(max(0, s.lower[k]), s.upper[k]) }

// setLeastSquaresDiagonal weighs the distance of each x and of each inequality's Ax alike.
func (s *solver) setLeastSquaresDiagonal() {
	s.each(func(_ *task.Worker, c *chunk) {
		for k := c.lo; k < c.hi; k++ {
			fixed := s.lower[k] == s.upper[k]
			switch {
			case !c.rows && fixed:
				s.diagonal[k] = rigid
			case !c.rows:
				s.diagonal[k] = s.dualPerPrimal
			case fixed:
				s.diagonal[k] = -s.regularization / s.dualPerPrimal
			case finite(s.lower[k]) || finite(s.upper[k]):
				s.diagonal[k] = -1 / s.dualPerPrimal
			default:
				s.diagonal[k] = -rigid
			}
		}
	})
}

// leastSquaresPoints sets x to satisfy the equations near the point of the bounds that is
// nearest to zero, and y to leave the least reduced costs. It leaves v in s.direction and the
// net multipliers in s.correction.
func (s *solver) leastSquaresPoints() {
	defer s.Phase("solves")()
	s.each(func(_ *task.Worker, c *chunk) {
		for k := c.lo; k < c.hi; k++ {
			if s.rhs[k] = s.nearestToZero(k); !c.rows {
				s.rhs[k] *= s.diagonal[k]
			}
		}
	})
	s.system.Solve(s.w, s.rhs, s.point)
	s.each(func(_ *task.Worker, c *chunk) {
		if c.rows {
			clear(c.of(s.point))
		} else {
			s.settle(c)
		}
	})
	s.system.Multiply(s.w, s.point, s.product)
	s.each(func(_ *task.Worker, c *chunk) {
		copy(c.of(s.direction), s.values(c))
		clear(c.of(s.rhs))
		for k := c.lo; k < c.hi && !c.rows; k++ {
			s.rhs[k] = -s.cost[k] - s.product[k]
		}
	})
	s.system.Solve(s.w, s.rhs, s.correction)
	s.each(func(_ *task.Worker, c *chunk) {
		if c.rows {
			copy(c.of(s.point), c.of(s.correction))
		}
	})
	s.system.Multiply(s.w, s.point, s.product)
	s.each(func(_ *task.Worker, c *chunk) {
		for k := c.lo; k < c.hi; k++ {
			if s.correction[k] = -s.point[k]; !c.rows {
				s.correction[k] = s.cost[k] + s.product[k]
			}
		}
	})
}

// eachBound calls visit with the slack and multiplier that the least-squares points give each bound of c.
func (s *solver) eachBound(c *chunk, visit func(side *kernel.Bounds, k int, slack, dual float64)) {
	for i := range c.sides {
		side := &c.sides[i]
		for k, present := range side.Dual {
			if present == 0 {
				continue
			}
			dual := side.Sign * s.correction[c.lo+k]
			if finite(s.lower[c.lo+k]) && finite(s.upper[c.lo+k]) {
				dual = max(dual, 0) // the other bound takes a multiplier of the other sign
			}
			visit(side, k, side.Sign*(s.direction[c.lo+k]-side.Bound[k]), dual)
		}
	}
}

func (s *solver) shiftInside() {
	t := s.sweep(4, 4, func(_ *task.Worker, c *chunk, t *tally) {
		s.eachBound(c, func(_ *kernel.Bounds, k int, slack, dual float64) {
			t.note(0, -slack)
			t.note(1, -dual)
			t.sum[2] += c.weight[k] * min(slack, 0) * min(slack, 0)
			t.sum[3] += c.weight[k] * min(dual, 0) * min(dual, 0)
		})
		for k, weight := range c.weight {
			t.sum[0] += weight * s.direction[c.lo+k] * s.direction[c.lo+k]
			t.sum[1] += weight * s.correction[c.lo+k] * s.correction[c.lo+k]
		}
	})
	size := lengths{math.Sqrt(t.sum[0] / s.entries), math.Sqrt(t.sum[1] / s.entries)}
	// Values or multipliers that all vanish say nothing of their scale.
	if !(size.primal > 1e-8*size.dual/s.dualPerPrimal) {
		size.primal = 1
	}
	if !(size.dual > 1e-6*size.primal*s.dualPerPrimal) {
		size.dual = size.primal * s.dualPerPrimal
	}
	shift := lengths{max(1.5*t.max[0], 1e-2*size.primal), max(1.5*t.max[1], 1e-2*size.dual)}
	clip := math.Inf(-1)
	if startMode == 1 {
		clip = 0
		shift = lengths{size.primal, size.dual}
	}
	far := farBound * (size.primal + shift.primal)

	t = s.sweep(3, 0, func(_ *task.Worker, c *chunk, t *tally) {
		s.eachBound(c, func(_ *kernel.Bounds, k int, slack, dual float64) {
			if slack, dual = max(slack, clip)+shift.primal, max(dual, clip)+shift.dual; slack <= far {
				t.sum[0] += c.weight[k] * slack * dual
				t.sum[1] += c.weight[k] * slack
				t.sum[2] += c.weight[k] * dual
			}
		})
	})
	if t.sum[0] > 0 {
		shift.primal += t.sum[0] / t.sum[2] / 2
		shift.dual += t.sum[0] / t.sum[1] / 2
	}
	shift.primal *= startBoost
	shift.dual *= startBoost
	s.each(func(_ *task.Worker, c *chunk) {
		s.eachBound(c, func(side *kernel.Bounds, k int, slack, dual float64) {
			side.Slack[k] = max(slack, clip) + shift.primal
			side.Dual[k] = (max(dual, clip) + shift.dual) * min(far/side.Slack[k], 1)
		})
		s.settle(c)
	})
	s.now.primalSize, s.now.dualSize = size.primal+shift.primal, size.dual+shift.dual
}
