package kkt

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// piece is one of Q, A, T and F, with the indices of its first row and column. Its transpose is
// in the matrix too.
type piece struct {
	*sparse.Matrix
	top, left int
	source    int // of its first entry
}

// piecesOf returns b's pieces, in an order that fills each column from the top, and its border.
func piecesOf(b *model.Block) (pieces []piece, border []int32) {
	n, rows := b.Columns(), b.Rows()
	t, border := b.T.NonzeroColumns()
	q, a := b.Q.Entries(), b.A.Entries()
	pieces = []piece{{b.Q, 0, 0, 0}, {b.A, n, 0, q}, {t, n, n + rows, q + a}}
	if b.Links() {
		f, linking := nonzeroRows(b.F)
		for _, i := range linking {
			border = append(border, int32(b.T.Cols)+i)
		}
		pieces = append(pieces, piece{f, n + rows + t.Cols, 0, q + a + t.Entries()})
	}
	return slices.DeleteFunc(pieces, func(p piece) bool { return p.Entries() == 0 }), border
}

// nonzeroRows returns f without its empty rows, and the rows that are left.
func nonzeroRows(f *sparse.Matrix) (*sparse.Matrix, []int32) {
	index := slices.Clone(f.Index[:f.Entries()])
	rows := slices.Compact(slices.Sorted(slices.Values(index)))
	for p, i := range index {
		k, _ := slices.BinarySearch(rows, i)
		index[p] = int32(k)
	}
	return &sparse.Matrix{Rows: len(rows), Cols: f.Cols, Start: f.Start, Index: index, Value: f.Value}, rows
}

// sources returns the piece's part of 0, 1, 2, …
func (p piece) sources() []int32 {
	sources := make([]int32, p.Entries())
	for e := range sources {
		sources[e] = int32(p.source + e)
	}
	return sources
}

// mirrored returns the first entry of column j that is in the transpose as well: Q's diagonal is not.
func (p piece) mirrored(j int) int {
	e := p.Start[j]
	if e < p.Start[j+1] && int(p.Index[e])+p.top == j+p.left {
		e++
	}
	return e
}

// stoppedInColumn reports whether a pass should end at a column's entry k. The transpose of a
// single full column makes the first write to every page of the matrix.
func stoppedInColumn(w *task.Worker, k int) bool {
	return k%pollIndices == pollIndices-1 && w.Err() != nil
}

// newPattern returns b's matrix without values, and incomplete if w was stopped.
func newPattern(w *task.Worker, b *model.Block) (m *Matrix, border []int32, pieces []piece) {
	pieces, border = piecesOf(b)
	order := b.Columns() + b.Rows() + len(border)
	next := columnStarts(pieces, order) // next[1+j] advances from the start of column j to that of column j + 1
	index := make([]int32, next[order+1])
	for _, p := range pieces {
		inRow := next[1+p.top:]
		for j := 0; j < p.Cols && (j%pollIndices != 0 || w.Err() == nil); j++ {
			column, rows := j+p.left, p.Pattern(j)
			own := index[next[1+column]:][:len(rows)]
			for k, i := range rows {
				own[k] = i + int32(p.top)
			}
			next[1+column] += len(rows)
			for k, i := range p.Index[p.mirrored(j):p.Start[j+1]] {
				if stoppedInColumn(w, k) {
					break
				}
				index[inRow[i]] = int32(column)
				inRow[i]++
			}
		}
	}
	pattern := &sparse.Matrix{Rows: order, Cols: order, Start: next[:order+1], Index: index}
	return &Matrix{Matrix: pattern, Columns: b.Columns(), Border: len(border)}, border, pieces
}

// columnStarts returns a zero, and then where each column of the matrix starts and the last ends.
func columnStarts(pieces []piece, order int) []int {
	start := make([]int, order+2)
	for _, p := range pieces {
		inRow, inColumn := start[2+p.top:], start[2+p.left:]
		for _, i := range p.Index[:p.Entries()] {
			inRow[i]++
		}
		for j := range p.Cols {
			inColumn[j] += p.Start[j+1] - p.mirrored(j)
		}
	}
	arrays.Accumulate(start)
	return start
}

// spread copies something that each entry of the pieces has to its places in m, unless w is stopped.
func spread[T any](w *task.Worker, m *Matrix, pieces []piece, to []T, of func(piece) []T) {
	next := slices.Clone(m.Start)
	for _, p := range pieces {
		from, inRow := of(p), next[p.top:]
		for j := 0; j < p.Cols && (j%pollIndices != 0 || w.Err() == nil); j++ {
			first, end := p.mirrored(j), p.Start[j+1]
			next[j+p.left] += copy(to[next[j+p.left]:], from[p.Start[j]:end])
			for k, i := range p.Index[first:end] {
				if stoppedInColumn(w, k) {
					break
				}
				to[inRow[i]] = from[first+k]
				inRow[i]++
			}
		}
	}
}
