// Package kkt solves the interior-point method's linear systems for one sparse block,
//
//	[ Q + Dx   Aᵀ   ·   Fᵀ ]
//	[ A        Dy   T   ·  ]      with Dx > 0 and Dy < 0 diagonal,
//	[ ·        Tᵀ   ·   ·  ]
//	[ F        ·    ·   ·  ]
//
// whose last two blocks, the border, are left to a Schur complement. Without a border it is the
// KKT system of an unstructured problem.
//
// Columns that Q couples to no other can be condensed: eliminated first, with no factor stored.
// Condensing all gives the normal equations AΘAᵀ, condensing none the augmented system, and
// dense columns are the ones left out. The choice goes by predicted cost.
package kkt

import (
	"slices"

	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/sparse"
	"cantle/core/task"
)

// pollIndices is the number of indices that a pass over the matrix handles between looks for a stop.
const pollIndices = 1024

// Matrix is a block's symmetric matrix without the diagonals D, with both triangles stored.
type Matrix struct {
	*sparse.Matrix
	Columns int // indices below this are columns, whose pivots are positive
	Border  int // the number of last indices that are not eliminated

	// Source gives each entry's position in the block's Q, A, T and F values, laid end to end.
	Source []int32
}

// Order returns the number of indices.
func (m *Matrix) Order() int { return m.Cols }

// Interior returns the number of indices before the border.
func (m *Matrix) Interior() int { return m.Cols - m.Border }

// Sign returns the sign of the pivot of interior index i.
func (m *Matrix) Sign(i int32) int8 {
	if int(i) < m.Columns {
		return 1
	}
	return -1
}

// NewMatrix returns the matrix of b. The border is T's nonzero columns and then F's nonzero
// rows. It also returns their indices in the first stage, whose rows follow its columns. It
// takes MatrixBytes of the Go heap.
func NewMatrix(b *model.Block) (m *Matrix, border []int32) {
	m, border, pieces := outline(b)
	m.Value, m.Source = make([]float64, m.Entries()), make([]int32, m.Entries())
	m.fill(task.Serial(), pieces)
	return m, border
}

// MatrixBytes bounds the Go heap that NewMatrix takes.
func MatrixBytes(b *model.Block) int64 {
	const perIndex, perEntry = 16, 32
	indices, entries := b.Columns()+b.Rows()+b.T.Cols, b.Q.Entries()+b.A.Entries()+b.T.Entries()
	if b.F != nil {
		indices, entries = indices+b.F.Rows, entries+b.F.Entries()
	}
	return perIndex*int64(indices) + perEntry*int64(entries)
}

// newMatrix is NewMatrix without Source, and with the values in the arena.
func newMatrix(w *task.Worker, arena *memory.Arena, b *model.Block) (_ *Matrix, err error) {
	defer memory.Recover(&err)
	arena.Require(MatrixBytes(b))
	m, _, pieces := outline(b)
	m.Value = memory.Make[float64](arena, m.Entries())
	m.fill(w, pieces)
	return m, w.Err()
}

// piece is one of Q, A, T and F, with the indices of its first row and column. Its transpose is
// in the matrix too.
type piece struct {
	*sparse.Matrix
	top, left int32
	source    int // of its first entry
}

// outline returns b's matrix with room for its pattern, and the pieces in an order that fills
// each column from the top.
func outline(b *model.Block) (m *Matrix, border []int32, pieces []piece) {
	n, rows := int32(b.Columns()), int32(b.Rows())
	t, border := b.T.NonzeroColumns()
	f, linking := nonzeroRows(b.F, int(n))
	for _, i := range linking {
		border = append(border, int32(b.T.Cols)+i)
	}
	q, a := b.Q.Entries(), b.A.Entries()
	pieces = []piece{{b.Q, 0, 0, 0}, {b.A, n, 0, q}, {t, n, n + rows, q + a}, {f, n + rows + int32(t.Cols), 0, q + a + t.Entries()}}

	order := int(n+rows) + len(border)
	start := make([]int, order+1)
	for _, p := range pieces {
		for j := range int32(p.Cols) {
			for _, i := range p.Pattern(int(j)) {
				if i+p.top != j+p.left {
					start[i+p.top+1]++
				}
			}
			start[j+p.left+1] += p.Start[j+1] - p.Start[j]
		}
	}
	for i := range order {
		start[i+1] += start[i]
	}
	pattern := &sparse.Matrix{Rows: order, Cols: order, Start: start, Index: make([]int32, start[order])}
	return &Matrix{Matrix: pattern, Columns: int(n), Border: len(border)}, border, pieces
}

