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

	"cantle/core/model"
	"cantle/core/sparse"
)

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
// rows. It also returns their indices in the first stage, whose rows follow its columns.
func NewMatrix(b *model.Block) (m *Matrix, border []int32) {
	n, rows := b.Columns(), b.Rows()
	t, border := b.T.NonzeroColumns()
	f, linking := nonzeroRows(b.F, n)
	for _, i := range linking {
		border = append(border, int32(b.T.Cols)+i)
	}

	order, entries := n+rows+len(border), 2*(b.Q.Entries()+b.A.Entries()+t.Entries()+f.Entries())
	m = &Matrix{Columns: n, Border: len(border), Source: make([]int32, 0, entries),
		Matrix: &sparse.Matrix{Rows: order, Cols: order, Start: make([]int, 1, order+1), Index: make([]int32, 0, entries)}}
	q, a := piece{b.Q, nil, 0}, piece{b.A, nil, b.Q.Entries()}
	coupling := piece{t, nil, a.offset + b.A.Entries()}
	link := piece{f, nil, coupling.offset + t.Entries()}
	m.appendColumns(n, placed{q.transposed(), 0}, placed{q, 0}, placed{a, n}, placed{link, n + rows + t.Cols})
	m.appendColumns(rows, placed{a.transposed(), 0}, placed{coupling.transposed(), n + rows})
	m.appendColumns(t.Cols, placed{coupling, n})
	m.appendColumns(f.Rows, placed{link.transposed(), 0})
	m.Value = make([]float64, len(m.Index))
	m.Values(b, m.Value)
	return m, border
}

// nonzeroRows returns the pattern of f, which may be nil, without its empty rows, and the rows that are left.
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
	return &sparse.Matrix{Rows: len(rows), Cols: columns, Start: f.Start, Index: index}, rows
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

// piece is one of Q, A, T and F, or its transpose, with the origin of its entries.
type piece struct {
	pattern *sparse.Matrix
	source  []int // nil for the matrix itself
	offset  int
}

func (p piece) transposed() piece {
	t, source := p.pattern.WithValues(nil).TransposeMap()
	return piece{t, source, p.offset}
}

// placed is a piece with the index of its first row.
type placed struct {
	piece
	top int
}

// appendColumns stacks the pieces. An entry that two pieces share, Q's diagonal, is taken once.
func (m *Matrix) appendColumns(count int, pieces ...placed) {
	for j := range count {
		last := int32(-1)
		for _, piece := range pieces {
			for p := piece.pattern.Start[j]; p < piece.pattern.Start[j+1]; p++ {
				i, source := piece.pattern.Index[p]+int32(piece.top), p
				if piece.source != nil {
					source = piece.source[p]
				}
				if i != last {
					m.Index, m.Source, last = append(m.Index, i), append(m.Source, int32(source+piece.offset)), i
				}
			}
		}
		m.Start = append(m.Start, len(m.Index))
	}
}
