package presolve

import (
	"math"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/model"
)

// prices holds the bounds on the rows' multipliers that follow from column singletons: one
// without an upper bound has c − ay ≥ 0, and one without a lower bound c − ay ≤ 0.
type prices struct {
	bound  [2][]float64 // by row: the lower and the upper bound
	source [2][]int32   // the singleton's entry, or none
	ranges []float64    // by row: the tightest lower and upper bound, the row's sign included, and the size of the finite ones
}

func (s side) index() int { return int(1-s) / 2 }

func (s *workspace) boundPrices() {
	if s.prices == nil {
		s.prices = &prices{ranges: memory.Make[float64](s.arena, 3*len(s.rows.count))}
		for k := range s.prices.bound {
			s.prices.bound[k] = memory.Make[float64](s.arena, len(s.rows.count))
			s.prices.source[k] = memory.Make[int32](s.arena, len(s.rows.count))
		}
	}
	for _, sources := range s.prices.source {
		arrays.Fill(sources, none)
	}
	for j := range s.columns.size() {
		if s.columns.count[j] != 1 || !s.linear(j) || !kernel.Finite(s.cost[j]) {
			continue
		}
		e := s.columns.entries(j)[0]
		for _, open := range [...]side{lowerSide, upperSide} {
			if s.bounds(j).open(open) {
				s.prices.offer(s.rowOf(e), open*sideOf(s.value[e]), s.cost[j]/s.value[e], e)
			}
		}
	}
	s.inParallel(len(s.rows.count), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if s.rows.count[i] > 0 {
				s.prices.summarise(i, s.sides(int32(i)))
			}
		}
	})
}

func (p *prices) summarise(i int, sides interval) {
	r := p.ranges[3*i:][:3]
	r[0], r[1], r[2] = -inf, inf, 0
	if sides.hi == inf {
		r[0] = 0
	}
	if sides.lo == -inf {
		r[1] = 0
	}
	if p.source[0][i] != none {
		r[0], r[2] = max(r[0], p.bound[0][i]), math.Abs(p.bound[0][i])
	}
	if p.source[1][i] != none {
		r[1], r[2] = min(r[1], p.bound[1][i]), r[2]+math.Abs(p.bound[1][i])
	}
}

func (p *prices) offer(i int32, at side, bound float64, source int32) {
	k := at.index()
	if p.source[k][i] == none || float64(at)*(bound-p.bound[k][i]) > 0 {
		p.bound[k][i], p.source[k][i] = bound, source
	}
}

// price returns a bound on the multiplier of entry e's row. It rests on no singleton that
// is gone, is e itself, or would enforce the bound too loosely for e.
func (s *workspace) price(e int32, at side) float64 {
	i, sign := s.rowOf(e), float64(at)
	bound := -inf
	if s.sides(i).open(-at) {
		bound = 0
	}
	source := s.prices.source[at.index()][i]
	if source != none && source != e && maxGrowth*math.Abs(s.value[source]) >= math.Abs(s.value[e]) {
		bound = max(bound, sign*s.prices.bound[at.index()][i])
	}
	return sign * bound
}

// leastPressure returns how hard column j's reduced cost must press on the given side,
// which is negative if it need not, and the size of the terms of that figure.
func (s *workspace) leastPressure(j int32, at side) (pressure, size float64) {
	z, size := s.cost[j], math.Abs(s.cost[j])+s.costSize[j]
	for _, e := range s.columns.entries(j) {
		t := s.value[e] * s.price(e, -at*sideOf(s.value[e]))
		if !kernel.Finite(t) {
			return -inf, 0
		}
		z, size = z-t, size+math.Abs(t)
	}
	return float64(at) * z, size
}

// mayBeDominated reports whether dominatedColumn may find something.
func (s *workspace) mayBeDominated(j int32) bool {
	if !s.linear(j) {
		return false
	}
	least, most := s.cost[j], s.cost[j] // of the reduced cost, if every singleton may be relied on
	size := math.Abs(least) + s.costSize[j]
	row, value, ranges := s.columns.across, s.value, s.prices.ranges
	for _, e := range s.columns.entries(j) {
		r := ranges[3*int(row[e]):][:3]
		t := interval{r[0], r[1]}.times(value[e])
		if least, most = least-t.hi, most-t.lo; least == -inf && most == inf {
			return false
		}
		size += math.Abs(value[e]) * r[2]
	}
	return least >= -clearMargin*size || most <= clearMargin*size
}

// dominatedColumn fixes a column whose reduced cost has one sign for all feasible multipliers.
func (s *workspace) dominatedColumn(j int32) {
	if !s.linear(j) {
		return
	}
	for _, at := range [...]side{lowerSide, upperSide} {
		pressure, size := s.leastPressure(j, at)
		if pressure >= -rounding*size && s.dominate(j, at, pressure > clearMargin*size, dominatedColumns) {
			return
		}
		if s.cost[j] == 0 && s.bounds(j).open(at) && s.absorbingColumn(j, at) {
			return
		}
	}
}

// dominate fixes column j at the bound on which its reduced cost presses, and reports
// whether there is one.
func (s *workspace) dominate(j int32, at side, clearly bool, why rule) bool {
	s.suspectIf(clearly && s.bounds(j).open(at), model.Unbounded)
	if !kernel.Finite(s.bounds(j).end(at)) {
		return false
	}
	s.fix(fixedColumn{column: j, at: at, dominated: true}, why)
	return true
}
