package newton

import (
	"math"

	"cantle/core/model"
)

// Solve looks for an optimal solution, and then for the projection. It returns Unsolved if it
// stalls. Unless it proves that there is no solution, or is stopped before its first step, the judge
// has seen the best point.
func (m *Method) Solve() (status model.Status, err error) {
	m.sign, status = m.problem.Sign, model.Unsolved
	if m.hasColumnsPerRow(wide) {
		var confirmed bool
		if confirmed, err = m.solveBoldly(); confirmed {
			return model.Optimal, nil
		}
	}
	if err == nil && !m.settings.Impatient {
		status, err = m.iterate(m.startCareful())
		if err == nil && (status == model.Unsolved || status == model.Unbounded) {
			status, err = m.settleFeasibility(status)
		}
	}
	switch {
	case err != nil && m.Systems == 0: // the start is not worth the passes that measure it
	case status == model.Optimal && err == nil:
		m.Face()
		_, err = m.Project(nil)
	case status != model.Optimal && status != model.Infeasible && status != model.Unbounded && m.offerBest(err != nil):
		status = model.Optimal
	}
	return status, err
}

// Sharpen makes an optimal solution from another method exactly complementary, for Face and Project.
func (m *Method) Sharpen(s *model.Solution) error {
	m.sign = m.problem.Sign
	c := m.startCareful()
	m.load(s.X, s.Y, m.sign)
	// If the steps fail, a variable counts as on its bound if a step of the natural length takes it there.
	m.beta = c.natural
	m.recentre()
	m.advance(0)
	m.keep(m.evaluate())
	m.load(s.X, s.Y, m.sign)
	m.beta, m.delta = warmBeta*c.natural, warmDelta
	m.recentre()
	c.optimal = 1
	_, err := m.iterate(c)
	return err
}

func (m *Method) keep(st standing) {
	m.bestError, m.bestNoise = st.Worst(), st.noise
	copy(m.bestX, m.x.value)
	copy(m.bestY, m.y)
}

// offerBest shows the judge the best point. Before there is one, that is where a first step that
// was cut short has got to, or else x̂.
func (m *Method) offerBest(cutShort bool) bool {
	m.useProblemBounds()
	m.sign = m.problem.Sign
	x, y := m.bestX, m.bestY
	if none := math.IsInf(m.bestError, 1); none && cutShort {
		x, y = m.x.value, m.y
	} else if none {
		m.eachColumn(func(lo, hi int) {
			for j := lo; j < hi; j++ {
				m.bestX[j] = m.target(j)
			}
		})
	}
	m.load(x, y, 1)
	residuals := m.evaluate().residuals
	return m.settings.Judge.Optimal(m.solution(), residuals)
}
