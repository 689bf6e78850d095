package newton

import (
	"math"

	"cantle/core/model"
	"cantle/core/tune"
)

var (
	carefulBeta  = tune.F("CB", 10)
	carefulDelta = tune.F("CD", 1e-3)
	carefulEase  = tune.F("CE", 1)
	warmBeta     = tune.F("WB", 1e3)
	warmDelta    = tune.F("WD", 1e-8)

	growth     = tune.F("GR", 4)
	mostBeta   = tune.F("MB", 1e11)
	leastDelta = tune.F("LD", 1e-14)
	easy       = int(tune.F("EASY", 40))
	patience   = int(tune.F("PAT", 40))
	sharpSteps = int(tune.F("SH", 12))
)

// course is one run of the proximal loop.
type course struct {
	natural    float64 // the unit of β
	optimal    int     // iterations since an optimal point was found, that one included
	idle       int     // iterations since the error last halved
	smallest   float64
	sharpening int // the most iterations after an optimal point
}

// Solve looks for an optimal solution, and then for the projection. It returns NumericalError if it
// stalls. Unless it proves that there is no solution, the judge has seen the best point.
func (m *Method) Solve() (status model.Status, err error) {
	m.sign, status = m.problem.Sign, model.NumericalError
	if m.isWide() {
		var confirmed bool
		if confirmed, err = m.solveBoldly(); confirmed {
			return model.Optimal, nil
		}
	}
	if err == nil && !m.settings.Impatient {
		status, err = m.iterate(m.startCareful())
		if err == nil && (status == model.NumericalError || status == model.Unbounded) {
			status, err = m.settleFeasibility(status)
		}
	}
	switch {
	case status == model.Optimal && err == nil:
		m.Face()
		_, err = m.Project(nil)
	case status != model.Optimal && status != model.Infeasible && status != model.Unbounded && m.offerBest():
		status = model.Optimal
	}
	return status, err
}

// Sharpen takes the place of Optimize where another method has found an optimal solution.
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
	c.optimal, c.sharpening = 1, sharpSteps
	_, err := m.iterate(c)
	return err
}

func (m *Method) keep(st standing) {
	m.bestError, m.bestNoise = st.Worst(), st.noise
	copy(m.bestX, m.x.value)
	copy(m.bestY, m.y)
}

func (m *Method) offerBest() bool {
	m.useProblemBounds()
	if m.sign = m.problem.Sign; math.IsInf(m.bestError, 1) {
		m.eachColumn(func(lo, hi int) {
			for j := lo; j < hi; j++ {
				m.bestX[j] = m.target(j)
			}
		})
	}
	m.load(m.bestX, m.bestY, 1)
	residuals := m.evaluate().residuals
	return m.settings.Judge.Optimal(m.solution(), residuals)
}

// startCareful takes short steps in the balanced metric, which suits an LP of any kind.
func (m *Method) startCareful() *course {
	m.settings.Log("proximal steps on the equilibrated problem")
	m.useProblemBounds()
	m.accuracy, m.anchor = epsilon, 1
	m.useBalanced()
	return m.startCold(carefulBeta, carefulDelta, carefulEase)
}

// startCold puts the centre at x̂, with y = 0.
func (m *Method) startCold(beta, delta, ease float64) *course {
	m.weighSlacks(ease)
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			m.x.centre[j] = m.target(j)
		}
	})
	c := &course{natural: m.naturalBeta(), sharpening: sharpSteps, smallest: math.Inf(1)}
	m.beta, m.delta = beta*c.natural, delta
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			m.x.free[j] = m.x.centre[j] - m.beta*m.x.weight[j]*m.sign*m.problem.Cost[j]
		}
	})
	for i, ax := range m.ax {
		m.y[i], m.s.centre[i], m.s.free[i] = 0, m.s.clip(i, ax), m.s.clip(i, ax)
	}
	return c
}

// recentre makes the present point the centre (30).
func (m *Method) recentre() {
	m.eachColumn(func(lo, hi int) { m.x.recentre(m.beta, lo, hi) })
	m.s.recentre(m.beta, 0, len(m.y))
}

func (v *variables) recentre(beta float64, lo, hi int) {
	for j := lo; j < hi; j++ {
		v.centre[j] = v.value[j]
		v.free[j] = v.value[j] - beta*v.weight[j]*v.reduced[j]
	}
}

// proximalStep maximises, and takes p/β as the new y.
func (m *Method) proximalStep(systems int) (ascent, standing, error) {
	a, err := m.maximise(systems)
	for i, q := range m.q {
		m.y[i] += q / m.beta
	}
	m.price()
	st := m.evaluate()
	if err == nil {
		m.report(st, a)
	}
	return a, st, err
}

// iterate is the paper's outer loop. It leaves the best point in bestX and bestY.
func (m *Method) iterate(c *course) (model.Status, error) {
	for c.idle < patience && m.Iterations < m.settings.MaxIterations {
		a, st, err := m.proximalStep(maxSystems)
		finished := m.review(c, st)
		if err != nil {
			return c.status(model.NumericalError), err
		}
		if finished || math.IsNaN(st.Worst()) {
			return c.status(model.NumericalError), nil
		}
		if c.optimal == 0 {
			if status := m.seekRay(a); status != model.Unsolved {
				return status, nil
			}
		}
		m.adapt(c, a, st)
		m.recentre()
	}
	if m.Iterations >= m.settings.MaxIterations {
		return c.status(model.IterationLimit), nil
	}
	return c.status(model.NumericalError), nil
}

func (c *course) status(otherwise model.Status) model.Status {
	if c.optimal > 0 {
		return model.Optimal
	}
	return otherwise
}

// review keeps the point if it is the best, and reports whether the loop is done. It goes on a
// little after an optimal point, until y tells reduced costs from rounding errors.
func (m *Method) review(c *course, st standing) (finished bool) {
	worst := st.Worst()
	if c.idle++; worst < c.smallest/2 {
		c.idle, c.smallest = 0, worst
	}
	optimal := worst <= m.settings.Tolerance && m.settings.Judge.Optimal(m.solution(), st.residuals)
	if optimal && (c.optimal == 0 || st.noise < m.bestNoise) || c.optimal == 0 && worst < m.bestError {
		m.keep(st)
	}
	if optimal || c.optimal > 0 {
		c.optimal++
	}
	return c.optimal > c.sharpening || optimal && st.Dual <= m.sharpNoise()
}

// sharpNoise returns the dual residual from which y counts as exact.
func (m *Method) sharpNoise() float64 {
	return max(tune.F("SL", 4e-15), min(tune.F("SN", 1e-13), m.settings.Tolerance/1000))
}

// adapt lengthens the proximal steps for as long as Newton's method copes with them.
func (m *Method) adapt(c *course, a ascent, st standing) {
	switch {
	case a.stuck && a.gradient > tune.F("SK", 1)*m.delta*m.delta*a.multiplier && st.Primal > m.settings.Tolerance/100:
		m.delta *= tune.F("SD", 30)
	case !a.converged:
		m.beta, m.delta = m.beta/tune.F("BK", 1), m.delta*tune.F("DK", 4)
	default:
		g := growth
		if a.systems > easy {
			g = tune.F("GH", 2)
		} else if a.systems <= int(tune.F("TRIV", 6)) {
			g = tune.F("GT", 16)
		}
		if st.Dual*tune.F("BAL", 1e3) > st.Primal {
			m.beta = min(m.beta*g, mostBeta*c.natural)
		} else if m.delta <= leastDelta {
			m.beta /= g
		}
		m.delta = max(m.delta/math.Pow(g, tune.F("DP", 2)), leastDelta)
	}
}
