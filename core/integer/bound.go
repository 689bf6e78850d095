package integer

import (
	"math"

	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// certify returns a loss that no solution in the domain is below, from any point and multipliers (Neumaier and
// Shcherbina 2004). With the convex loss f, its gradient g at x, and d = g − Aᵀy, which is left in s.reduced,
//
//	f(v) ≥ f(x) − gᵀx + yᵀAv + dᵀv ≥ f(x) − gᵀx + Σᵢ min yᵢ·[row i's bounds] + Σⱼ min dⱼ·[column j's bounds].
//
// Where a column lacks the bound that dⱼ needs, the result is −∞, unless dⱼ is within the tolerance. With weight 0 in
// place of 1 the loss counts as zero, so that a positive result shows the domain to hold no solution.
// The multipliers of the cuts come last, if there are any. It is collective.
func (s *search) certify(point *model.Solution, weight float64) float64 {
	b, d, size, sign := s.flat, s.reduced, s.magnitude, s.problem.Sign()
	firstColumns, firstRows := s.problem.First.Columns(), s.problem.First.Rows()
	share := reduce.Indicator(s.team.Leads()) // of the first stage, in a sum over ranks
	sum, terms := 0.0, 0.0
	add := func(term float64) { sum, terms = sum+term, terms+math.Abs(term) }

	clear(d)
	b.Q.AddSymmetricProduct(point.X, d)
	for j, cost := range b.Cost {
		factor := sign * weight
		if j < firstColumns {
			factor *= share
		}
		add(-factor * d[j] * point.X[j] / 2)
		d[j], size[j] = factor*(d[j]+cost), math.Abs(factor)*(math.Abs(d[j])+math.Abs(cost))
	}
	for i, y := range point.Y[:b.Rows()] {
		side := b.RowLower[i]
		if y *= sign; y < 0 {
			side = b.RowUpper[i]
		}
		if y == 0 || math.IsInf(side, 0) {
			continue
		}
		repeated := i < firstRows && share == 0
		if !repeated {
			add(y * side)
		}
		columns, values := s.byRow.Column(i)
		for k, j := range columns {
			if !repeated || int(j) >= firstColumns {
				d[j], size[j] = d[j]-y*values[k], size[j]+math.Abs(y*values[k])
			}
		}
	}
	for i, y := range point.Y[b.Rows():] {
		if c := s.cuts[i]; sign*y < 0 && (c.part != model.FirstStage || share > 0) {
			add(sign * y * c.side)
			for k, j := range c.columns {
				d[j], size[j] = d[j]-sign*y*c.values[k], size[j]+math.Abs(y*c.values[k])
			}
		}
	}
	s.team.Sum(d[:firstColumns])
	s.team.Sum(size[:firstColumns])
	for j := firstColumns * int(1-share); j < len(d); j++ {
		side := s.lower[j]
		if d[j] < 0 {
			side = s.upper[j]
		}
		if x := point.X[j]; math.IsInf(side, 0) && math.Abs(d[j]) <= min(s.Tolerance, forgivenResidual)*(weight+size[j]) {
			side = x + math.Copysign(reach*(1+math.Abs(x)), side)
		}
		sum, terms = sum+d[j]*side, terms+size[j]*math.Abs(side)
	}
	allowance := roundingError
	if weight == 0 {
		allowance = s.tolerance
	}
	total := []float64{sum - allowance*terms}
	if s.team.Sum(total); !(total[0] < math.Inf(1)) {
		return math.Inf(-1)
	}
	return total[0] + weight*sign*s.problem.Offset
}

// raise rounds a bound up to the next loss that a solution can have.
func (s *search) raise(bound float64) float64 {
	if s.step == 0 || math.IsInf(bound, 0) {
		return bound
	}
	offset := s.problem.Sign() * s.problem.Offset
	doubt := max(integrality, stepDoubt*s.Tolerance) * (1 + math.Abs(bound) + math.Abs(offset))
	return max(bound, offset+s.step*math.Ceil((bound-doubt-offset)/s.step))
}

// fixByCost returns the narrower bounds that reduced costs give to solutions below the cutoff, and the least loss of
// those that are left out. The domain must be the one in which point was found.
func (s *search) fixByCost(point *model.Solution, b box) (changes []interval, excluded float64) {
	excluded = math.Inf(1)
	if math.IsInf(s.cutoff(), 1) {
		return nil, excluded
	}
	bound, cutoff := s.certify(point, 1), s.cutoff()
	if math.IsInf(bound, 0) || bound >= cutoff {
		return nil, excluded
	}
	lower, upper := s.gather(s.lower), s.gather(s.upper) // as the bound has used them
	for k, d := range s.gather(s.reduced) {
		steps := math.Floor((cutoff - bound) / math.Abs(d))
		switch {
		case d > 0 && !math.IsInf(lower[k], 0) && lower[k]+steps < b.upper[k]:
			changes = append(changes, interval{k, b.lower[k], lower[k] + steps})
		case d < 0 && !math.IsInf(upper[k], 0) && upper[k]-steps > b.lower[k]:
			changes = append(changes, interval{k, upper[k] - steps, b.upper[k]})
		default:
			continue
		}
		excluded = min(excluded, max(cutoff, bound+(steps+1)*math.Abs(d)))
	}
	return changes, excluded
}
