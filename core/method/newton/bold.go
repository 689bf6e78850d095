package newton

import (
	"math"
)

// The paper's own course: one long step from x̂, and one more for the dual.
const (
	// wide is the ratio of columns to rows from which it is tried.
	wide = 2
	// boldBeta is β in its natural unit. It is above the threshold unless some reduced costs are tiny.
	boldBeta = 1e7
	// boldGrowth raises a β that has proved too small.
	boldGrowth = 10
	// boldDelta only keeps the Hessian regular, and boldEase lets a slack move almost freely.
	boldDelta = 1e-13
	boldEase  = 1e4
	// boldAccuracy is enough for Ax = s, since y's error is smaller by the factor β.
	boldAccuracy = 1e-10
	// boldSteps and boldSystems bound the effort that is lost where the course does not suit.
	boldSteps   = 6
	boldSystems = 40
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
