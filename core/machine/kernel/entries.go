package kernel

import "math"

// Entries is the fixed data of a run of columns or rows in an interior-point method.
type Entries struct {
	Lower, Upper []float64
	Weight       []float64 // in sums
	Unit         []float64 // of a column's dual residual or of a row's Ax, in the user's units
}

// Terms holds what Bounds.Evaluate has added up for each entry.
type Terms struct{ Theta, Multiplier, RHS []float64 }

// Figures are the weighted sums and the maxima of a run of entries.
type Figures struct {
	Objective           float64 // columns: Σ cx; rows: the equations' Σ y·bound
	Values, Multipliers float64 // sums of squares
	Residual            float64 // columns: of the dual equations; rows: of the equations
	Violation           float64 // in the user's units: the columns' Residual, or Ax outside its bounds
	Size                float64 // in the user's units: of c and the gradient, or of Ax
	Outside             float64 // columns: x beyond a bound, over 1 + |bound| in the user's units
}

func figures(r [8]float64) Figures { return Figures{r[0], r[1], r[2], r[3], r[4], r[5], r[6]} }

// SetColumns writes the columns' part of the Newton system: diagonal = θ + ρ, and
// rhs = t.RHS + z − c − gradient.
func (e *Entries) SetColumns(t Terms, rho float64, x, cost, gradient, diagonal, rhs []float64) Figures {
	k, r := vectorized.setColumns.run(scalars{rho}, x, e.Lower, e.Upper, e.Weight, e.Unit, t.Theta, t.Multiplier, t.RHS, diagonal, rhs, cost, gradient)
	f := figures(r)
	for ; k < len(x); k++ {
		z, weight, unit := t.Multiplier[k], e.Weight[k], e.Unit[k]
		residual, nearest := z-cost[k]-gradient[k], min(max(x[k], e.Lower[k]), e.Upper[k])
		diagonal[k], rhs[k] = t.Theta[k]+rho, t.RHS[k]+residual
		f.Objective += weight * cost[k] * x[k]
		f.Values += weight * x[k] * x[k]
		f.Multipliers += weight * z * z
		raise(&f.Residual, math.Abs(residual))
		raise(&f.Violation, math.Abs(residual)*unit)
		raise(&f.Size, max(math.Abs(cost[k]), math.Abs(gradient[k]))*unit)
		raise(&f.Outside, math.Abs(x[k]-nearest)/(unit+math.Abs(nearest)))
	}
	return f
}

// SetRows writes the rows' part. Eliminating an inequality's slacks and multipliers leaves
// A·dx + dy/θ = t.RHS/θ, so inverseTheta = 1/(θ + leastTheta) and diagonal = −inverseTheta − δ.
// An equation has inverseTheta 0, and its residual for rhs.
func (e *Entries) SetRows(t Terms, delta, leastTheta float64, ax, minusY, inverseTheta, diagonal, rhs []float64) Figures {
	k, r := vectorized.setRows.run(scalars{-delta, leastTheta}, ax, e.Lower, e.Upper, e.Weight, e.Unit, t.Theta, minusY, t.RHS, diagonal, rhs, inverseTheta)
	f := figures(r)
	for ; k < len(ax); k++ {
		weight, lower := e.Weight[k], e.Lower[k]
		if lower == e.Upper[k] {
			inverseTheta[k], rhs[k] = 0, lower-ax[k]
			f.Objective -= weight * minusY[k] * lower
			raise(&f.Residual, math.Abs(rhs[k]))
		} else {
			inverseTheta[k] = 1 / (t.Theta[k] + leastTheta)
			rhs[k] = t.RHS[k] * inverseTheta[k]
		}
		diagonal[k] = -delta - inverseTheta[k]
		f.Values += weight * ax[k] * ax[k]
		f.Multipliers += weight * minusY[k] * minusY[k]
		raise(&f.Violation, math.Abs(ax[k]-min(max(ax[k], lower), e.Upper[k]))*e.Unit[k])
		raise(&f.Size, math.Abs(ax[k])*e.Unit[k])
	}
	return f
}

// KeepEquations sets v to zero wherever the two bounds differ.
func (e *Entries) KeepEquations(v []float64) {
	for k, _ := vectorized.keepEquations.run(scalars{}, v, e.Lower, e.Upper); k < len(v); k++ {
		if e.Lower[k] != e.Upper[k] {
			v[k] = 0
		}
	}
}
