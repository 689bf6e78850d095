// Package rays proves that a problem is infeasible or unbounded.
//
// It states two auxiliary problems whose solutions are the proofs, both with the problem's own block
// structure, and it tests a proof against the problem by the lemma of Farkas.
package rays

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// Infeasible makes a proof of infeasibility from the row multipliers ray.Y, and reports whether
// it holds: Aᵀy + z = 0, while Σ yᵢ·boundᵢ + Σ zⱼ·boundⱼ = 1, each multiplier taking the lower bound
// if it is positive and the upper if it is negative. It overwrites ray.Y and ray.Z, and is collective.
func Infeasible(r reduce.Reducer, p *model.Problem, ray *model.Solution) bool {
	return proves(ray.Y, func() evidence { return examineMultipliers(r, p, ray) })
}

func examineMultipliers(r reduce.Reducer, p *model.Problem, ray *model.Solution) (e evidence) {
	n0 := p.First.Columns()
	coupling, y0 := make([]float64, 2*n0), ray.Y[:p.First.Rows()] // Σ Tᵢᵀyᵢ, and then its terms' magnitudes
	for i := range y0 {                                           // the scenarios must see these as they will end up
		y0[i] = new(evidence).multiplier(y0[i], p.First.RowLower[i], p.First.RowUpper[i])
	}
	take := func(part model.Part) {
		y, z := part.OwnRows(ray.Y), part.OwnColumns(ray.Z)
		for i := range y {
			y[i] = e.multiplier(y[i], part.RowLower[i], part.RowUpper[i])
			e.size = max(e.size, math.Abs(y[i]))
		}
		for j := range part.T.Cols {
			sum, magnitude := part.T.DotAndMagnitude(j, y)
			coupling[j] += sum
			coupling[n0+j] += magnitude
		}
		for j := range z {
			sum, magnitude := part.A.DotAndMagnitude(j, y)
			if part.Scenario < 0 {
				sum, magnitude = sum+coupling[j], magnitude+coupling[n0+j]
			} else if part.F != nil {
				linked, linkedMagnitude := part.F.DotAndMagnitude(j, y0)
				sum, magnitude = sum+linked, magnitude+linkedMagnitude
			}
			z[j] = e.multiplier(-sum, part.Lower[j], part.Upper[j])
			e.violate(sum+z[j], magnitude)
		}
		e.see(part.A, part.T, part.F)
	}
	scenariosThenFirst(p, take, func() {
		r.Sum(coupling)
		e.share(r)
	})
	return e.ofLeader(r)
}

// Unbounded makes a direction of descent from ray.X, and reports whether it is one: the
// objective improves by 1 along it, Qd = 0, and it leaves no bound. It overwrites ray.X, and is collective.
func Unbounded(r reduce.Reducer, p *model.Problem, ray *model.Solution) bool {
	return proves(ray.X, func() evidence { return examineDirection(r, p, ray) })
}

// NearlyUnbounded reports whether ray.X lacks only accuracy to be a direction of descent, and if so
// scales its largest entry to 1. It overwrites ray.X, and is collective.
func NearlyUnbounded(r reduce.Reducer, p *model.Problem, ray *model.Solution) bool {
	e := examineDirection(r, p, ray)
	if !e.within(roughTolerance) {
		return false
	}
	for j := range ray.X {
		ray.X[j] /= e.size
	}
	return true
}

func examineDirection(r reduce.Reducer, p *model.Problem, ray *model.Solution) (e evidence) {
	for part := range p.Parts {
		for j, d := range part.OwnColumns(ray.X) {
			ray.X[part.Column+j] = d - outward(d, part.Lower[j], part.Upper[j])
		}
	}
	m0 := p.First.Rows()
	linking := make([]float64, 2*m0) // Σ Fᵢdᵢ, and then its terms' magnitudes
	take := func(part model.Part) {
		d, ad, magnitude := part.OwnColumns(ray.X), make([]float64, part.Rows()), make([]float64, part.Rows())
		if part.Scenario < 0 {
			ad, magnitude = linking[:m0], linking[m0:]
		} else if part.F != nil {
			part.F.AddProductAndMagnitude(d, linking[:m0], linking[m0:])
		}
		part.A.AddProductAndMagnitude(d, ad, magnitude)
		part.T.AddProductAndMagnitude(ray.X, ad, magnitude)
		for i, value := range ad {
			e.violate(outward(value, part.RowLower[i], part.RowUpper[i]), magnitude[i])
		}
		for j, value := range d {
			e.add(-p.Sign() * part.Probability * part.Cost[j] * value)
			e.size = max(e.size, math.Abs(value))
		}
		if e.see(part.A, part.T, part.F); part.Probability > 0 {
			e.curve(part.Q, d)
		}
	}
	scenariosThenFirst(p, take, func() {
		r.Sum(linking)
		e.share(r)
	})
	return e.ofLeader(r)
}

// curve counts Qd as a violation.
func (e *evidence) curve(q *sparse.Matrix, d []float64) {
	qd, magnitude := make([]float64, len(d)), make([]float64, len(d))
	q.AddSymmetricProduct(d, qd)
	q.AddProductAndMagnitude(d, make([]float64, len(d)), magnitude)
	for j, value := range qd {
		_, upper := q.DotAndMagnitude(j, d)
		e.violate(value, magnitude[j]+upper)
	}
	e.see(q)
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
