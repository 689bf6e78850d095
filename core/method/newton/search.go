package newton

import (
	"math"

	"cantle/core/machine/kernel"
)

// search returns the step length that maximises the function along the Newton direction (step 6).
// The slope is piecewise linear and falls, so its root is found by Newton's method in a bracket.
func (m *Method) search() float64 {
	var initial, damping float64
	for i, step := range m.step {
		initial += step * m.gradient[i]
		damping += step * step * m.anchor * m.delta * m.norm[i]
	}
	if !(initial > 0) {
		return 0
	}
	lo, hi, loSlope, hiSlope := 0.0, math.Inf(1), initial, 0.0
	tau := 1.0
	for range maxTrials {
		fall, curvature := m.fall(tau)
		slope := initial - fall - tau*damping
		if math.Abs(slope) <= flatSlope*initial {
			return tau
		}
		if slope > 0 {
			lo, loSlope = tau, slope
		} else {
			hi, hiSlope = tau, slope
		}
		if tau += slope / (curvature + damping); math.IsInf(tau, 1) && math.IsInf(hi, 1) {
			tau = lo * blindGrowth
		} else if !(lo < tau && tau < hi) {
			// The geometric mean of the secant's root and the midpoint crosses many scales quickly.
			tau = lo + (hi-lo)*math.Sqrt(loSlope/(loSlope-hiSlope)/2)
		}
		if !(lo < tau && tau < hi) {
			break
		}
	}
	return lo
}

// fall returns how much the columns and slacks have lowered the slope at τ, and the rate at which they do.
func (m *Method) fall(tau float64) (fall, curvature float64) {
	x := m.moving()
	columns := m.overOwnColumns(x, func(lo, hi int) (f figures) {
		f.sum[0], f.sum[1] = kernel.ClippedSlope(tau, x.free[lo:hi], x.weight[lo:hi], x.rate[lo:hi], x.lower[lo:hi], x.upper[lo:hi])
		return f
	}).sum
	m.layout.Sum(columns[:2])
	fall, curvature = columns[0], columns[1]
	for i, from := range m.s.free {
		rate := m.s.rate[i]
		to := from + tau*(m.s.weight[i]*rate)
		if m.s.lower[i] < to && to < m.s.upper[i] {
			curvature += m.s.weight[i] * rate * rate
		}
		fall += rate * (m.s.clip(i, to) - m.s.clip(i, from))
	}
	return fall, curvature
}
