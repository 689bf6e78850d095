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
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// pollIndices is the number of indices that a pass over the matrix handles between looks for a stop.
const pollIndices = 1024

// maxOrder leaves 32 bits enough for an index, and for an entry's place in a span that ends with a full column.
const maxOrder = math.MaxInt32 - taskEntries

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

// CheckSize refuses a block that NewMatrix could not number in 32 bits. The first stage counts in its
// order, since the border names that.
func CheckSize(b *model.Block) error {
	indices, entries := sizeOf(b)
	if indices > maxOrder {
		return model.Invalid("a block and the first stage have %d columns and rows together, and the limit in one system is %d", indices, maxOrder)
	}
	if entries > math.MaxInt32 {
		return model.Invalid("a block has %d entries in Q, A, T and F together, and the limit of method schur is %d", entries, math.MaxInt32)
	}
	return nil
}

func sizeOf(b *model.Block) (indices, entries int) {
	indices, entries = b.Columns()+b.Rows()+b.T.Cols, b.Q.Entries()+b.A.Entries()+b.T.Entries()
	if b.F != nil {
		indices, entries = indices+b.F.Rows, entries+b.F.Entries()
	}
	return indices, entries
}

// NewMatrix returns the matrix of b, which has passed CheckSize. The border is T's nonzero columns and then F's nonzero
// rows. It also returns their indices in the first stage, whose rows follow its columns. It
// takes MatrixBytes of the Go heap.
func NewMatrix(b *model.Block) (m *Matrix, border []int32) {
	w := task.Serial()
	m, border, pieces := newPattern(w, b)
	m.Value, m.Source = make([]float64, m.Entries()), make([]int32, m.Entries())
	spread(w, m, pieces, m.Value, func(p piece) []float64 { return p.Value })
	spread(w, m, pieces, m.Source, piece.sources)
	return m, border
}

// MatrixBytes bounds the Go heap that NewMatrix takes.
func MatrixBytes(b *model.Block) int64 {
	const perIndex, perEntry = 16, 32
	indices, entries := sizeOf(b)
	return perIndex*int64(indices) + perEntry*int64(entries)
}

// newMatrix is NewMatrix without Source, and with the values in the arena.
func newMatrix(w *task.Worker, arena *memory.Arena, b *model.Block) (*Matrix, error) {
	m, err := newBlank(w, arena, b)
	if err != nil {
		return nil, err
	}
	return m, m.load(w, b)
}

// newBlank is newMatrix with values that are yet to be loaded.
func newBlank(w *task.Worker, arena *memory.Arena, b *model.Block) (_ *Matrix, err error) {
	defer memory.Recover(&err)
	if order := b.Columns() + b.Rows(); order > maxOrder {
		return nil, model.Invalid("the problem has %d columns and rows together, and the limit in one system is %d", order, maxOrder)
	}
	arena.Require(MatrixBytes(b))
	m, _, _ := newPattern(w, b)
	m.Value = memory.Make[float64](arena, m.Entries())
	return m, w.Err()
}

// load takes the values of a block that has the pattern of m.
func (m *Matrix) load(w *task.Worker, b *model.Block) error {
	pieces, _ := piecesOf(b)
	spread(w, m, pieces, m.Value, func(p piece) []float64 { return p.Value })
	return w.Err()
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

// Role is the place of an index in a part of a matrix.
type Role uint8

// The roles.
const (
	InInterior Role = iota
	InBorder
	Absent
)

// Part returns the part of m, which has no border, in which the indices have these roles. Its index k is index
// original[k] of m. It has the entries between two indices of its border only with corner.
func (m *Matrix) Part(roles []Role, corner bool) (part *Matrix, original []int32) {
	part = &Matrix{}
	position := make([]int32, m.Order())
	for role := range Absent {
		for i := range int32(m.Order()) {
			if roles[i] != role {
				continue
			}
			position[i], original = int32(len(original)), append(original, i)
			if role == InBorder {
				part.Border++
			} else if m.Sign(i) > 0 {
				part.Columns++
			}
		}
	}
	unsorted := &sparse.Matrix{Rows: len(original), Cols: len(original), Start: []int{0}, Value: []float64{}}
	for _, j := range original {
		rows, values := m.Column(int(j))
		for k, i := range rows {
			if roles[i] != Absent && (corner || min(roles[i], roles[j]) == InInterior) {
				unsorted.Index, unsorted.Value = append(unsorted.Index, position[i]), append(unsorted.Value, values[k])
			}
		}
		unsorted.Start = append(unsorted.Start, len(unsorted.Index))
	}
	part.Matrix = unsorted.Transpose()
	return part, original
}
