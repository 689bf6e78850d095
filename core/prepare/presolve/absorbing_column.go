package presolve

// absorbingColumn costs nothing, and can go without limit in a direction that helps each of
// its rows. The rows go with it, and all their multipliers are zero.
type absorbingColumn struct {
	column  int32
	entries []term
	rows    [][]term // for each entry, the rest of its row
}

func (s *workspace) absorbingColumn(j int32, towards side) bool {
	for _, e := range s.columns.entries(j) {
		if !s.sides(s.rowOf(e)).open(towards * sideOf(s.value[e])) {
			return false
		}
	}
	for _, e := range s.columns.entries(j) {
		if s.searches -= int(s.rows.count[s.rowOf(e)]); s.searches < 0 || !s.sturdy(e, s.largestEntry(s.rowOf(e))) {
			return false
		}
	}
	t := &absorbingColumn{column: j, entries: s.terms(&s.columns, j, none)}
	for _, entry := range t.entries {
		t.rows = append(t.rows, s.terms(&s.rows, entry.index, j))
		s.removeRow(entry.index, redundantRows)
	}
	s.record(t)
	s.removeColumn(j, dominatedColumns)
	return true
}

func (*absorbingColumn) apply(*values) {}

// undo moves the column no further than its rows need.
func (t *absorbingColumn) undo(v *values, s *point) {
	x := v.bounds(t.column).nearest(0)
	for k, entry := range t.entries {
		x = v.sides(entry.index).plus(only(-dot(t.rows[k], s.x)), 0).over(entry.value).nearest(x)
	}
	s.x[t.column] = x
}
