package newton

import (
	"math"

	"cantle/core/model"
)

// course is one run of the proximal loop.
type course struct {
	natural  float64 // the unit of β
	optimal  int     // iterations since an optimal point was found, that one included
	idle     int     // iterations since the error last halved
	smallest float64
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
	c := &course{natural: m.naturalBeta(), smallest: math.Inf(1)}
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

// proximalStep maximises, and takes p/β as the new y. After an error it does not evaluate the point.
func (m *Method) proximalStep(systems int) (ascent, standing, error) {
	a, err := m.maximise(systems)
	m.stopSkipping() // the next step starts from the reduced costs of all columns
	for i, q := range m.q {
		m.y[i] += q / m.beta
	}
	if err != nil {
		return a, standing{}, err
	}
	m.price()
	st := m.evaluate()
	m.report(st, a)
	return a, st, nil
}

// iterate is the paper's outer loop. It leaves the best point in bestX and bestY.
func (m *Method) iterate(c *course) (model.Status, error) {
	for c.idle < patience && m.Iterations < m.settings.MaxIterations {
		a, st, err := m.proximalStep(maxSystems)
		if err != nil {
			return c.status(model.Unsolved), err
		}
		if m.review(c, st) || math.IsNaN(st.Worst()) {
			return c.status(model.Unsolved), nil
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
	return c.status(model.Unsolved), nil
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
	return c.optimal > sharpSteps || optimal && st.Dual <= m.sharpNoise()
}

// sharpNoise returns the dual residual from which y counts as exact.
func (m *Method) sharpNoise() float64 {
	return max(leastNoise, min(mostNoise, sharpShare*m.settings.Tolerance))
}

// adapt lengthens the proximal steps for as long as Newton's method copes with them. The step in x
// is β, and that in y is 1/(βδ).
func (m *Method) adapt(c *course, a ascent, st standing) {
	factor := float64(growth)
	switch {
	case a.stuck && a.gradient > m.delta*m.delta*a.multiplier && st.Primal > m.settings.Tolerance/100:
		m.delta *= retreat
		return
	case !a.converged:
		m.delta *= growth
		return
	case a.systems > hardSystems:
		factor = math.Sqrt(growth)
	case a.systems <= trivialSystems:
		factor = growth * growth
	}
	if st.Dual*imbalance > st.Primal {
		m.beta = min(m.beta*factor, mostBeta*c.natural)
	} else if m.delta <= leastDelta {
		m.beta /= factor
	}
	m.delta = max(m.delta/(factor*factor), leastDelta)
}
