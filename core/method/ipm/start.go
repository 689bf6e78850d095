package ipm

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

const (
	// startRegularization only has to make the least-squares problems well posed.
	startRegularization = 1e-8
	// A least-squares point this small beside the data says nothing of the solution's size.
	vanishing = 1e-6
	// A slack this many times the size of the values belongs to a bound that is there for
	// form's sake, and must not set the scale of the others.
	farBound = 1e3
	// A start that is too far out costs a few iterations, and one that is too near may never arrive.
	shiftShare    = 0.5
	cautiousBoost = 200
)

// start sets the first iterate.
func (s *solver) start() error {
	s.count()
	if s.Start == nil || s.Start.Y == nil || !s.startWarm() {
		if err := s.startCold(); err != nil {
			return err
		}
	}
	s.now.primalSize, s.now.dualSize = s.room.primal, s.room.dual
	s.regularization.begin()
	return nil
}

// startCold follows Mehrotra (1992): least-squares primal and dual points, whose slacks and
// multipliers are then shifted to be positive and of comparable products.
func (s *solver) startCold() error {
	for s.regularization.relative = (lengths{startRegularization, startRegularization}); ; s.regularization.raise() {
		s.setLeastSquaresDiagonal()
		usable, err := s.factor()
		if err != nil {
			return err
		}
		if usable {
			break
		}
		if s.regularization.exhausted() {
			return errNumerical
		}
	}
	s.leastSquaresPoints()
	if err := s.stopped(); err != nil {
		return err
	}
	s.shiftInside()
	return s.stopped()
}

// count sets the weighted numbers of entries and of bounds, and a first guess at dualPerPrimal.
func (s *solver) count() {
	t := s.sweep(5, 0, func(_ *task.Worker, c *chunk, t *tally) {
		for k := range c.sides {
			t.sum[0] += kernel.Dot(c.sides[k].Dual, c.Weight)
		}
		for k, weight := range c.Weight {
			if t.sum[1] += weight; weight > 0 {
				t.sum[4]++
			}
			if !c.rows {
				t.sum[2] += weight * math.Abs(c.cost[k])
			}
			t.sum[3] += weight * math.Abs(min(max(0, c.Lower[k]), c.Upper[k]))
		}
	})
	s.pairs, s.entries, s.regularization.dualPerPrimal = t.sum[0], max(t.sum[1], 1), 1
	s.meanCost, s.blocks = t.sum[2]/s.entries, max(t.sum[4]/s.entries, 1)
	if ratio := t.sum[2] / t.sum[3]; ratio > 0 && kernel.Finite(ratio) {
		s.regularization.dualPerPrimal = ratio
	}
}

// setLeastSquaresDiagonal weighs the distance of each x and of each inequality's Ax alike.
func (s *solver) setLeastSquaresDiagonal() {
	_, delta := s.regularization.absolute()
	s.each(func(_ *task.Worker, c *chunk) {
		diagonal := c.of(s.diagonal)
		for k, lower := range c.Lower {
			fixed := lower == c.Upper[k]
			switch {
			case !c.rows && fixed:
				diagonal[k] = rigid
			case !c.rows:
				diagonal[k] = s.regularization.dualPerPrimal
			case fixed:
				diagonal[k] = -delta
			case kernel.Finite(lower) || kernel.Finite(c.Upper[k]):
				diagonal[k] = -1 / s.regularization.dualPerPrimal
			default:
				diagonal[k] = -rigid
			}
		}
	})
}

