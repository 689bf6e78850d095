package sparse

import (
	"cmp"
	"slices"

	"cantle/core/machine/arrays"
)

// Triplets collects entries in any order.
type Triplets struct {
	Row, Col []int32
	Value    []float64
}

// Add appends the entry (i, j).
func (t *Triplets) Add(i, j int, value float64) {
	t.Row = append(t.Row, int32(i))
	t.Col = append(t.Col, int32(j))
	t.Value = append(t.Value, value)
}

// Len returns the number of entries added.
func (t *Triplets) Len() int { return len(t.Row) }

// Matrix returns the entries, which must be in range, as a matrix. Duplicates are summed in
// the order they were added, and zeros are kept.
func (t *Triplets) Matrix(rows, cols int) *Matrix {
	byRow := &Matrix{Rows: cols, Cols: rows, Start: make([]int, rows+1),
		Index: make([]int32, t.Len()), Value: make([]float64, t.Len())}
	for _, i := range t.Row {
		byRow.Start[i+1]++
	}
	arrays.Accumulate(byRow.Start)
	next := slices.Clone(byRow.Start)
	for k, i := range t.Row {
		byRow.Index[next[i]], byRow.Value[next[i]] = t.Col[k], t.Value[k]
		next[i]++
	}
	a := byRow.Transpose()
	a.sumDuplicates()
	return a
}

// sumDuplicates merges equal neighbours within each column.
func (a *Matrix) sumDuplicates() {
	kept := 0
	for j := range a.Cols {
		lo, hi := a.Start[j], a.Start[j+1]
		a.Start[j] = kept
		for p := lo; p < hi; p++ {
			if kept > a.Start[j] && a.Index[kept-1] == a.Index[p] {
				a.Value[kept-1] += a.Value[p]
				continue
			}
			a.Index[kept], a.Value[kept] = a.Index[p], a.Value[p]
			kept++
		}
	}
	a.Start[a.Cols] = kept
	a.Index, a.Value = a.Index[:kept], a.Value[:kept]
}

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
