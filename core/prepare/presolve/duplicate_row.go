package presolve

import "math"

// duplicateRow gives the bounds of the row factor × kept to kept. The larger row is the one
// to keep, so that its violation bounds the other's.
type duplicateRow struct {
	kept, dropped int32
	factor        float64
}

func (s *workspace) duplicateRows(large, small int32, factor float64) {
	s.record(duplicateRow{large, small, factor})
	s.removeRow(small, duplicateRows)
	s.tightenedRow(large, s.rows.pinched[small])
}

func (t duplicateRow) apply(v *values) {
	size := max(v.rowSize[t.kept], v.rowSize[t.dropped]/math.Abs(t.factor))
	v.rowSize[t.kept] = size
	v.setSides(t.kept, v.intersect(v.sides(t.kept), v.sides(t.dropped).over(t.factor), size))
}

func (t duplicateRow) undo(v *values, s *point) {
	if y := s.y[t.kept]; v.yields(y) {
		s.y[t.kept], s.y[t.dropped] = 0, y/t.factor
	}
}

func (t duplicateRow) restrict(_ *values, s *point) { s.y[t.kept] += t.factor * s.y[t.dropped] }
