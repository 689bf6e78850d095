package model

import (
	"math"

	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

const (
	// ownSlack is how much looser than the tolerance each row's or column's own test may be.
	ownSlack = 100
	// rounding is the error of a sum in doubles, as a share of its terms. The terms of linking rows
	// do not shrink with a scenario's probability, so dividing by that would magnify their noise.
	rounding = 8 * 0x1p-52
	// hidden is the share of a sum's terms that one rounding can hide.
	hidden = 0x1p-53
	// negligibleProbability is where a scenario's costs stop showing in any tolerance.
	negligibleProbability = 1e-14
)

// Measures says how far a point is from optimal. A point that holds a NaN measures NaN or +Inf.
type Measures struct {
	Objective, DualObjective float64

	// Primal is the largest of: row violation / (1 + ‖Ax‖∞), a bound's violation / (1 + |bound|),
	// and a hundredth of a row's violation / (1 + Σⱼ|aᵢⱼxⱼ|).
	Primal float64
	// Dual is ‖Qx + c − Aᵀy − z‖∞ / (1 + max(‖c‖∞, ‖Qx‖∞, ‖Aᵀy‖∞)). A scenario's terms are
	// also taken divided by its probability, rounding aside, so that it cannot drop out of the norm.
	// A multiplier of the wrong sign counts as a residual of its size. So that one huge multiplier
	// cannot hide the others, a hundredth of a column's residual / (1 + |cⱼ| + |Qx|ⱼ + Σᵢ|aᵢⱼyᵢ|) counts too.
	Dual float64
	// Gap is |Objective − DualObjective| / (1 + |Objective|). Errors can cancel in that difference, so a
	// hundredth of what the residuals are worth counts too: Σ|yᵢ|·(row i's violation) + Σ|xⱼ|·(column j's
	// residual), with the rounding errors of Ax and of xᵀQx.
	Gap float64
}

// Worst returns the largest of the three measures; a point is optimal if that is within the tolerance.
func (m Measures) Worst() float64 { return max(m.Primal, m.Dual, m.Gap) }

// Unmeasured returns the measures of no point.
func Unmeasured() Measures {
	nan := math.NaN()
	return Measures{nan, nan, nan, nan, nan}
}

// Weight returns the unit in which a scenario's duals are measured: its probability, or 1 if
// that is negligible. Such a scenario is only constraints, whose duals are the first stage's size.
func (s *Scenario) Weight() float64 {
	if s.Probability < negligibleProbability {
		return 1
	}
	return s.Probability
}

// Measure evaluates s on p. It is collective.
func (p *Problem) Measure(w *task.Worker, r reduce.Reducer, s *Solution) Measures {
	return p.MeasureShifted(w, r, s, nil)
}

// MeasureShifted is Measure for a problem that was Shifted to centre, with the gap of the original. In that, the
// dual residuals count times the centre too, as far as they exceed their own rounding.
func (p *Problem) MeasureShifted(w *task.Worker, r reduce.Reducer, s *Solution, centre []float64) Measures {
	m := p.measures(p.tally(w, r, s, centre))
	v := []float64{m.Objective, m.DualObjective, m.Primal, m.Dual, m.Gap}
	reduce.Lead(r, v) // each rank has added the first stage for itself
	return Measures{v[0], v[1], v[2], v[3], v[4]}
}

// Gauge measures one small problem after another, without allocating. Its zero value is ready.
type Gauge struct{ tally tally }

// Measure is Problem.Measure for a problem without scenarios, on one process.
func (g *Gauge) Measure(p *Problem, s *Solution) Measures {
	t := &g.tally
	*t = tally{sign: p.Sign(), rows: t.rows, qx: t.qx}
	t.addDual(p.First, 1, 1, s, 0, nil)
	t.addPrimal(p.First, nil, s.X, s.Y, nil)
	return p.measures(t)
}

func (p *Problem) measures(t *tally) Measures {
	most := func(k int) float64 { return t.max[k].float() }
	m := Measures{
		Objective:     p.Offset + t.sum[linear] + t.sum[quadratic]/2,
		DualObjective: p.Offset + t.sum[support] - t.sum[quadratic]/2,
		Primal:        max(most(rowViolation)/(1+most(activity)), most(boundViolation), most(ownRowViolation)/ownSlack),
		Dual:          max(most(dualResidual)/(1+most(dualTerm)), most(weightedResidual)/(1+most(weightedTerm)), most(ownColumnResidual)/ownSlack),
	}
	m.Gap = max(math.Abs(m.Objective-m.DualObjective), t.sum[doubt]/ownSlack) / (1 + math.Abs(m.Objective))
	return m
}
