package sparse

import (
	"cmp"
	"slices"
)

// SortAndSum finishes, in place, a matrix whose columns hold their rows in any order.
// Duplicates are summed in the order given.
func (a *Matrix) SortAndSum() {
	type entry struct {
		row   int32
		value float64
	}
	var column []entry
	for j := range a.Cols {
		rows, values := a.Column(j)
		if slices.IsSorted(rows) {
			continue
		}
		column = column[:0]
		for k, i := range rows {
			column = append(column, entry{i, values[k]})
		}
		slices.SortStableFunc(column, func(x, y entry) int { return cmp.Compare(x.row, y.row) })
		for k, e := range column {
			rows[k], values[k] = e.row, e.value
		}
	}
	a.sumDuplicates()
}
