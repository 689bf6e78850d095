package newton

import (
	"math"
)

// ascent is how a maximisation stands. Norms are those of the equilibrated problem.
type ascent struct {
	gradient, moved, multiplier, activity float64 // squares of ‖g‖, ‖(x, s) − (x̄, s̄)‖, ‖q‖ and ‖s‖
	changed                               int     // columns and slacks that have entered or left the active set
	systems                               int
	stuck                                 bool // rounding errors, and not a small gradient, have ended it
	converged                             bool
}

// maximise takes Newton steps from the present unclipped values, with q = 0: the paper's steps 2 to 7.
// It may leave columns skipped, which the caller ends by catchUp or stopSkipping.
func (m *Method) maximise(systems int) (ascent, error) {
	clear(m.q)
	now := m.advance(0)
	for !now.converged && now.systems < systems && !math.IsNaN(now.gradient) {
		if err := m.layout.Agree(m.w.Err()); err != nil {
			return now, err
		}
		if err := m.direction(now); err != nil {
			return now, err
		}
		next := m.advance(m.stepLength())
		next.systems = now.systems + 1
		// On one quadratic piece a Newton step is exact, so only rounding can have held it back.
		next.stuck = !next.converged && next.changed == 0 && next.gradient > now.gradient/4
		next.converged = next.converged || next.stuck
		now = next
	}
	return now, nil
}

// direction solves the Newton system (29), and sets the slacks' rates.
func (m *Method) direction(now ascent) error {
	for i, norm := range m.norm {
		if m.system.Shift[i] = m.delta * norm; m.s.inside[i] {
			m.system.Shift[i] += m.s.weight[i]
		}
	}
	unrest := float64(now.changed) / float64(1+m.system.AllActive)
	m.system.Tolerance = max(tightestSolve, loosestSolve*min(1, unrest))
	if err := m.layout.Solve(m.w, &m.system, m.gradient, m.step); err != nil {
		return err
	}
	if err := m.layout.Agree(m.w.Err()); err != nil { // the step may be undefined
		return err
	}
	m.Systems++
	for i, step := range m.step {
		m.s.rate[i] = -step
	}
	return nil
}

// stepLength finds the rates at which the columns follow the Newton step, and searches along it.
func (m *Method) stepLength() float64 {
	if m.skipFar(); m.skipping() {
		m.layout.TransposedOn(m.w, m.near.list, m.step, m.near.rate)
		if tau := m.search(); m.near.allows(tau, m.step) {
			return tau
		}
		m.catchUp()
	}
	m.layout.Transposed(m.w, m.step, m.x.rate)
	return m.search()
}

// advance moves q by τ times the Newton step, and evaluates the gradient (26) and the active set (28).
func (m *Method) advance(tau float64) (a ascent) {
	columns := m.advanceColumns(tau)
	slacks := m.s.advance(tau, 0, len(m.q)).sum
	a.moved, a.changed = columns[0]+slacks[0], int(columns[1]+slacks[1])
	m.system.AllActive = int(columns[2])
	m.layout.Product(m.w, m.x.value, m.ax)
	for i, norm := range m.norm {
		if tau != 0 {
			m.q[i] += tau * m.step[i]
		}
		s, q := m.s.value[i], m.q[i]
		g := s - m.ax[i] - m.anchor*m.delta*norm*q
		m.gradient[i] = g
		a.gradient += g * g / norm
		a.multiplier += q * q * norm
		a.activity += s * s / norm
	}
	proximal := a.moved
	if math.IsInf(m.beta, 1) {
		proximal = slacks[0] // x̂ stays the centre
	} else if m.chasingRay {
		proximal = 0
	}
	enough := inexactness * inexactness * m.anchor * m.delta * (proximal + m.delta*a.multiplier)
	a.converged = a.gradient <= max(enough, m.accuracy*m.accuracy*a.activity)
	return a
}

// advanceColumns lists the active columns, and returns the figures of variables.advance for all ranks.
func (m *Method) advanceColumns(tau float64) [4]float64 {
	x := m.moving()
	sums := m.overOwnColumns(x, func(lo, hi int) figures { return x.advance(tau, lo, hi) }).sum
	if m.skipping() {
		sums[0] += m.near.farMoved
		m.system.Active = m.near.follow(tau, m.step, &m.x, m.system.Active[:0])
	} else {
		m.listActive(x.inside)
	}
	m.layout.Sum(sums[:])
	return sums
}

// advance returns the squared distance from the centre, and how many changed sides and are inside.
func (v *variables) advance(tau float64, lo, hi int) figures {
	free := v.free[lo:hi]
	weight, rate, centre, value := v.weight[lo:hi], v.rate[lo:hi], v.centre[lo:hi], v.value[lo:hi]
	lower, upper, inside := v.lower[lo:hi], v.upper[lo:hi], v.inside[lo:hi]
	moved, changed, active := 0.0, 0, 0
	for j, t := range free {
		if tau != 0 {
			t += tau * (weight[j] * rate[j])
			free[j] = t
		}
		in := false
		switch {
		case t <= lower[j]:
			t = lower[j]
		case t >= upper[j]:
			t = upper[j]
		default:
			in = true
			active++
		}
		if in != inside[j] {
			inside[j] = in
			changed++
		}
		if value[j] = t; t != centre[j] {
			moved += (t - centre[j]) * (t - centre[j]) / weight[j]
		}
	}
	return figures{sum: [4]float64{moved, float64(changed), float64(active)}}
}

func (m *Method) listActive(inside []bool) {
	list, count := m.system.Active[:len(inside)], 0
	for j, in := range inside {
		if list[count] = int32(j); in {
			count++
		}
	}
	m.system.Active = list[:count]
}
