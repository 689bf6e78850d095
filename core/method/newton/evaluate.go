package newton

import (
	"math"

	"cantle/core/model"
)

// standing is how near to optimal (x, y) is.
type standing struct {
	model.Measures
	residuals [3]float64 // Δ₁, Δ₂ and Δ₃ of the paper's (24), for general bounds
	// noise is the largest reduced cost, in the equilibrated problem, that is not complementary to its variable.
	noise float64
}

// price sets the reduced costs for y.
func (m *Method) price() {
	m.layout.Transposed(m.w, m.y, m.x.reduced)
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			m.x.reduced[j] = m.sign*m.problem.Cost[j] - m.x.reduced[j]
		}
	})
	copy(m.s.reduced, m.y)
}

// pressed reports whether a reduced cost holds a value on one of its bounds.
func pressed(value, reduced, lower, upper float64) bool {
	return reduced > 0 && value == lower || reduced < 0 && value == upper
}

// unsupported reports whether the bound on which a reduced cost would press is absent.
func unsupported(reduced, lower, upper float64) bool {
	return reduced > 0 && lower < -math.MaxFloat64 || reduced < 0 && upper > math.MaxFloat64
}

// evaluate measures x and y against the problem's own bounds. Ax and the reduced costs are current.
func (m *Method) evaluate() (st standing) {
	const objective, support = 0, 1
	const residual, wrongSign, noise, cost = 0, 1, 2, 3
	p := m.problem
	f := m.overColumns(func(lo, hi int) (f figures) {
		for j := lo; j < hi; j++ {
			x, d := m.x.value[j], m.x.reduced[j]
			f.sum[objective] += m.sign * p.Cost[j] * x
			raise(&f.max[cost], p.Cost[j])
			if pressed(x, d, p.Lower[j], p.Upper[j]) {
				f.sum[support] += d * x
				continue
			}
			raise(&f.max[residual], d)
			raise(&f.max[noise], d*d*m.x.weight[j])
			if unsupported(d, p.Lower[j], p.Upper[j]) {
				raise(&f.max[wrongSign], d)
			}
		}
		return f
	})
	var activity float64
	for i, y := range m.y {
		lower, upper := p.RowLower[i], p.RowUpper[i]
		raise(&activity, m.ax[i])
		raise(&st.residuals[0], max(lower-m.ax[i], m.ax[i]-upper, 0))
		switch {
		case unsupported(y, lower, upper):
			raise(&f.max[residual], y)
			raise(&f.max[wrongSign], y)
		case y > 0:
			f.sum[support] += y * lower
		case y < 0:
			f.sum[support] += y * upper
		}
		if !pressed(m.s.value[i], y, lower, upper) {
			raise(&f.max[noise], y*y*m.norm[i])
		}
	}
	st.residuals[1], st.residuals[2] = f.max[wrongSign], math.Abs(f.sum[objective]-f.sum[support])
	st.Objective, st.DualObjective = p.Offset+p.Sign*f.sum[objective], p.Offset+p.Sign*f.sum[support]
	st.Primal, st.Dual = st.residuals[0]/(1+activity), f.max[residual]/(1+f.max[cost])
	st.Gap, st.noise = st.residuals[2]/(1+math.Abs(st.Objective)), math.Sqrt(f.max[noise])
	return st
}

// solution returns the present point in the user's sense, in vectors that the next step overwrites.
func (m *Method) solution() *model.Solution {
	p, z, y := m.problem, m.x.rate, m.s.rate
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			if z[j] = 0; pressed(m.x.value[j], m.x.reduced[j], p.Lower[j], p.Upper[j]) {
				z[j] = p.Sign * m.x.reduced[j]
			}
		}
	})
	for i := range y {
		y[i] = p.Sign * m.y[i]
	}
	return &model.Solution{X: m.x.value, Y: y, Z: z}
}

// load makes (x, y) the present point.
func (m *Method) load(x, y []float64, sign float64) {
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			m.x.value[j] = m.x.clip(j, x[j])
		}
	})
	m.layout.Product(m.w, m.x.value, m.ax)
	for i := range y {
		m.y[i], m.s.value[i] = sign*y[i], m.s.clip(i, m.ax[i])
	}
	m.price()
}

func (m *Method) report(st standing, a ascent) {
	m.Iterations++
	m.settings.Report(Progress{st.Measures, m.beta, m.delta, m.system.AllActive, a.systems})
}
