package presolve

import "math"

// singletonRow turns a row with one entry into bounds on its column.
type singletonRow struct {
	row, column int32
	a           float64
	// strict is set if this row would magnify a violation of the bounds more than the
	// column's other rows would magnify its correction.
	strict bool
}

func (s *workspace) singletonRow(i int32) {
	e := s.rows.entries(i)[0]
	t := &singletonRow{row: i, column: s.columnOf(e), a: s.value[e]}
	if math.IsNaN(t.a) || s.restraints[t.column]&foreign != 0 {
		return
	}
	s.removeRow(i, singletonRows)
	t.strict = math.Abs(t.a) > maxGrowth && s.restraints[t.column] == 0 && s.outweighs(t.a, t.column)
	s.record(t)
	s.tightenedColumn(t.column, s.rows.pinched[i])
}

// outweighs reports whether a is larger than every entry of column j.
func (s *workspace) outweighs(a float64, j int32) bool {
	if s.searches -= int(s.columns.lists[j].length); s.searches < 0 {
		return false
	}
	for _, e := range s.columns.entries(j) {
		if math.Abs(s.value[e]) > math.Abs(a) {
			return false
		}
	}
	return true
}

func (t *singletonRow) apply(v *values) {
	v.setBounds(t.column, v.intersect(v.bounds(t.column), v.sides(t.row).over(t.a), v.rowSize[t.row]/math.Abs(t.a)))
}

func (t *singletonRow) undo(v *values, s *point) {
	j := t.column
	if v.yields(s.z[j]) {
		s.y[t.row], s.z[j] = s.z[j]/t.a, 0
	}
	if t.strict {
		s.x[j] = v.sides(t.row).over(t.a).nearest(s.x[j])
	}
}

func (t *singletonRow) restrict(_ *values, s *point) { s.z[t.column] += t.a * s.y[t.row] }