// leastSquaresPoints sets x to satisfy the equations near the point of the bounds that is
// nearest to zero, or to a given x without multipliers, and y to leave the least reduced costs.
func (s *solver) leastSquaresPoints() {
	defer s.Phase("solves")()
	if s.Start != nil && s.Start.Y == nil {
		s.place(s.problem.Apply(s.Start))
		s.system.Multiply(s.w, s.point, s.product)
	} else {
		s.each(func(_ *task.Worker, c *chunk) {
			clear(c.of(s.point))
			clear(c.of(s.product))
		})
	}
	s.each(func(_ *task.Worker, c *chunk) {
		rhs, lower, upper := c.of(s.rhs), c.Lower, c.Upper
		for k, v := range s.values(c) {
			rhs[k] = min(max(v, lower[k]), upper[k])
		}
		if !c.rows {
			kernel.Multiply(rhs, c.of(s.diagonal), rhs)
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
	if s.quadratic {
		s.system.Multiply(s.w, s.point, s.product)
	}
	s.each(func(_ *task.Worker, c *chunk) {
		switch {
		case c.rows:
			clear(c.of(s.rhs))
		case s.quadratic:
			kernel.Combine(-1, c.cost, -1, c.of(s.product), c.of(s.rhs))
		default:
			kernel.Affine(-1, c.cost, 0, c.of(s.rhs))
		}
	})
	s.system.Solve(s.w, s.rhs, s.correction)
	s.each(func(_ *task.Worker, c *chunk) {
		if c.rows {
			copy(c.of(s.point), c.of(s.correction))
		}
	})
	s.system.Multiply(s.w, s.point, s.product)
	s.takeValuesAndMultipliers()
}

// takeValuesAndMultipliers puts the point's v in s.direction, and its y and reduced costs in s.correction.
func (s *solver) takeValuesAndMultipliers() {
	s.each(func(_ *task.Worker, c *chunk) {
		copy(c.of(s.direction), s.values(c))
		if c.rows {
			kernel.Affine(-1, c.of(s.point), 0, c.of(s.correction))
		} else {
			kernel.Combine(1, c.cost, 1, c.of(s.product), c.of(s.correction))
		}
	})
}

// eachBound calls visit with the slack and multiplier that takeValuesAndMultipliers gives each
// bound of c, or zero for a negative one.
func (s *solver) eachBound(c *chunk, visit func(side *kernel.Bounds, k int, slack, dual float64)) {
	for i := range c.sides {
		side := &c.sides[i]
		for k, present := range side.Dual {
			if present == 0 {
				continue
			}
			visit(side, k, max(side.Sign*(s.direction[c.lo+k]-side.Bound[k]), 0), max(side.Sign*s.correction[c.lo+k], 0))
		}
	}
}

// sizes returns the typical magnitudes of the primal and the dual solution, as far as the
// least-squares points and the bounds tell.
func (s *solver) sizes() lengths {
	const primalSquares, dualSquares, logBounds, nonzeroBounds = 0, 1, 2, 3
	t := s.sweep(4, 0, func(_ *task.Worker, c *chunk, t *tally) {
		t.sum[primalSquares] += kernel.WeightedDot(c.Weight, c.of(s.direction), c.of(s.direction))
		t.sum[dualSquares] += kernel.WeightedDot(c.Weight, c.of(s.correction), c.of(s.correction))
		s.eachBound(c, func(side *kernel.Bounds, k int, _, _ float64) {
			if _, exponent := math.Frexp(side.Bound[k]); side.Bound[k] != 0 {
				t.sum[logBounds] += c.Weight[k] * float64(exponent)
				t.sum[nonzeroBounds] += c.Weight[k]
			}
		})
	})
	size := lengths{math.Sqrt(t.sum[primalSquares] / s.entries), math.Sqrt(t.sum[dualSquares] / s.entries)}
	bounds := 1.0
	if t.sum[nonzeroBounds] > 0 {
		bounds = math.Exp2(t.sum[logBounds] / t.sum[nonzeroBounds])
	}
	switch {
	case !(size.primal > vanishing*min(bounds, 1)):
		size.primal = bounds
	case t.sum[nonzeroBounds] > 0 && size.primal < bounds:
		size.primal = math.Sqrt(size.primal * bounds)
	}
	if !(size.dual > vanishing*s.meanCost) {
		size.dual = s.meanCost
	}
	if !(size.dual > 0) {
		size.dual = 1
	}
	return size
}

// shiftInside sets the slacks and multipliers. Each is its least-squares value, if that is
// positive, plus a share of a shift: the typical size raised as Mehrotra does to balance the products.
func (s *solver) shiftInside() {
	shift := s.sizes()
	if s.Cautious {
		shift = lengths{cautiousBoost * shift.primal, cautiousBoost * shift.dual}
	}
	far := farBound * shift.primal
	const products, slacks, duals = 0, 1, 2
	t := s.sweep(3, 0, func(_ *task.Worker, c *chunk, t *tally) {
		s.eachBound(c, func(_ *kernel.Bounds, k int, slack, dual float64) {
			if slack, dual = slack+shift.primal, dual+shift.dual; slack <= far {
				t.sum[products] += c.Weight[k] * slack * dual
				t.sum[slacks] += c.Weight[k] * slack
				t.sum[duals] += c.Weight[k] * dual
			}
		})
	})
	if t.sum[products] > 0 {
		shift.primal += t.sum[products] / t.sum[duals] / 2
		shift.dual += t.sum[products] / t.sum[slacks] / 2
	}
	s.each(func(_ *task.Worker, c *chunk) {
		s.eachBound(c, func(side *kernel.Bounds, k int, slack, dual float64) {
			side.Slack[k] = slack + shiftShare*shift.primal
			side.Dual[k] = (dual + shiftShare*shift.dual) * min(far/side.Slack[k], 1)
		})
		s.settle(c)
	})
	s.room = shift
}
