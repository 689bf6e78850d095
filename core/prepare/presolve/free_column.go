package presolve

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/machine/kernel"
)

// freeColumn solves an equation for a short column that is free, or whose bounds follow from
// its rows. Subtracting multiples of the equation from the column's other rows leaves a free
// column singleton. The matrix must not gain entries by that.
type freeColumn struct {
	columnSingleton
	multiples []term // by row
}

// freeColumns tries every column that the hints leave.
func (s *workspace) freeColumns() {
	for j, count := range s.columns.count {
		if j := int32(j); s.mayBeFree(j) && count > 0 && count <= maxPivotColumn && s.linear(j) && !s.halted() {
			s.freeColumn(j)
		}
	}
}

// freeColumn eliminates column j through the shortest equation that will do.
func (s *workspace) freeColumn(j int32) {
	var space [maxPivotColumn]int32
	pivots := space[:0]
	for _, e := range s.columns.entries(j) {
		if i := s.rowOf(e); s.rows.pinched[i] && s.rows.count[i] <= maxPivotRow && excessFill(s.rows.count[i], s.columns.count[j]) <= maxOverlap {
			pivots = append(pivots, e)
		}
	}
	if len(pivots) == 0 {
		return
	}
	for _, at := range [...]side{upperSide, lowerSide} {
		if !s.boundFollows(j, at) {
			s.hints[j] &^= at.hint()
			return
		}
	}
	slices.SortStableFunc(pivots, func(e, f int32) int { return cmp.Compare(s.rows.count[s.rowOf(e)], s.rows.count[s.rowOf(f)]) })
	for _, e := range pivots {
		if s.balanced(e) && math.Abs(s.value[e]) >= minSpreadingPivot*s.largestEntry(s.rowOf(e)) && s.staysSparse(e) {
			s.eliminateFree(e)
			return
		}
	}
}

// excessFill returns by how many entries an elimination would enlarge the matrix if none of them were there already.
func excessFill(rowCount, columnCount int32) int32 {
	return (rowCount-1)*(columnCount-1) - (rowCount + columnCount - 1)
}

// balanced reports whether the pivot is close in size to the rest of its column, so that an
// error in one of the column's rows stays about the same in the others.
func (s *workspace) balanced(pivot int32) bool {
	for _, e := range s.columns.entries(s.columnOf(pivot)) {
		if ratio := math.Abs(s.value[e] / s.value[pivot]); ratio > maxGrowth || ratio*maxGrowth < 1 {
			return false
		}
	}
	return true
}

// boundFollows reports whether a bound of column j is absent, or implied by a short row.
func (s *workspace) boundFollows(j int32, at side) bool {
	if s.bounds(j).open(at) {
		return true
	}
	for _, e := range s.columns.entries(j) {
		i, rowSide := s.rowOf(e), at*sideOf(s.value[e])
		if s.rows.count[i] > maxPivotRow || !kernel.Finite(s.sides(i).end(rowSide)) {
			continue
		}
		// With the column at its bound, the row must be unable to get inside its own.
		room := s.sides(i).end(rowSide) - s.value[e]*s.bounds(j).end(at)
		if kernel.Finite(room) && s.activity(i, j).implies(only(room), -rowSide) {
			return true
		}
	}
	return false
}

// staysSparse reports whether the elimination adds no more entries than it removes, and
// leaves every entry accurate.
func (s *workspace) staysSparse(pivot int32) bool {
	i, j := s.rowOf(pivot), s.columnOf(pivot)
	spare := s.rows.count[i] + s.columns.count[j] - 1
	if len(s.value) > math.MaxInt32-int(spare) {
		return false
	}
	for _, target := range s.columns.entries(j) {
		for _, source := range s.rows.entries(i) {
			if target == pivot || source == pivot {
				continue
			}
			partner := s.find(s.rowOf(target), s.columnOf(source))
			if partner == none {
				spare--
			}
			if spare < 0 || s.searches < 0 || !s.addsCleanly(partner, -s.value[target]/s.value[pivot]*s.value[source]) {
				return false
			}
		}
	}
	return true
}

func (s *workspace) eliminateFree(pivot int32) {
	i, j := s.rowOf(pivot), s.columnOf(pivot)
	t := &freeColumn{columnSingleton{i, j, s.value[pivot], lowerSide, s.terms(&s.rows, i, j)}, s.terms(&s.columns, j, i)}
	for k := range t.multiples {
		t.multiples[k].value /= t.a
	}
	s.record(t)
	s.removeRow(i, freeColumns)
	s.remove(&s.columns, j)
	for _, m := range t.multiples {
		for _, source := range t.rest {
			s.addToEntry(s.find(m.index, source.index), m.index, source.index, -m.value*source.value)
		}
		s.tightenedRow(m.index, false)
		s.hintColumns(m.index)
	}
}

func (t *freeColumn) apply(v *values) {
	for _, m := range t.multiples {
		v.rowSize[m.index] = max(v.rowSize[m.index], math.Abs(m.value)*v.rowSize[t.row])
	}
	v.shiftRows(t.multiples, v.rowLower[t.row])
	t.columnSingleton.apply(v)
}

func (t *freeColumn) undo(v *values, s *point) {
	t.columnSingleton.undo(v, s)
	s.y[t.row] -= dot(t.multiples, s.y)
}
