package ipm

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

// start sets the first iterate.
func (s *Solver) start() error {
	s.takeCensus()
	begin := s.startCold
	if s.Start != nil && s.Start.Y != nil {
		begin = s.startWarm
	}
	if err := begin(); err != nil {
		return err
	}
	s.residuals.primalSize, s.residuals.dualSize = s.progress.restarts.shift.primal, s.progress.restarts.shift.dual
	s.linear.regularization.begin(s.Tikhonov)
	return nil
}

// startCold follows Mehrotra (1992): least-squares primal and dual points, whose slacks and
// multipliers are then shifted to be positive and of comparable products.
func (s *Solver) startCold() error {
	for s.linear.regularization.relative = (primalDual{startRegularization, startRegularization}); ; s.linear.regularization.raise() {
		s.setLeastSquaresDiagonal()
		usable, err := s.factor()
		if err != nil {
			return err
		}
		if usable {
			break
		}
		if s.linear.regularization.exhausted() {
			return errBreakdown
		}
	}
	s.leastSquaresPoints()
	e := s.estimate()
	defer s.space.giveBack(e.values, e.multipliers)
	if err := s.stopped(); err != nil {
		return err
	}
	s.shiftInside(e)
	return s.stopped()
}

// census describes the problem as a whole.
type census struct {
	quadratic      bool
	pairs, entries float64 // weighted numbers of bounds, and of columns and rows
	blocks         float64 // entries over their weighted number: about the number of scenarios
	meanCost       float64
}

// takeCensus also makes a first guess at dualPerPrimal.
func (s *Solver) takeCensus() {
	s.census.quadratic = reduce.Any(s.reducer, s.problem.Quadratic())
	t := s.tally(5, 0, func(_ *task.Worker, c *chunk, t *tally) {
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
	s.census.pairs, s.census.entries, s.linear.regularization.dualPerPrimal = t.sum[0], max(t.sum[1], 1), 1
	s.census.meanCost, s.census.blocks = t.sum[2]/s.census.entries, max(t.sum[4]/s.census.entries, 1)
	if ratio := t.sum[2] / t.sum[3]; ratio > 0 && kernel.Finite(ratio) {
		s.linear.regularization.dualPerPrimal = ratio
	}
}

// setLeastSquaresDiagonal weighs the distance of each x and of each inequality's Ax alike.
func (s *Solver) setLeastSquaresDiagonal() {
	_, delta := s.linear.regularization.absolute()
	s.each(func(_ *task.Worker, c *chunk) {
		diagonal := c.of(s.linear.diagonal)
		for k, lower := range c.Lower {
			fixed := lower == c.Upper[k]
			switch {
			case !c.rows && fixed:
				diagonal[k] = rigid
			case !c.rows:
				diagonal[k] = s.linear.regularization.dualPerPrimal
			case fixed:
				diagonal[k] = -delta
			case kernel.Finite(lower) || kernel.Finite(c.Upper[k]):
				diagonal[k] = -1 / s.linear.regularization.dualPerPrimal
			default:
				diagonal[k] = -rigid
			}
		}
	})
}

// leastSquaresPoints sets x to satisfy the equations near the point of the bounds that is
// nearest to zero, or to a given x without multipliers, and y to leave the least reduced costs.
func (s *Solver) leastSquaresPoints() {
	defer s.Phase("solves")()
	if s.Start != nil {
		s.place(s.problem.Apply(s.Start))
		s.system.Multiply(s.w, s.iterate.point, s.iterate.product)
	} else {
		s.each(func(_ *task.Worker, c *chunk) {
			clear(c.of(s.iterate.point))
			clear(c.of(s.iterate.product))
		})
	}
	s.each(func(_ *task.Worker, c *chunk) {
		rhs, lower, upper := c.of(s.linear.rhs), c.Lower, c.Upper
		for k, v := range s.values(c) {
			rhs[k] = min(max(v, lower[k]), upper[k])
		}
		if !c.rows {
			kernel.Multiply(rhs, c.of(s.linear.diagonal), rhs)
		}
	})
	s.system.Solve(s.w, s.linear.rhs, s.iterate.point)
	s.each(func(_ *task.Worker, c *chunk) {
		if c.rows {
			clear(c.of(s.iterate.point))
		} else {
			s.settle(c)
		}
	})
	if s.census.quadratic {
		s.system.Multiply(s.w, s.iterate.point, s.iterate.product)
	}
	s.each(func(_ *task.Worker, c *chunk) {
		switch {
		case c.rows:
			clear(c.of(s.linear.rhs))
		case s.census.quadratic:
			kernel.Combine(-1, c.cost, -1, c.of(s.iterate.product), c.of(s.linear.rhs))
		default:
			kernel.Affine(-1, c.cost, 0, c.of(s.linear.rhs))
		}
	})
	dual := s.space.borrow()
	defer s.space.giveBack(dual)
	s.system.Solve(s.w, s.linear.rhs, dual)
	s.each(func(_ *task.Worker, c *chunk) {
		if c.rows {
			copy(c.of(s.iterate.point), c.of(dual))
		}
	})
}

// sizes returns the typical magnitudes of the primal and the dual solution, as far as the
// least-squares points and the bounds tell.
func (s *Solver) sizes(e estimate) primalDual {
	const primalSquares, dualSquares, logBounds, nonzeroBounds = 0, 1, 2, 3
	t := s.tally(4, 0, func(_ *task.Worker, c *chunk, t *tally) {
		t.sum[primalSquares] += kernel.WeightedDot(c.Weight, c.of(e.values), c.of(e.values))
		t.sum[dualSquares] += kernel.WeightedDot(c.Weight, c.of(e.multipliers), c.of(e.multipliers))
		e.eachBound(c, func(side *kernel.Bounds, k int, _, _ float64) {
			if _, exponent := math.Frexp(side.Bound[k]); side.Bound[k] != 0 {
				t.sum[logBounds] += c.Weight[k] * float64(exponent)
				t.sum[nonzeroBounds] += c.Weight[k]
			}
		})
	})
	size := primalDual{math.Sqrt(t.sum[primalSquares] / s.census.entries), math.Sqrt(t.sum[dualSquares] / s.census.entries)}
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
	if !(size.dual > vanishing*s.census.meanCost) {
		size.dual = s.census.meanCost
	}
	if !(size.dual > 0) {
		size.dual = 1
	}
	return size
}

// shiftInside sets the slacks and multipliers. Each is its least-squares value, if that is
// positive, plus a share of a shift: the typical size raised as Mehrotra does to balance the products.
func (s *Solver) shiftInside(e estimate) {
	shift := s.sizes(e)
	shift = primalDual{s.StartDistance * shift.primal, s.StartDistance * shift.dual}
	far := farBound * shift.primal
	const products, slacks, duals = 0, 1, 2
	t := s.tally(3, 0, func(_ *task.Worker, c *chunk, t *tally) {
		e.eachBound(c, func(_ *kernel.Bounds, k int, slack, dual float64) {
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
		e.eachBound(c, func(side *kernel.Bounds, k int, slack, dual float64) {
			side.Slack[k] = slack + shiftShare*shift.primal
			side.Dual[k] = (dual + shiftShare*shift.dual) * min(far/side.Slack[k], 1)
		})
		s.settle(c)
	})
	s.progress.restarts.shift = shift
}
