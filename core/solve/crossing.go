package solve

import "cantle/core/model"

// crossing judges the iterates of a run whose residuals stay. Those lift the dual objective over the primal as
// complementarity falls, so that the gap passes zero, often before the residuals are done. A late iterate is
// therefore also offered with as much of an early one mixed in as brings the gap back to zero.
type crossing struct {
	judge
	early    *model.Solution // of the iterates with a positive gap, the one with the least residual for it
	earlyGap float64
	purity   float64 // its gap over its residual

	last     *model.Solution
	measures model.Measures // of that
	idle     int            // iterates since the last that halved them
}

func (c *crossing) gap(m model.Measures) float64 {
	return c.problem.Sign() * (m.Objective - m.DualObjective)
}

func (c *crossing) offer(point *model.Solution) (accepted bool) {
	m := c.measure(point)
	if c.idle++; c.measures == (model.Measures{}) || m.Worst() < c.measures.Worst()/2 {
		c.idle = 0
	}
	gap, residual := c.gap(m), max(m.Primal, m.Dual)
	if c.last, c.measures = point, m; gap/residual > c.purity {
		c.early, c.earlyGap, c.purity = point, gap, gap/residual
	}
	if accepted = c.keep(point, m); accepted || c.early == nil || gap >= 0 || residual > c.Tolerance {
		return accepted
	}
	share := gap / (gap - c.earlyGap)
	for range secantSteps { // the gap is linear in the share only while no multiplier changes its sign, and without Q
		mixed := between(point, c.early, share)
		if m = c.measure(mixed); c.keep(mixed, m) {
			return true
		}
		share = min(share*gap/min(gap-c.gap(m), gap/secantGrowth), 1)
	}
	return false
}

// between returns the point at a share of the way from a to b.
func between(a, b *model.Solution, share float64) *model.Solution {
	mix := func(a, b []float64) []float64 {
		v := make([]float64, len(a))
		for k := range v {
			v[k] = a[k] + share*(b[k]-a[k])
		}
		return v
	}
	return &model.Solution{X: mix(a.X, b.X), Y: mix(a.Y, b.Y), Z: mix(a.Z, b.Z)}
}
