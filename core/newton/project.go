package newton

import (
	"math"

	"cantle/core/model"
	"cantle/core/tune"
)

var (
	clearOfNoise = tune.F("CN", 100)
	leastReduced = tune.F("LR", 1e-11)
	faceDelta    = tune.F("FD", 1e-4)
	faceEase     = tune.F("FE", 1e2)
	mostEase     = tune.F("ME", 1e6)
	faceGrowth   = tune.F("FG", 10)
	faceLeast    = tune.F("FL", 1e-15)
	faceLimit    = int(tune.F("FI", 30))
	stationary   = tune.F("ST", 1e-9)
)

// Face returns the bounds of the optimal set, after Optimize has found a solution: the problem's,
// with each column and row that has a reduced cost fixed on its bound.
func (m *Method) Face() Bounds {
	m.useProblemBounds()
	m.sign = m.problem.Sign
	copy(m.y, m.bestY)
	m.price()
	costs := m.overColumns(func(lo, hi int) (f figures) {
		for j := lo; j < hi; j++ {
			raise(&f.max[0], m.problem.Cost[j]*m.problem.Cost[j]*m.x.weight[j])
		}
		return f
	}).max[0]
	threshold := max(clearOfNoise*m.bestNoise, leastReduced*math.Sqrt(costs))
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			m.face.x.narrow(j, &m.x, m.x.reduced[j]*math.Sqrt(m.x.weight[j]), threshold)
		}
	})
	for i, y := range m.y {
		m.face.s.narrow(i, &m.s, y*math.Sqrt(m.norm[i]), threshold)
	}
	return Bounds{m.face.x.lower, m.face.x.upper, m.face.s.lower, m.face.s.upper}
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
	m.settings.Log("projecting on the optimal set")
	p, ease := m.startProjection(guess)
	for k := 0; k < faceLimit && m.Iterations < m.settings.MaxIterations; k++ {
		a, err := m.maximise()
		if err != nil {
			return false, err
		}
		for i, q := range m.q {
			p[i] += q
		}
		st := m.evaluate()
		if m.report(st, a); math.IsNaN(st.Worst()) {
			break
		}
		if st.Worst() <= m.settings.Tolerance && m.isNearest(p, a) && m.settings.Judge.Projection(m.solution(), st.residuals) {
			return true, nil
		}
		if a.converged {
			m.delta, ease = max(m.delta/faceGrowth, faceLeast), min(ease*faceGrowth, mostEase)
		}
		m.recentreSlacks(p, ease)
	}
	return false, nil
}

// startProjection returns the first multipliers, and the ease of the slacks.
func (m *Method) startProjection(guess *model.Solution) (p []float64, ease float64) {
	m.x.box, m.s.box = m.face.x, m.face.s
	m.useEuclidean()
	p, ease = m.first.y, faceEase
	m.beta, m.delta = math.Inf(1), faceDelta
	x := m.bestX
	if guess != nil {
		x, m.delta = guess.X, tune.F("GD", 1e-8)
		copy(p, guess.Y)
	} else {
		// The maximiser of (9) is βy plus the multipliers of the face, if β was large enough.
		for i := range p {
			p[i] = m.first.beta * (p[i] - m.y[i])
		}
		if m.first.beta > 0 {
			m.delta, ease = boldDelta, mostEase
		}
	}
	m.first.beta = 0
	m.layout.Product(m.w, x, m.s.value)
	m.layout.Transposed(m.w, p, m.x.free)
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			m.x.centre[j] = m.target(j)
			m.x.free[j] += m.x.centre[j]
		}
	})
	for i, s := range m.s.value {
		m.s.value[i] = m.s.clip(i, s)
	}
	m.recentreSlacks(p, ease)
	return p, ease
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
	size := a.moved + epsilon*(1+a.activity)
	return stray <= stationary*stationary*size && gap <= tune.F("QG", 1e-9)*size
}
