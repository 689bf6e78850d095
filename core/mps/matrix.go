package mps

import (
	"cmp"
	"slices"

	"cantle/core/sparse"
	"cantle/core/task"
)

// pollColumns is how many columns are sorted between two looks at Worker.Err.
const pollColumns = 4096

// matrixBuilder collects entries column by column, straight into their final arrays.
type matrixBuilder struct {
	start []int
	index []int32
	value []float64
	late  sparse.Triplets // entries of a column that come after another column has begun
}

func (b *matrixBuilder) entries() int { return len(b.index) + b.late.Len() }

func (b *matrixBuilder) addColumn() { b.start = append(b.start, len(b.index)) }

func (b *matrixBuilder) add(i, j int, value float64) {
	if j != len(b.start)-1 {
		b.late.Add(i, j, value)
		return
	}
	if len(b.index) == cap(b.index) { // append grows by a quarter, and would copy each entry five times
		b.index, b.value = slices.Grow(b.index, len(b.index)), slices.Grow(b.value, len(b.value))
	}
	b.index, b.value = append(b.index, int32(i)), append(b.value, value)
}

type entry struct {
	row   int32
	value float64
}

// matrix returns the entries with each column sorted and its duplicates summed.
func (b *matrixBuilder) matrix(w *task.Worker, rows int) (*sparse.Matrix, error) {
	a := &sparse.Matrix{Rows: rows, Cols: len(b.start), Start: append(b.start, len(b.index)), Index: b.index, Value: b.value}
	late := sparse.Zero(a.Rows, a.Cols)
	if b.late.Len() > 0 {
		late = b.late.Matrix(a.Rows, a.Cols)
	}
	total := a.Entries() + late.Entries()
	sorted := &sparse.Matrix{Rows: a.Rows, Cols: a.Cols, Start: make([]int, 1, a.Cols+1),
		Index: make([]int32, 0, total), Value: make([]float64, 0, total)}
	var column []entry
	for j := range a.Cols {
		if j%pollColumns == 0 && w.Err() != nil {
			return nil, w.Err()
		}
		column = appendEntries(appendEntries(column[:0], a, j), late, j)
		slices.SortStableFunc(column, func(x, y entry) int { return cmp.Compare(x.row, y.row) })
		for k, e := range column {
			if k > 0 && e.row == column[k-1].row {
				sorted.Value[len(sorted.Value)-1] += e.value
			} else {
				sorted.Index, sorted.Value = append(sorted.Index, e.row), append(sorted.Value, e.value)
			}
		}
		sorted.Start = append(sorted.Start, len(sorted.Index))
	}
	return sorted, nil
}

func appendEntries(column []entry, a *sparse.Matrix, j int) []entry {
	rows, values := a.Column(j)
	for k, i := range rows {
		column = append(column, entry{i, values[k]})
	}
	return column
}
