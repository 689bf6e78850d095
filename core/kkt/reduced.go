package kkt

import (
	"slices"

	"cantle/core/sparse"
	"cantle/core/task"
)

// Reduced is the structure of what is left of a Matrix after condensing some columns:
// R = G_kk + D_k − G_kc Θ G_ck, with k the kept indices, c the condensed ones and Θ = (Q_cc + D_c)⁻¹.
type Reduced struct {
	Kept     []int32        // ascending, so the border is last
	Position []int32        // of each index in Kept; −1 if it is condensed
	Lower    *sparse.Matrix // the pattern of the lower triangle of R, with its whole diagonal
}

// One task finds patternGrain columns of R, and looks for a stop every pollColumns.
const (
	patternGrain = 2048
	pollColumns  = 64
)

// separable reports whether column j may be condensed: Q couples it to no other column.
func (m *Matrix) separable(j int) bool {
	for _, i := range m.Pattern(j) {
		if int(i) >= m.Columns {
			break
		}
		if int(i) != j {
			return false
		}
	}
	return true
}

// condense returns the structure left by the columns for which chosen holds, all separable.
// It is incomplete if the worker was stopped.
func (m *Matrix) condense(w *task.Worker, chosen func(j int) bool) *Reduced {
	r := &Reduced{Position: make([]int32, m.Order())}
	for i := range m.Order() {
		r.Position[i] = -1
		if i >= m.Columns || !chosen(i) {
			r.Position[i], r.Kept = int32(len(r.Kept)), append(r.Kept, int32(i))
		}
	}
	n := len(r.Kept)
	r.Lower = &sparse.Matrix{Rows: n, Cols: n, Start: make([]int, n+1)}
	pieces, marks := make([][]int32, task.Pieces(n, patternGrain)), make([][]int32, w.Threads())
	w.Ranges(n, patternGrain, func(w *task.Worker, lo, hi int) {
		if marks[w.ID()] == nil {
			marks[w.ID()] = make([]int32, n)
		}
		var rows []int32
		for k := lo; k < hi && (k%pollColumns != 0 || w.Err() == nil); k++ {
			before := len(rows)
			rows = r.appendColumn(m, int32(k), rows, marks[w.ID()])
			r.Lower.Start[k+1] = len(rows) - before
		}
		pieces[lo/patternGrain] = rows
	})
	for k := range n {
		r.Lower.Start[k+1] += r.Lower.Start[k]
	}
	r.Lower.Index = slices.Concat(pieces...)
	return r
}

// appendColumn appends the rows of column k of R. It sets their marks to k + 1.
func (r *Reduced) appendColumn(m *Matrix, k int32, rows, mark []int32) []int32 {
	start := len(rows)
	add := func(row int32) {
		if mark[row] != k+1 {
			mark[row], rows = k+1, append(rows, row)
		}
	}
	add(k)
	for _, i := range m.Pattern(int(r.Kept[k])) {
		if r.Position[i] >= 0 {
			add(max(r.Position[i], k))
			continue
		}
		neighbours := m.Pattern(int(i))
		for q := len(neighbours) - 1; neighbours[q] > r.Kept[k]; q-- {
			add(r.Position[neighbours[q]])
		}
	}
	slices.Sort(rows[start:])
	return rows
}
