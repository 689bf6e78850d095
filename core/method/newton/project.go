package newton

import (
	"math"

	"cantle/core/machine/arrays"
	"cantle/core/model"
)

// Face returns the bounds of the optimal set, after Sharpen has found a solution: the problem's,
// with each column and row that has a reduced cost fixed on its bound. Unless it is sharp, y is
// too inexact to tell which those are.
func (m *Method) Face() (face Bounds, sharp bool) {
	m.useProblemBounds()
	m.sign = m.problem.Sign
	copy(m.y, m.bestY)
	m.price()
	m.findFace()
	return Bounds{m.face.x.lower, m.face.x.upper, m.face.s.lower, m.face.s.upper}, !m.blurred
}

func (m *Method) findFace() {
	costs := m.overColumns(func(lo, hi int) (f figures) {
		for j := lo; j < hi; j++ {
			raise(&f.max[0], m.problem.Cost[j]*m.problem.Cost[j]*m.x.weight[j])
		}
		return f
	}).max[0]
	m.blurred = m.bestNoise > mostBlur*math.Sqrt(usable(costs))
	threshold := max(clearOfNoise*m.bestNoise, leastReduced*math.Sqrt(costs))
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			m.face.x.narrow(j, &m.x, m.x.reduced[j]*math.Sqrt(m.x.weight[j]), threshold)
		}
	})
	for i, y := range m.y {
		m.face.s.narrow(i, &m.s, y*math.Sqrt(m.norm[i]), threshold)
	}
}

func (b *box) narrow(j int, v *variables, reduced, threshold float64) {
	b.lower[j], b.upper[j] = v.lower[j], v.upper[j]
	if reduced > threshold {
		b.upper[j] = b.lower[j]
	} else if reduced < -threshold {
		b.lower[j] = b.upper[j]
	}
}

// Project projects x̂ on the face that Face has found, and reports whether the judge took the
// result. guess, unless nil, is an approximate projection with the multipliers of its rows.
func (m *Method) Project(guess *model.Solution) (confirmed bool, err error) {
	if guess == nil {
		clear(m.multipliers)
		return m.project(m.bestX, faceDelta, faceEase)
	}
	copy(m.multipliers, guess.Y)
	return m.project(guess.X, guessDelta, faceEase)
}

// project starts from the present multipliers, and from the slacks of x.
func (m *Method) project(x []float64, delta, ease float64) (confirmed bool, err error) {
	if m.blurred {
		return false, nil
	}
	m.settings.Log("projecting on the optimal set")
	p := m.multipliers
	m.beta, m.delta, m.accuracy = math.Inf(1), delta, max(epsilon, m.settings.Tolerance*faceAccuracy)
	m.anchor = 1
	defer m.stopSkipping()
	m.startProjection(x)
	m.recentreSlacks(p, ease)
	for k := 0; k < faceSteps && m.Iterations < m.settings.MaxIterations; k++ {
		a, err := m.maximise(maxSystems)
		if err != nil {
			return false, err
		}
		arrays.Axpy(1, m.q, p)
		st := m.evaluate()
		if m.report(st, a); math.IsNaN(st.Worst()) {
			break
		}
		if st.Worst() <= m.settings.Tolerance && m.isNearest(p, a) && m.settings.Judge.Projection(m.solution(), st.residuals) {
			return true, nil
		}
		if a.converged {
			m.delta, ease = max(m.delta/faceGrowth, leastFaceDelta), min(ease*faceGrowth, mostEase)
		}
		m.catchUp()
		m.recentreSlacks(p, ease)
	}
	return false, nil
}

func (m *Method) startProjection(x []float64) {
	m.x.box, m.s.box = m.face.x, m.face.s
	m.useEuclidean()
	for j, value := range x {
		m.x.inside[j] = m.x.lower[j] < value && value < m.x.upper[j]
	}
	m.layout.Product(m.w, x, m.s.value)
	m.layout.Transposed(m.w, m.multipliers, m.x.free)
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			m.x.centre[j] = m.target(j)
			m.x.free[j] += m.x.centre[j]
		}
	})
	for i, s := range m.s.value {
		m.s.value[i] = m.s.clip(i, s)
	}
}

// recentreSlacks moves the slacks' centres, so that in the end they do not count in the distance.
func (m *Method) recentreSlacks(p []float64, ease float64) {
	m.weighSlacks(ease)
	for i, s := range m.s.value {
		m.s.centre[i], m.s.free[i] = s, s-m.s.weight[i]*p[i]
	}
}

// isNearest tests what is left of the projection's optimality conditions, given that x is
// clip(x̂ + Aᵀp) and is feasible: only rows on their bounds have multipliers, and the rows'
// residuals are too small to have shortened the distance.
func (m *Method) isNearest(p []float64, a ascent) bool {
	var stray, gap float64
	for i, p := range p {
		if s := m.s.value[i]; pressed(s, p, m.s.lower[i], m.s.upper[i]) {
			gap += math.Abs(p * (s - m.ax[i]))
		} else {
			stray += p * p * m.norm[i]
		}
	}
	squares := m.sumOverColumns(func(lo, hi int) (f figures) {
		f.sum[0] = arrays.Dot(m.x.value[lo:hi], m.x.value[lo:hi])
		return f
	})[0]
	// A far point must not excuse errors that are large beside x itself.
	distance := math.Sqrt(a.moved)
	allowed := stationary*math.Sqrt(1+squares) + 4*epsilon*distance
	return math.Sqrt(stray) <= allowed && gap <= shortening/stationary*allowed*(distance+allowed)
}
