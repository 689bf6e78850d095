package newton

import (
	"math"

	"cantle/core/machine/arrays"
)

// useEuclidean sets Θ = I, the metric of the projection.
func (m *Method) useEuclidean() {
	m.eachColumn(func(lo, hi int) { arrays.Fill(m.x.weight[lo:hi], 1) })
	m.measureRows()
}

// useBalanced sets the Θ that gives the rows and the columns of A equal lengths. It is a
// scaling that copies nothing.
func (m *Method) useBalanced() {
	m.useEuclidean()
	for pass := 0; pass < balancingPasses && m.layout.Agree(m.w.Err()) == nil; pass++ {
		for i, norm := range m.norm {
			m.step[i] = 1 / norm
		}
		m.layout.ColumnSquares(m.w, m.step, m.x.weight)
		m.eachColumn(func(lo, hi int) {
			for j := lo; j < hi; j++ {
				m.x.weight[j] = 1 / usable(m.x.weight[j])
			}
		})
		m.measureRows()
	}
}

// measureRows finds the rows' squared lengths in a new metric, without the fixed columns.
func (m *Method) measureRows() {
	m.system.Metric++
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			m.x.inside[j] = m.x.lower[j] < m.x.upper[j]
		}
	})
	m.listActive(m.x.inside)
	m.layout.RowSquares(m.w, m.system.Active, m.x.weight, m.norm)
	for i, norm := range m.norm {
		m.norm[i] = usable(norm)
	}
}

// usable replaces by 1 a square that is zero, or whose products would leave the range of a double.
func usable(square float64) float64 {
	if square > 1e-150 && square < 1e150 {
		return square
	}
	return 1
}

// weighSlacks makes a slack as easy to move as ease times its row.
func (m *Method) weighSlacks(ease float64) {
	for i, norm := range m.norm {
		m.s.weight[i] = ease * norm
	}
}

// naturalBeta returns the β at which βc is as long as a guess at x − x̄: the residual that x̄ leaves.
func (m *Method) naturalBeta() float64 {
	sums := m.sumOverColumns(func(lo, hi int) (f figures) {
		for j := lo; j < hi; j++ {
			x := m.x.clip(j, m.x.centre[j])
			f.sum[0] += m.x.weight[j] * m.problem.Cost[j] * m.problem.Cost[j]
			f.sum[1] += (x - m.x.centre[j]) * (x - m.x.centre[j]) / m.x.weight[j]
			m.x.value[j] = x
		}
		return f
	})
	m.layout.Product(m.w, m.x.value, m.ax)
	costs, distance := sums[0], sums[1]
	for i, ax := range m.ax {
		s := m.s.clip(i, ax)
		distance += max((s-ax)*(s-ax), s*s) / m.norm[i]
	}
	return math.Sqrt(usable(distance) / usable(costs))
}
