package newton

import (
	"math"

	"cantle/core/model"
)

// seekRay tests the last step as a proof. If there is no feasible point the steps in y tend to a
// Farkas ray, and if there is no dual solution those in x tend to a direction of descent.
func (m *Method) seekRay(a ascent) model.Status {
	if m.looksInfeasible(a) && m.settings.Judge.Infeasible(m.q) {
		return model.Infeasible
	}
	if m.sign != 0 && m.looksUnbounded(a) {
		if m.settings.Judge.Unbounded(m.x.rate) {
			return model.Unbounded
		}
		m.chasingRay = true
	}
	return model.Unsolved
}

// looksInfeasible reports whether Aᵀq hardly presses on any absent bound.
func (m *Method) looksInfeasible(a ascent) bool {
	m.layout.Transposed(m.w, m.q, m.x.rate)
	defect := m.sumOverColumns(func(lo, hi int) (f figures) {
		for j := lo; j < hi; j++ {
			if z := -m.x.rate[j]; unsupported(z, m.x.lower[j], m.x.upper[j]) {
				f.sum[0] += z * z * m.x.weight[j]
			}
		}
		return f
	})[0]
	return defect < nearRay*nearRay*a.multiplier
}

// looksUnbounded leaves the step in x.rate, and reports whether it descends and hardly leaves any row's bounds.
func (m *Method) looksUnbounded(a ascent) bool {
	slope := m.sumOverColumns(func(lo, hi int) (f figures) {
		for j := lo; j < hi; j++ {
			d := m.x.value[j] - m.x.centre[j]
			if !unsupported(-d, m.x.lower[j], m.x.upper[j]) {
				d = 0
			}
			m.x.rate[j] = d
			f.sum[0] += m.sign * m.problem.Cost[j] * d
		}
		return f
	})[0]
	m.layout.Product(m.w, m.x.rate, m.step)
	defect := 0.0
	for i, change := range m.step {
		if !unsupported(-change, m.s.lower[i], m.s.upper[i]) {
			defect += change * change / m.norm[i]
		}
	}
	return slope < 0 && defect < nearRay*nearRay*a.moved
}

// settleFeasibility drops the costs, and looks for a feasible point or a proof that there is none.
// It returns ifFeasible if it finds the point.
func (m *Method) settleFeasibility(ifFeasible model.Status) (model.Status, error) {
	m.settings.Log("looking for a feasible point")
	m.sign = 0
	m.startCold(1, carefulDelta, carefulEase)
	for range patience {
		if m.Iterations >= m.settings.MaxIterations {
			return model.IterationLimit, nil
		}
		a, st, err := m.proximalStep(maxSystems)
		switch {
		case err != nil || math.IsNaN(st.Primal):
			return model.Unsolved, err
		case st.Primal <= m.settings.Tolerance && m.settings.Judge.Feasible(m.x.value):
			return ifFeasible, nil
		case m.seekRay(a) == model.Infeasible:
			return model.Infeasible, nil
		case a.converged:
			m.delta = max(m.delta/growth/growth, leastDelta)
		}
		// With y = 0 at each centre the steps minimise the violation, whose residual is the ray.
		clear(m.y)
		m.price()
		m.recentre()
	}
	return model.Unsolved, nil
}
