// Package rays proves that a problem is infeasible or unbounded.
//
// It states two auxiliary problems whose solutions are the proofs, both with the problem's own block
// structure, and it tests a proof against the problem by the lemma of Farkas.
package rays

import (
	"math"

	"cantle/core/model"
	"cantle/core/reduce"
	"cantle/core/sparse"
)

const (
	// Tolerance bounds a ray's violation, relative to its gain and to ‖A‖max‖ray‖∞ alike. The
	// first makes the proof hold for all points up to 1/Tolerance in size; the second makes it
	// exact for a matrix that is nearly A.
	Tolerance = 1e-8
	// leastGain is the share of the sum of its terms' magnitudes that a gain must have, to be
	// more than the rounding of the data.
	leastGain = 1e-11
)

// evidence is what a ray shows.
type evidence struct {
	gain, terms             float64 // the ray's objective, and the sum of the magnitudes of its terms
	violation, size, matrix float64 // largest magnitudes: of a violation, in the ray, in A and Q
}

func (e *evidence) add(term float64) {
	e.gain += term
	e.terms += math.Abs(term)
}

func (e *evidence) see(matrices ...*sparse.Matrix) {
	for _, a := range matrices {
		if a == nil {
			continue
		}
		for _, value := range a.Value {
			e.matrix = max(e.matrix, math.Abs(value))
		}
	}
}

// share combines the evidence of all ranks. Call it before adding the first stage's.
func (e *evidence) share(r reduce.Reducer) {
	sums, maxima := []float64{e.gain, e.terms}, []float64{e.violation, e.size, e.matrix}
	if math.IsNaN(e.violation + e.size) {
		sums[0], maxima[0], maxima[1] = math.NaN(), 0, 0
	}
	r.Sum(sums)
	r.Max(maxima)
	*e = evidence{sums[0], sums[1], maxima[0], maxima[1], maxima[2]}
}

func (e evidence) holds() bool {
	return e.gain > leastGain*e.terms && e.violation <= Tolerance*min(e.gain, e.matrix*e.size)
}

// proves scales a promising ray to a gain of 1, and reports whether it passes as it then stands.
func proves(ray []float64, examine func() evidence) bool {
	e := examine()
	if !e.holds() {
		return false
	}
	for k := range ray {
		ray[k] /= e.gain
	}
	return examine().holds()
}

// multiplier returns a multiplier after counting it, or zero if it would press on a bound that is not there.
func (e *evidence) multiplier(value, lower, upper float64) float64 {
	bound := upper
	if value > 0 {
		bound = lower
	}
	if math.IsInf(bound, 0) {
		return 0
	}
	e.add(value * bound)
	return value
}

// Infeasible makes a proof of infeasibility from the row multipliers ray.Y, and reports whether
// it holds: Aᵀy + z = 0, while Σ yᵢ·boundᵢ + Σ zⱼ·boundⱼ = 1, each multiplier taking the lower bound
// if it is positive and the upper if it is negative. It overwrites ray.Y and ray.Z, and is collective.
func Infeasible(r reduce.Reducer, p *model.Problem, ray *model.Solution) bool {
	return proves(ray.Y, func() evidence { return examineMultipliers(r, p, ray) })
}

func examineMultipliers(r reduce.Reducer, p *model.Problem, ray *model.Solution) (e evidence) {
	coupling, y0 := make([]float64, p.First.Columns()), ray.Y[:p.First.Rows()]
	for i := range y0 { // the scenarios must see these as they will end up
		y0[i] = new(evidence).multiplier(y0[i], p.First.RowLower[i], p.First.RowUpper[i])
	}
	take := func(part model.Part) {
		y, z := part.OwnRows(ray.Y), part.OwnColumns(ray.Z)
		for i := range y {
			y[i] = e.multiplier(y[i], part.RowLower[i], part.RowUpper[i])
			e.size = max(e.size, math.Abs(y[i]))
		}
		part.T.AddTransposedProduct(y, coupling)
		for j := range z {
			wanted := -part.A.Dot(j, y)
			if part.Scenario < 0 {
				wanted -= coupling[j]
			} else if part.F != nil {
				wanted -= part.F.Dot(j, y0)
			}
			z[j] = e.multiplier(wanted, part.Lower[j], part.Upper[j])
			e.violation = max(e.violation, math.Abs(wanted-z[j]))
		}
		e.see(part.A, part.T, part.F)
	}
	scenariosThenFirst(p, take, func() {
		r.Sum(coupling)
		e.share(r)
	})
	return e
}

// Unbounded makes a direction of descent from ray.X, and reports whether it is one: the
// objective improves by 1 along it, Qd = 0, and it leaves no bound. It overwrites ray.X, and is collective.
func Unbounded(r reduce.Reducer, p *model.Problem, ray *model.Solution) bool {
	return proves(ray.X, func() evidence { return examineDirection(r, p, ray) })
}

func examineDirection(r reduce.Reducer, p *model.Problem, ray *model.Solution) (e evidence) {
	for part := range p.Parts {
		for j, d := range part.OwnColumns(ray.X) {
			ray.X[part.Column+j] = d - outward(d, part.Lower[j], part.Upper[j])
		}
	}
	linking := make([]float64, p.First.Rows())
	take := func(part model.Part) {
		d, ad, qd := part.OwnColumns(ray.X), make([]float64, part.Rows()), make([]float64, part.Columns())
		if part.Scenario < 0 {
			copy(ad, linking)
		} else if part.F != nil {
			part.F.AddProduct(d, linking)
		}
		part.A.AddProduct(d, ad)
		part.T.AddProduct(ray.X, ad)
		part.Q.AddSymmetricProduct(d, qd)
		for i, value := range ad {
			e.violation = max(e.violation, math.Abs(outward(value, part.RowLower[i], part.RowUpper[i])))
		}
		for j, value := range d {
			e.add(-p.Sign() * part.Probability * part.Cost[j] * value)
			e.size, e.violation = max(e.size, math.Abs(value)), max(e.violation, math.Abs(qd[j]))
		}
		e.see(part.A, part.T, part.F, part.Q)
	}
	scenariosThenFirst(p, take, func() {
		r.Sum(linking)
		e.share(r)
	})
	return e
}

// outward returns the step if it leads towards a finite bound, and zero otherwise.
func outward(step, lower, upper float64) float64 {
	if (step < 0 && math.IsInf(lower, 0)) || (step > 0 && math.IsInf(upper, 0)) {
		return 0
	}
	return step
}

func scenariosThenFirst(p *model.Problem, take func(model.Part), between func()) {
	for part := range p.Parts {
		if part.Scenario >= 0 {
			take(part)
		}
	}
	between()
	take(model.Part{Block: p.First, Scenario: -1, Probability: 1})
}
