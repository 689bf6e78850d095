package model

import (
	"math"
	"slices"

	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

// Allowance is how far a point may pass each bound, in units of the tolerance, for its primal measure to hold.
type Allowance struct {
	activities []Sum
	largest    float64
}

// AllowanceAt returns that of points like x. It is collective.
func (p *Problem) AllowanceAt(w *task.Worker, r reduce.Reducer, x []float64) Allowance {
	activities, largest := p.Activities(w, r, x), []float64{0}
	for _, s := range activities {
		largest[0] = max(largest[0], math.Abs(s.Value()))
	}
	r.Max(largest)
	return Allowance{activities, largest[0]}
}

// Of returns the allowance of a finite bound in f, of the column or row k of a solution.
func (a Allowance) Of(f Field, k int, bound float64) float64 {
	if f.OfRows() {
		return min(1+a.largest, ownSlack*(1+a.activities[k].Terms))
	}
	return 1 + math.Abs(bound)
}

// Absorbing returns the tolerance from which the allowances could make up for a Farkas ray's gain of 1. It is collective.
func (a Allowance) Absorbing(r reduce.Reducer, p *Problem, ray *Solution) float64 {
	sum := []float64{0}
	for part := range p.Parts {
		if part.Scenario == FirstStage && !r.Leads() {
			continue
		}
		for i, y := range part.OwnRows(ray.Y) {
			sum[0] += math.Abs(y) * a.Of(RowLower, part.Row+i, 0)
		}
		for j, z := range part.OwnColumns(ray.Z) {
			if z > 0 {
				sum[0] += z * a.Of(Lower, j, part.Lower[j])
			} else if z < 0 {
				sum[0] -= z * a.Of(Upper, j, part.Upper[j])
			}
		}
	}
	r.Sum(sum)
	return 1 / sum[0]
}

// LargestCost returns the magnitude of the largest cost, per unit of probability. It is collective.
func (p *Problem) LargestCost(r reduce.Reducer) float64 {
	largest := []float64{0}
	for part := range p.Parts {
		largest[0] = max(largest[0], kernel.Largest(part.Cost))
	}
	r.Max(largest)
	return largest[0]
}

// AbsorbingDescent is Absorbing for a direction along which the objective improves by 1, and the dual measure.
func (p *Problem) AbsorbingDescent(r reduce.Reducer, direction []float64) float64 {
	largest, sum := p.LargestCost(r), []float64{0}
	for part := range p.Parts {
		for j, d := range part.OwnColumns(direction) {
			if part.Scenario != FirstStage || r.Leads() {
				sum[0] += part.Probability * math.Abs(d) * min(1+largest, ownSlack*(1+math.Abs(part.Cost[j])))
			}
		}
	}
	r.Sum(sum)
	return 1 / sum[0]
}

// HasIntegersBelow reports whether all finite numbers held here are integers of a smaller magnitude.
func (p *Problem) HasIntegersBelow(limit float64) bool {
	for part := range p.Parts {
		for f := range Fields {
			if slices.ContainsFunc(part.Array(f), func(v float64) bool { return v != math.Trunc(v) || kernel.Finite(v) && math.Abs(v) >= limit }) {
				return false
			}
		}
	}
	return true
}
