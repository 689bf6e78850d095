package ipm

import (
	"math"

	"cantle/core/kernel"
	"cantle/core/task"
	"cantle/core/tune"
)

var (
	maxWidenings = int(tune.F("WIDEN", 2))
	crampedStep  = tune.F("CRAMP", 0.5)
	outgrown     = tune.F("OUT", 100)
	// A least-squares point this small beside the data says nothing of the solution's size.
	vanishing = 1e-6
	// Bounds larger than the least-squares point raise its size by this power of their ratio.
	boundPull = tune.F("BPULL", 0.5)
	// A start that is too far out costs a few iterations, and one that is too near may never arrive.
	cautiousBoost = 100.0
	// startRegularization only has to make the least-squares problems well posed.
	startRegularization = tune.F("SREG", 1e-8)
	// A slack this many times the size of the values belongs to a bound that is there for
	// form's sake, and must not set the scale of the others.
	farBound   = tune.F("FAR", 1e3)
	startBoost = tune.F("BOOST", 1)
)

// start finds the first iterate as Mehrotra (1992) does: least-squares primal and dual points,
// whose slacks and multipliers are then shifted to be positive and of comparable products.
func (s *solver) start() error {
	s.count()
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
	s.shiftInside()
	s.regularization.relative = lengths{usualRegularization, usualRegularization}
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
	s.pairs, s.entries, s.regularization.dualPerPrimal = t.sum[0], max(t.sum[1], 1), 1
	s.meanCost = t.sum[2] / s.entries
	if ratio := t.sum[2] / t.sum[3]; ratio > 0 && finite(ratio) {
		s.regularization.dualPerPrimal = ratio
	}
}

func (s *solver) nearestToZero(k int) float64 { return min(max(0, s.lower[k]), s.upper[k]) }

// setLeastSquaresDiagonal weighs the distance of each x and of each inequality's Ax alike.
func (s *solver) setLeastSquaresDiagonal() {
	_, delta := s.regularization.absolute()
	s.each(func(_ *task.Worker, c *chunk) {
		for k := c.lo; k < c.hi; k++ {
			fixed := s.lower[k] == s.upper[k]
			switch {
			case !c.rows && fixed:
				s.diagonal[k] = rigid
			case !c.rows:
				s.diagonal[k] = s.regularization.dualPerPrimal
			case fixed:
				s.diagonal[k] = -delta
			case finite(s.lower[k]) || finite(s.upper[k]):
				s.diagonal[k] = -1 / s.regularization.dualPerPrimal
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

// eachBound calls visit with the slack and multiplier that the least-squares points give each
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
	const primalSquares, dualSquares, logSlacks, slacks = 0, 1, 2, 3
	t := s.sweep(4, 0, func(_ *task.Worker, c *chunk, t *tally) {
		t.sum[primalSquares] += kernel.WeightedDot(c.weight, c.of(s.direction), c.of(s.direction))
		t.sum[dualSquares] += kernel.WeightedDot(c.weight, c.of(s.correction), c.of(s.correction))
		s.eachBound(c, func(side *kernel.Bounds, k int, _, _ float64) {
			if _, exponent := math.Frexp(side.Bound[k]); side.Bound[k] != 0 {
				t.sum[logSlacks] += c.weight[k] * float64(exponent)
				t.sum[slacks] += c.weight[k]
			}
		})
	})
	size := lengths{math.Sqrt(t.sum[primalSquares] / s.entries), math.Sqrt(t.sum[dualSquares] / s.entries)}
	bounds := 1.0
	if t.sum[slacks] > 0 {
		bounds = math.Exp2(t.sum[logSlacks] / t.sum[slacks])
	}
	switch {
	case !(size.primal > vanishing*min(bounds, 1)):
		size.primal = bounds
	case t.sum[slacks] > 0 && size.primal < bounds:
		size.primal *= math.Pow(bounds/size.primal, boundPull)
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
// positive, plus a shift, which is the typical size raised as Mehrotra does to balance the products.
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
				t.sum[products] += c.weight[k] * slack * dual
				t.sum[slacks] += c.weight[k] * slack
				t.sum[duals] += c.weight[k] * dual
			}
		})
	})
	if t.sum[products] > 0 {
		shift.primal += t.sum[products] / t.sum[duals] / 2
		shift.dual += t.sum[products] / t.sum[slacks] / 2
	}
	shift.primal *= startBoost
	shift.dual *= startBoost
	s.each(func(_ *task.Worker, c *chunk) {
		s.eachBound(c, func(side *kernel.Bounds, k int, slack, dual float64) {
			side.Slack[k] = slack + shift.primal
			side.Dual[k] = (dual + shift.dual) * min(far/side.Slack[k], 1)
		})
		s.settle(c)
	})
	s.now.primalSize, s.now.dualSize, s.room = shift.primal, shift.dual, shift
}

// cramped reports whether the iterates have outgrown the room that the start gave them, and are
// held up by it. Such a run crawls along the boundary for hundreds of iterations.
func (s *solver) cramped() bool {
	e := &s.now
	return s.widenings < maxWidenings && e.Iteration > 0 && min(e.PrimalStep, e.DualStep) < crampedStep &&
		(e.primalSize > outgrown*s.room.primal || e.dualSize > outgrown*s.room.dual)
}

// widen shifts the slacks and multipliers anew, by the present sizes.
func (s *solver) widen() {
	s.widenings++
	s.room = lengths{max(s.room.primal, s.now.primalSize), max(s.room.dual, s.now.dualSize)}
	s.each(func(_ *task.Worker, c *chunk) {
		s.eachBound(c, func(side *kernel.Bounds, k int, _, _ float64) {
			side.Slack[k] += s.room.primal
			side.Dual[k] += s.room.dual * min(farBound*s.room.primal/side.Slack[k], 1)
		})
		s.settle(c)
	})
}
