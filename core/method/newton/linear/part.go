package linear

import (
	"fmt"

	"cantle/core/machine/reduce"
	"cantle/core/method/newton/columns"
)

// Shape is the size of the whole of A.
type Shape struct{ Rows, Columns, Entries int }

func (s Shape) String() string {
	return fmt.Sprintf("%d rows, %d columns, %d entries", s.Rows, s.Columns, s.Entries)
}

// ColumnLength returns the mean number of entries in a column.
func (s Shape) ColumnLength() float64 { return float64(s.Entries) / float64(max(s.Columns, 1)) }

// SparseHessian reports whether AAᵀ would be sparse if all columns had the mean length.
func (s Shape) SparseHessian() bool {
	m := float64(s.Rows)
	return s.ColumnLength() <= longestSparseColumn && s.ColumnLength()*float64(s.Entries) < 2*m*m
}

// Need says whether a process forms its share of the Hessian.
type Need int

const (
	MayForm   Need = iota // it has whole columns that no other has
	MustForm              // others have the same columns, and divide the Hessian's rows with it
	NeverForm             // it has only some rows of A
)

// Part says what one process of a grid holds, beside its block of A.
type Part struct {
	Shape                 Shape
	Rows                  columns.Span // of the block
	GridRows, GridColumns int
	Need                  Need
	HessianRows           []columns.Span
	Half                  bool // whether those end at the diagonal
}

// MirroredRows returns one of several processes' block rows of half a Hessian of order m. They are dealt
// forwards and backwards in turn, which evens out their lengths.
func MirroredRows(m, part, parts int) (blocks []columns.Span) {
	width := max(1, min(WidestPanel, m/(2*leastTurns*parts)))
	for k := 0; k*width < m; k++ {
		if place := k % (2 * parts); min(place, 2*parts-1-place) == part {
			blocks = append(blocks, columns.Span{Lo: k * width, Hi: min((k+1)*width, m)})
		}
	}
	return blocks
}

// Exchange turns each process's results for its Part into those for A. Its calls are collective.
type Exchange interface {
	reduce.Reducer
	Broadcast(values []float64, root int)
	// CompleteRows is for a product with the block, CompleteColumns for one with its transpose.
	CompleteRows(v []float64)
	CompleteColumns(v []float64)
	CompleteHessianProduct(v []float64)
	// SumOverColumns adds figures once for each block of columns.
	SumOverColumns(values []float64)
}

// alone is the Exchange of one process.
type alone struct{ reduce.Local }

func (alone) Broadcast([]float64, int)         {}
func (alone) CompleteRows([]float64)           {}
func (alone) CompleteColumns([]float64)        {}
func (alone) CompleteHessianProduct([]float64) {}
func (alone) SumOverColumns([]float64)         {}
