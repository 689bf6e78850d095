package model

import (
	"cmp"
	"math"
	"unsafe"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

// DualSize returns the root mean square of y and z, per unit of probability, which must be positive. It is collective.
func (p *Problem) DualSize(r reduce.Reducer, s *Solution) float64 {
	sum := make([]float64, 2)
	for part := range p.Parts {
		if y, z := part.OwnRows(s.Y), part.OwnColumns(s.Z); part.Scenario != FirstStage || r.Leads() {
			sum[0] += (kernel.Dot(y, y) + kernel.Dot(z, z)) / part.Probability
			sum[1] += part.Probability * float64(len(y)+len(z))
		}
	}
	r.Sum(sum)
	return math.Sqrt(sum[0] / sum[1])
}

// Zoomed returns a minimisation p in the changes of its multipliers: the costs are c − Aᵀy − z, for the part of
// centre's y and z that is sure if neither changes by more than reach. An inequality whose y is sure becomes an
// equation. It overwrites centre with that part, and is collective. The probabilities must be positive.
func (p *Problem) Zoomed(w *task.Worker, arena *memory.Arena, r reduce.Reducer, centre *Solution, reach float64) (*Problem, error) {
	columns, rows := p.Size()
	if err := r.Agree(arena.Check(int64(columns+rows) * int64(unsafe.Sizeof(Sum{})+8))); err != nil {
		return nil, err
	}
	active, probability, support := make([]float64, rows), make([]float64, columns), make([]Sum, 1)
	_ = p.eachPart(w, func(part Part) {
		most := reach * part.Probability
		keep := func(multiplier *float64, sure, lower, upper float64) (bound float64) {
			if bound = lower; *multiplier < 0 {
				bound = upper
			}
			switch {
			case lower == upper:
			case sure > 0 && kernel.Finite(bound):
				*multiplier = math.Copysign(sure, *multiplier)
			default:
				*multiplier, bound = 0, 0
			}
			if part.Scenario != FirstStage || r.Leads() {
				support[0].add(*multiplier, bound)
			}
			return bound
		}
		y, z := part.OwnRows(centre.Y), part.OwnColumns(centre.Z)
		for j := range z {
			keep(&z[j], math.Abs(z[j])-most, part.Lower[j], part.Upper[j])
			probability[part.Column+j] = part.Probability
		}
		for i := range y {
			sure := 0.0
			if size := math.Abs(y[i]); size > most/2 { // an equation's multiplier can fall by reach, and must keep its sign
				sure = max(size, most)
			}
			active[part.Row+i] = keep(&y[i], sure, part.RowLower[i], part.RowUpper[i])
		}
	})
	sumOverRanks(r, support)
	reduced := p.reducedCosts(w, r, centre.Y)
	q, err := p.Revised(w, arena, func(f Field, k int, value float64) float64 {
		switch {
		case f == Cost:
			return -reduced[k].From(centre.Z[k]) / probability[k]
		case f.OfRows() && centre.Y[k] != 0:
			return active[k]
		}
		return value
	})
	if err = r.Agree(cmp.Or(err, w.Err())); err != nil {
		return nil, err
	}
	q.Offset += support[0].Value()
	return q, nil
}