// fill writes the entries of an outline, unless w is stopped.
func (m *Matrix) fill(w *task.Worker, pieces []piece) {
	next, index, values, sources := slices.Clone(m.Start), m.Index, m.Value, m.Source
	put := func(i, j int32, value float64, source int) {
		at := next[j]
		next[j], index[at], values[at] = at+1, i, value
		if sources != nil {
			sources[at] = int32(source)
		}
	}
	for _, p := range pieces {
		for j := range int32(p.Cols) {
			if j%pollIndices == 0 && w.Err() != nil {
				return
			}
			for e := p.Start[j]; e < p.Start[j+1]; e++ {
				row, column := p.Index[e]+p.top, j+p.left
				if put(row, column, p.Value[e], p.source+e); row != column {
					put(column, row, p.Value[e], p.source+e)
				}
			}
		}
	}
}

// nonzeroRows returns f, which may be nil, without its empty rows, and the rows that are left.
func nonzeroRows(f *sparse.Matrix, columns int) (*sparse.Matrix, []int32) {
	if f == nil {
		return sparse.Zero(0, columns), nil
	}
	index := slices.Clone(f.Index[:f.Entries()])
	rows := slices.Compact(slices.Sorted(slices.Values(index)))
	for p, i := range index {
		k, _ := slices.BinarySearch(rows, i)
		index[p] = int32(k)
	}
	return &sparse.Matrix{Rows: len(rows), Cols: columns, Start: f.Start, Index: index, Value: f.Value}, rows
}

// Values fills values with the entries of a block that has the pattern of m.
func (m *Matrix) Values(b *model.Block, values []float64) {
	var arrays [model.Fields][]float64
	for f := range model.Fields {
		arrays[f] = b.Array(f)
	}
	for p, source := range m.Source {
		field, index := Locate(b, source)
		values[p] = arrays[field][index]
	}
}

// Locate returns the array of b, and the position in it, that an element of Source names.
func Locate(b *model.Block, source int32) (model.Field, int32) {
	q, a, t := int32(len(b.Q.Value)), int32(len(b.A.Value)), int32(len(b.T.Value))
	switch {
	case source < q:
		return model.QValue, source
	case source < q+a:
		return model.AValue, source - q
	case source < q+a+t:
		return model.TValue, source - q - a
	}
	return model.FValue, source - q - a - t
}

// WithBorder returns m, which has no border, with the marked indices moved to one. The
// result's index k is index original[k] of m.
func (m *Matrix) WithBorder(marked []bool) (moved *Matrix, original []int32) {
	moved = &Matrix{}
	position := make([]int32, m.Order())
	for _, inBorder := range []bool{false, true} {
		for i := range int32(m.Order()) {
			if marked[i] != inBorder {
				continue
			}
			position[i], original = int32(len(original)), append(original, i)
			if inBorder {
				moved.Border++
			} else if m.Sign(i) > 0 {
				moved.Columns++
			}
		}
	}
	unsorted := &sparse.Matrix{Rows: m.Rows, Cols: m.Cols, Start: []int{0}, Value: []float64{}}
	for _, j := range original {
		rows, values := m.Column(int(j))
		for _, i := range rows {
			unsorted.Index = append(unsorted.Index, position[i])
		}
		unsorted.Value = append(unsorted.Value, values...)
		unsorted.Start = append(unsorted.Start, len(unsorted.Index))
	}
	moved.Matrix = unsorted.Transpose()
	return moved, original
}
