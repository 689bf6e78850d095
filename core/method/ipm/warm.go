package ipm

import (
	"cmp"
	"errors"
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

var errFarStart = errors.New("the starting point is too far off to be of use")

// startWarm makes the first iterate from s.Start.
//
// Each bound's slack and multiplier are moved to the product μ while their difference is kept,
// so the larger of the two hardly changes (the smoothing of Chen, Harker, Kanzow and Smale).
func (s *Solver) startWarm() error {
	s.place(s.problem.Apply(s.Start))
	e := s.estimate()
	defer s.space.giveBack(e.values, e.multipliers)
	const values, multipliers, primalErrors, dualErrors = 0, 1, 2, 3
	t := s.tally(4, 0, func(_ *task.Worker, c *chunk, t *tally) {
		for k, weight := range c.Weight {
			v, z, lower, upper := e.values[c.lo+k], e.multipliers[c.lo+k], c.Lower[k], c.Upper[k]
			violation := v - min(max(v, lower), upper)
			t.sum[values] += weight * v * v
			t.sum[multipliers] += weight * z * z
			t.sum[primalErrors] += weight * violation * violation
			if (z > 0 && !kernel.Finite(lower)) || (z < 0 && !kernel.Finite(upper)) {
				t.sum[dualErrors] += weight * z * z
			}
		}
	})
	size := primalDual{math.Sqrt(t.sum[values] / s.census.entries), math.Sqrt(t.sum[multipliers] / s.census.entries)}
	misfit := math.Sqrt(max(t.sum[primalErrors]/t.sum[values], t.sum[dualErrors]/t.sum[multipliers], s.misplaced(e, size)))
	if !(misfit <= coldError && kernel.Finite(size.primal*size.dual)) {
		return cmp.Or(s.stopped(), errFarStart)
	}
	mu := max(warmCentering*misfit, leastWarmMu)
	s.each(func(_ *task.Worker, c *chunk) {
		e.eachBound(c, func(side *kernel.Bounds, k int, slack, dual float64) {
			half := (slack/size.primal - dual/size.dual) / 2
			slack = math.Abs(half) + math.Sqrt(half*half+mu)
			if dual = mu / slack; half < 0 {
				slack, dual = dual, slack
			}
			side.Slack[k], side.Dual[k] = slack*size.primal, dual*size.dual
		})
		s.settle(c)
	})
	s.progress.restarts.shift = size
	return nil
}

// misplaced returns the mean square of the smaller of each slack and its multiplier, both relative
// to their sizes. It is zero at a complementary point.
func (s *Solver) misplaced(e estimate, size primalDual) float64 {
	return s.tally(1, 0, func(_ *task.Worker, c *chunk, t *tally) {
		e.eachBound(c, func(_ *kernel.Bounds, k int, slack, dual float64) {
			smaller := min(slack/size.primal, dual/size.dual)
			t.sum[0] += c.Weight[k] * smaller * smaller
		})
	}).sum[0] / s.census.entries
}

// place lays x and −y of a point of the scaled problem out in the iterate. A nil Y counts as zero.
func (s *Solver) place(point *model.Solution) {
	s.eachPlace(true, func(place kkt.Place, column, columns, row, rows int, weight float64) {
		for j, x := range point.X[column : column+columns] {
			s.iterate.point[place.Column+j*int(place.Stride)] = x
		}
		for i := range rows {
			minusY := &s.iterate.point[place.Row+i*int(place.Stride)]
			if *minusY = 0; point.Y != nil {
				*minusY = -point.Y[row+i] / weight
			}
		}
	})
}
