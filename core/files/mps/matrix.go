package mps

import (
	"cmp"
	"slices"

	"cantle/core/files/draft"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

// pollColumns is how many columns are handled between two looks at Worker.Err.
const pollColumns = 4096

// matrixBuilder collects entries column by column, straight into their final arrays.
type matrixBuilder struct {
	start []int
	index []int32
	value []float64
	late  sparse.Triplets // entries of a column that come after another column has begun

	repeated int // a column found to have two entries in one row, or −1
}

func (b *matrixBuilder) entries() int { return len(b.index) + b.late.Len() }

func (b *matrixBuilder) addColumn() { draft.Push(&b.start, len(b.index)) }

func (b *matrixBuilder) add(i, j int, value float64) {
	if j != len(b.start)-1 {
		b.late.Add(i, j, value)
		return
	}
	draft.Push(&b.index, int32(i))
	draft.Push(&b.value, value)
}

type entry struct {
	row   int32
	value float64
}

// matrix returns the entries with each column sorted and its duplicates summed.
func (b *matrixBuilder) matrix(w *task.Worker, rows int) (*sparse.Matrix, error) {
	a := &sparse.Matrix{Rows: rows, Cols: len(b.start), Start: append(b.start, len(b.index)), Index: b.index, Value: b.value}
	b.repeated = -1
	late := b.late.Matrix(a.Rows, a.Cols)
	total := a.Entries() + late.Entries()
	sorted := &sparse.Matrix{Rows: a.Rows, Cols: a.Cols, Start: make([]int, 1, a.Cols+1),
		Index: make([]int32, 0, total), Value: make([]float64, 0, total)}
	var column []entry
	for j := range a.Cols {
		if j%pollColumns == 0 && w.Err() != nil {
			return nil, w.Err()
		}
		if rows, values := a.Column(j); len(late.Pattern(j)) == 0 && isAscending(rows) {
			sorted.Index, sorted.Value = append(sorted.Index, rows...), append(sorted.Value, values...)
			sorted.Start = append(sorted.Start, len(sorted.Index))
			continue
		}
		column = appendEntries(appendEntries(column[:0], a, j), late, j)
		slices.SortStableFunc(column, func(x, y entry) int { return cmp.Compare(x.row, y.row) })
		for k, e := range column {
			if k > 0 && e.row == column[k-1].row {
				sorted.Value[len(sorted.Value)-1] += e.value
				b.repeated = j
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

func isAscending(rows []int32) bool {
	for k := 1; k < len(rows); k++ {
		if rows[k] <= rows[k-1] {
			return false
		}
	}
	return true
}
