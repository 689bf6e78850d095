package lp

import (
	"bytes"
	"slices"
)

// No form of a ranged row or of the objective's constant is known to all readers. Write therefore
// uses stand-ins that state the same problem, under names that no encoded name can have.
const (
	// upperSuffix ends the name of the second of two rows that are one ranged row.
	upperSuffix = "%upper"
	// constantName is a column, fixed at 1, whose cost is the objective's constant.
	constantName = "%constant"
)

// joinUpperSide makes the open row the upper bound of the last one, if it is named so and has the
// same entries. The problem stays the same, even if the file has been edited.
func (p *parser) joinUpperSide(upper float64) bool {
	name, found := bytes.CutSuffix(p.row.name, []byte(upperSuffix))
	a, last := &p.byRow, len(p.rowLower)-1
	if !found || last < 0 || p.rowLabels[last] == unnamed || !bytes.Equal(name, p.RowNames.Name(int(p.rowLabels[last]))) {
		return false
	}
	before, start := a.Start[last], a.Start[last+1]
	if !slices.Equal(a.Index[before:start], a.Index[start:]) || !slices.Equal(a.Value[before:start], a.Value[start:]) {
		return false
	}
	for k, j := range a.Index[start:] {
		p.uses[j].entries = before + k + 1
	}
	a.Index, a.Value, p.rowUpper[last] = a.Index[:start], a.Value[:start], min(upper, p.rowUpper[last])
	return true
}

// foldConstant turns the last column into the objective's constant, if it is named so and is nothing else.
func (p *parser) foldConstant() {
	j := p.ColumnNames.Find([]byte(constantName))
	if j < 0 || j != len(p.Columns)-1 || p.uses[j].entries > 0 || slices.Contains(p.q.Row, int32(j)) {
		return
	}
	if c := p.Columns[j]; c.Lower == 1 && c.Upper == 1 && !c.Integer {
		p.Problem.Offset, p.Columns = p.Problem.Offset+c.Cost, p.Columns[:j]
	}
}
