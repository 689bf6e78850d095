package presolve

import "math"

// duplicateColumn lets the column kept stand for kept + factor × dropped, where dropped's
// entries and cost are that multiple of kept's. So x⁺ − x⁻ becomes one free column.
type duplicateColumn struct {
	kept, dropped int32
	factor        float64
}

// duplicateColumns merges two parallel columns if their costs are parallel too. Otherwise
// z_small = excess + factor × z_large, and an absent bound on one column, which fixes the
// sign of its reduced cost, may settle the other's.
func (s *workspace) duplicateColumns(large, small int32, factor float64) {
	excess := s.cost[small] - factor*s.cost[large]
	size := math.Abs(s.cost[small]) + s.costSize[small] + math.Abs(factor)*s.costSize[large]
	if math.IsNaN(excess + size) {
		return
	}
	if math.Abs(excess) <= rounding*size {
		s.record(duplicateColumn{large, small, factor})
		s.removeColumn(small, duplicateColumns)
		s.columns.pinched[large] = s.columns.pinched[large] && s.columns.pinched[small]
		s.tightenedColumn(large, false)
		return
	}
	at, clearly := sideOf(excess), math.Abs(excess) > clearMargin*size
	opposite := -at * sideOf(factor)
	if s.bounds(large).open(opposite) {
		s.dominate(small, at, clearly, dominatedColumns)
	} else if s.bounds(small).open(at) && maxGrowth*math.Abs(factor) >= 1 {
		s.dominate(large, opposite, clearly, dominatedColumns)
	}
}

func (t duplicateColumn) apply(v *values) {
	own := v.bounds(t.kept)
	v.push(own)
	v.setBounds(t.kept, own.plus(v.bounds(t.dropped).times(t.factor), 0))
}

// undo splits the sum, leaving in the dropped column as little as the kept one's bounds allow.
func (t duplicateColumn) undo(v *values, s *point) {
	own, other, sum := v.pop(), v.bounds(t.dropped), s.x[t.kept]
	x := other.nearest(only(sum).plus(own.times(-1), 0).over(t.factor).nearest(other.nearest(0)))
	s.x[t.dropped], s.x[t.kept] = x, own.nearest(sum-t.factor*x)
	s.z[t.dropped] = t.factor * s.z[t.kept]
}

func (t duplicateColumn) restrict(_ *values, s *point) { s.x[t.kept] += t.factor * s.x[t.dropped] }
