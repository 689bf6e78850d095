package presolve

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"cantle/core/machine/kernel"
	"cantle/core/model"
	"cantle/core/model/planted"
)

// constraint is sign × (row or column k) ≥ sign × bound, or an equation.
type constraint struct {
	k                 int
	column, equation  bool
	sign, bound, s, y float64
}

// interior is a dense, infeasible-start path-following method: an oracle whose solutions,
// like the real solver's, are neither basic nor exact.
type interior struct {
	*planted.Dense
	x, rowScale, columnScale []float64
	constraints              []constraint
}

// solveInterior returns the first iterate that passes the check, or nil.
func solveInterior(p *model.Problem, tolerance float64) *model.Solution {
	m := &interior{Dense: planted.Flatten(p)}
	m.equilibrate()
	m.x = make([]float64, len(m.Cost))
	m.constrain(m.RowLower, m.RowUpper, false)
	m.constrain(m.Lower, m.Upper, true)
	for range 100 {
		if s := m.solution(); planted.CheckOptimal(p, s, tolerance) == nil {
			return s
		}
		if !m.iterate() {
			break
		}
	}
	return nil
}

// equilibrate brings the geometric mean of each row and column to one.
func (m *interior) equilibrate() {
	m.rowScale, m.columnScale = make([]float64, len(m.A)), make([]float64, len(m.Cost))
	inverseMean := func(n int, at func(k int) float64, others ...float64) float64 {
		for k := range n {
			others = append(others, at(k))
		}
		sum, count := 0.0, 1e-30
		for _, value := range others {
			if value != 0 && kernel.Finite(value) {
				sum, count = sum+math.Log(math.Abs(value)), count+1
			}
		}
		return math.Exp(-sum / count)
	}
	for range 10 {
		for i := range m.A {
			m.rowScale[i] = inverseMean(len(m.Cost), func(j int) float64 { return m.A[i][j] * m.columnScale[j] }, m.RowLower[i], m.RowUpper[i])
		}
		for j := range m.Cost {
			m.columnScale[j] = inverseMean(len(m.A), func(i int) float64 { return m.A[i][j] * m.rowScale[i] }, 1/m.Lower[j], 1/m.Upper[j])
		}
	}
	for j, c := range m.columnScale {
		m.Cost[j], m.Lower[j], m.Upper[j] = m.Sign*m.Cost[j]*c, m.Lower[j]/c, m.Upper[j]/c
		for i, r := range m.rowScale {
			m.A[i][j] *= r * c
		}
		for k, d := range m.columnScale {
			m.Q[j][k] *= m.Sign * c * d
		}
	}
	for i, r := range m.rowScale {
		m.RowLower[i], m.RowUpper[i] = r*m.RowLower[i], r*m.RowUpper[i]
	}
}

func (m *interior) constrain(lower, upper []float64, column bool) {
	for k := range lower {
		if lower[k] == upper[k] {
			m.constraints = append(m.constraints, constraint{k, column, true, 1, lower[k], 0, 0})
			continue
		}
		for n, bound := range []float64{lower[k], upper[k]} {
			if kernel.Finite(bound) {
				m.constraints = append(m.constraints, constraint{k, column, false, float64(1 - 2*n), bound, 10 + math.Abs(bound), 10})
			}
		}
	}
}

func (m *interior) each(c constraint, visit func(j int, a float64)) {
	if c.column {
		visit(c.k, c.sign)
		return
	}
	for j, a := range m.A[c.k] {
		if a != 0 {
			visit(j, c.sign*a)
		}
	}
}

// newton returns the Newton system for (Δx, Δy) that aims at a fraction of the present gap.
func (m *interior) newton() (k *mat.Dense, rhs *mat.VecDense, target float64) {
	const regularization, centring = 1e-11, 0.1
	n := len(m.x)
	k, r := mat.NewDense(n+len(m.constraints), n+len(m.constraints), nil), make([]float64, n+len(m.constraints))
	for j := range n {
		r[j] = -m.Cost[j]
		for l, q := range m.Q[j] {
			k.Set(j, l, q)
			r[j] -= q * m.x[l]
		}
		k.Set(j, j, m.Q[j][j]+regularization)
	}
	for _, c := range m.constraints {
		target += centring * c.s * c.y / float64(len(m.constraints))
	}
	for i, c := range m.constraints {
		r[n+i] = c.sign * c.bound
		m.each(c, func(j int, a float64) {
			k.Set(n+i, j, a)
			k.Set(j, n+i, -a)
			r[j] += a * c.y
			r[n+i] -= a * m.x[j]
		})
		if k.Set(n+i, n+i, regularization); !c.equation {
			k.Set(n+i, n+i, regularization+c.s/c.y)
			r[n+i] += target / c.y
		}
	}
	return k, mat.NewVecDense(len(r), r), target
}

func (m *interior) iterate() bool {
	if len(m.x) == 0 {
		return false
	}
	k, rhs, target := m.newton()
	var d mat.VecDense
	if err := d.SolveVec(k, rhs); err != nil && math.IsInf(float64(err.(mat.Condition)), 0) {
		return false
	}
	n, length, ds := len(m.x), 1.0, make([]float64, len(m.constraints))
	for i, c := range m.constraints {
		if !c.equation {
			ds[i] = (target-c.s*d.AtVec(n+i))/c.y - c.s
			length = min(length, 0.99/max(-ds[i]/c.s, -d.AtVec(n+i)/c.y, 0))
		}
	}
	for j := range m.x {
		m.x[j] += length * d.AtVec(j)
	}
	for i := range m.constraints {
		m.constraints[i].s += length * ds[i]
		m.constraints[i].y += length * d.AtVec(n+i)
	}
	return true
}

func (m *interior) solution() *model.Solution {
	s := &model.Solution{X: make([]float64, len(m.x)), Y: make([]float64, len(m.A)), Z: make([]float64, len(m.x))}
	for j, x := range m.x {
		s.X[j] = x * m.columnScale[j]
	}
	for _, c := range m.constraints {
		if c.column {
			s.Z[c.k] += m.Sign * c.sign * c.y / m.columnScale[c.k]
		} else {
			s.Y[c.k] += m.Sign * c.sign * c.y * m.rowScale[c.k]
		}
	}
	return s
}
