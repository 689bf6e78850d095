package presolve

// forcingRow is a row that reaches its bound on the side at only with every column at a bound.
type forcingRow struct {
	row     int32
	at      side
	entries []term
}

func (s *workspace) forcingRow(i int32, at side) {
	for _, e := range s.rows.entries(i) {
		if s.restraints[s.columnOf(e)]&stays != 0 {
			return
		}
	}
	t := &forcingRow{i, at, s.terms(&s.rows, i, none)}
	s.record(t)
	s.removeRow(i, forcingRows)
	for _, entry := range t.entries {
		s.fix(fixedColumn{column: entry.index, at: t.columnSide(entry)}, fixedColumns)
	}
}

func (t *forcingRow) columnSide(entry term) side { return -t.at * sideOf(entry.value) }

func (*forcingRow) apply(*values) {}

// undo takes the smallest multiplier that gives every reduced cost its right sign.
func (t *forcingRow) undo(_ *values, s *point) {
	size := 0.0
	for _, entry := range t.entries {
		size = max(size, float64(t.at)*s.z[entry.index]/entry.value)
	}
	y := float64(t.at) * size
	s.y[t.row] = y
	for _, entry := range t.entries {
		z := &s.z[entry.index]
		if *z -= entry.value * y; sideOf(*z) != t.columnSide(entry) {
			*z = 0 // rounding, in the column that set y
		}
	}
}
