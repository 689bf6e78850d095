package order

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// Permute returns the lower triangle of the symmetric matrix in which row and column i of a
// become inverse[i], and the position in a of each of its entries. It has values if a has. Both are
// nil if w was stopped.
func Permute(w *task.Worker, a *sparse.Matrix, inverse []int32) (lower *sparse.Matrix, source []int) {
	n, entries := a.Cols, a.Entries()
	rowStart := make([]int, n+1)
	lower = &sparse.Matrix{Rows: n, Cols: n, Start: make([]int, n+1), Index: make([]int32, entries)}
	for j := range n {
		for _, i := range a.Pattern(j) {
			rowStart[max(inverse[i], inverse[j])+1]++
			lower.Start[min(inverse[i], inverse[j])+1]++
		}
	}
	arrays.Accumulate(rowStart)
	arrays.Accumulate(lower.Start)

	// Going through the rows first leaves each column sorted.
	columns, origin, next := make([]int32, entries), make([]int, entries), slices.Clone(rowStart)
	for j := range n {
		if stoppedAt(w, j) {
			return nil, nil
		}
		for k, i := range a.Pattern(j) {
			row := max(inverse[i], inverse[j])
			columns[next[row]], origin[next[row]] = min(inverse[i], inverse[j]), a.Start[j]+k
			next[row]++
		}
	}
	source = make([]int, entries)
	copy(next, lower.Start)
	for row := range n {
		if stoppedAt(w, row) {
			return nil, nil
		}
		for p := rowStart[row]; p < rowStart[row+1]; p++ {
			j := columns[p]
			lower.Index[next[j]], source[next[j]] = int32(row), origin[p]
			next[j]++
		}
	}
	if a.Value != nil {
		lower.Value = arrays.Gather(make([]float64, entries), a.Value, source)
	}
	return lower, source
}
