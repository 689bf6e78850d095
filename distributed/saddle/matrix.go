// Package saddle assembles, factors and solves a dense saddle-point system that is spread over
// a grid of ranks (Lubin, Petra and Anitescu 2012, sections 3.2 and 3.3).
//
// Only the lower triangle is read or written. Calls are collective over the grid's World
// unless their comment says otherwise, and fail on every rank or on none. A failed callback
// unwinds, as package comm describes.
package saddle

import (
	"iter"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/grid"
)

// Matrix is a symmetric matrix on a grid.
type Matrix struct {
	Layout grid.Layout
	// Local is this rank's array. Between calls it may be replaced by one of the same shape.
	Local dense.Matrix

	world      *comm.Comm
	rows, cols axis
	row, col   int // this rank's place in the grid
}

// axis is an index map with the indices of each part listed, so that loops need not divide.
type axis struct {
	grid.Cyclic
	indices [][]int
}

func newAxis(arena *memory.Arena, cyclic grid.Cyclic, order int) axis {
	a, storage := axis{Cyclic: cyclic}, memory.Make[int](arena, order)
	for part := range cyclic.Parts {
		list := storage[:cyclic.Count(part, order)]
		for local := range list {
			list[local] = cyclic.Global(part, local)
		}
		a.indices, storage = append(a.indices, list), storage[len(list):]
	}
	return a
}

// between returns a part's indices in [lo, hi), and the local number of the first.
func (a *axis) between(part, lo, hi int) (indices []int, first int) {
	if part >= a.Parts {
		return nil, 0
	}
	first = a.Count(part, lo)
	return a.indices[part][first:a.Count(part, hi)], first
}

// NewMatrix returns a zero matrix.
func NewMatrix(arena *memory.Arena, layout grid.Layout) (*Matrix, error) {
	return newMatrix(arena, layout, func(rows, cols int) (dense.Matrix, error) { return dense.New(arena, rows, cols), nil })
}

// Wrap returns the matrix whose local array is data, with the given leading dimension, as
// ScaLAPACK has it. Nothing is copied.
func Wrap(arena *memory.Arena, layout grid.Layout, data []float64, stride int) (*Matrix, error) {
	return newMatrix(arena, layout, func(rows, cols int) (dense.Matrix, error) {
		if rows == 0 || cols == 0 {
			return dense.Matrix{Rows: rows, Cols: cols}, nil
		}
		local := dense.Matrix{Rows: rows, Cols: cols, Stride: stride, Data: data}
		return local, checkStorage("the local array", local)
	})
}

func checkStorage(name string, m dense.Matrix) error {
	if m.Rows == 0 || m.Cols == 0 {
		return nil
	}
	if m.Stride < m.Rows {
		return model.Invalid("the leading dimension of %s is %d, less than its %d rows", name, m.Stride, m.Rows)
	}
	if len(m.Data) < m.Rows || (len(m.Data)-m.Rows)/m.Stride < m.Cols-1 {
		return model.Invalid("%s has %d entries, too few for %d × %d with the leading dimension %d", name, len(m.Data), m.Rows, m.Cols, m.Stride)
	}
	return nil
}

func newMatrix(arena *memory.Arena, layout grid.Layout, storage func(rows, cols int) (dense.Matrix, error)) (*Matrix, error) {
	m := &Matrix{Layout: layout, world: layout.Grid.World}
	m.row, m.col = layout.Grid.Position(m.world.Rank())
	err := m.world.Try(func() (err error) {
		if m.Local, err = storage(layout.LocalSize()); err == nil {
			m.rows, m.cols = newAxis(arena, layout.Rows, layout.Order), newAxis(arena, layout.Cols, layout.Order)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return m, nil
}

// Clear zeroes this rank's part of the lower triangle. It is not collective.
func (m *Matrix) Clear() {
	for s := range m.own(trapezoid(0, m.Layout.Order, m.Layout.Order)) {
		clear(m.values(s))
	}
}

// region is the entries on and below the diagonal in the columns [lo, hi) and the rows [top, bottom).
type region struct{ lo, hi, top, bottom int }

// trapezoid returns the columns [lo, hi), from the diagonal down to row bottom−1.
func trapezoid(lo, hi, bottom int) region { return region{lo, hi, lo, bottom} }

// segment is what one rank holds of one column of a region.
type segment struct {
	j                  int   // the column of the matrix
	rows               []int // its rows
	localRow, localCol int   // where they start in the rank's array
}

// segments yields the part of a region that is at a place in the grid, in storage order.
func (m *Matrix) segments(row, col int, r region) iter.Seq[segment] {
	return func(yield func(segment) bool) {
		rows, localRow := m.rows.between(row, r.top, r.bottom)
		cols, localCol := m.cols.between(col, r.lo, r.hi)
		for k, j := range cols {
			for len(rows) > 0 && rows[0] < j {
				rows, localRow = rows[1:], localRow+1
			}
			if len(rows) == 0 || !yield(segment{j, rows, localRow, localCol + k}) {
				return
			}
		}
	}
}

func (m *Matrix) own(r region) iter.Seq[segment] { return m.segments(m.row, m.col, r) }

// values returns the storage of one of this rank's own segments.
func (m *Matrix) values(s segment) []float64 {
	return m.Local.Col(s.localCol)[s.localRow:][:len(s.rows)]
}
