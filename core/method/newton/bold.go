package newton

import (
	"math"
)

// solveBoldly reports whether the paper's course has led to a confirmed projection.
func (m *Method) solveBoldly() (confirmed bool, err error) {
	m.useEuclidean()
	m.startCold(boldBeta, boldDelta, boldEase)
	m.accuracy, m.anchor = boldAccuracy, 0
	var firstBeta float64
	for k := 0; k < boldSteps && m.Systems <= boldSystems && m.Iterations < m.settings.MaxIterations; k++ {
		a, st, err := m.proximalStep(boldSystems)
		if err != nil {
			return false, err
		}
		if st.Worst() < m.bestError {
			m.keep(st)
		}
		if !a.converged || math.IsNaN(st.Worst()) {
			return false, nil
		}
		if k == 0 {
			firstBeta = m.beta
			copy(m.multipliers, m.y)
		}
		if st.Dual <= m.sharpNoise() && st.Primal <= math.Sqrt(boldAccuracy) {
			m.keep(st)
			m.findFace()
			// The maximiser of (9) is βy plus the multipliers of the face, if β was large enough.
			for i, y := range m.y {
				m.multipliers[i] = firstBeta * (m.multipliers[i] - y)
			}
			return m.project(m.bestX, boldDelta, mostEase)
		}
		if k > 0 {
			m.beta *= boldGrowth
		}
		m.recentre()
	}
	return false, nil
}
