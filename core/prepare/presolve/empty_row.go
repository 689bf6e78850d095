package presolve

import "cantle/core/model"

// emptyRow is a row without entries, whose bounds must admit zero. Its multiplier is zero.
type emptyRow struct{ row int32 }

func (s *workspace) emptyRow(i int32) {
	s.record(emptyRow{i})
	s.removeRow(i, emptyRows)
}

func (t emptyRow) apply(v *values) {
	v.suspectIf(max(v.rowLower[t.row], -v.rowUpper[t.row]) > v.tolerated(v.rowSize[t.row]), model.Infeasible)
}

func (emptyRow) undo(*values, *point) {}
