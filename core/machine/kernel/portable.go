package kernel

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// reference is row-major, so it sees each of our matrices transposed.
var reference gonum.Implementation

// Gonum starts goroutines of its own for a product with a larger result than this.
const serialRows, serialCols = 192, 64

// triangleCols is the width of the diagonal triangles that are updated column by column.
const triangleCols = 16

func copyPortable(dst, src *Block) {
	for j := range src.Cols {
		copy(dst.column(j), src.column(j))
	}
}

func productPortable(mode Mode, c *Block, alpha float64, a, b *Block) {
	if mode == AddLower {
		lowerProductPortable(c, alpha, a, b)
		return
	}
	if mode == Set {
		for j := range c.Cols {
			clear(c.column(j))
		}
	}
	for j := 0; j < c.Cols; j += serialCols {
		addColumns(c, 0, j, min(serialCols, c.Cols-j), alpha, a, blas.Trans, b.Data[j:], b.Stride)
	}
}

func lowerProductPortable(c *Block, alpha float64, a, b *Block) {
	cols := min(c.Rows, c.Cols)
	for lo := 0; lo < cols; lo += triangleCols {
		hi := min(lo+triangleCols, cols)
		for j := lo; j < hi; j++ {
			reference.Dgemm(blas.Trans, blas.NoTrans, 1, hi-j, a.Cols,
				alpha, b.Data[j:], b.Stride, a.Data[j:], a.Stride, 1, c.Data[j+j*c.Stride:], c.Stride)
		}
		addColumns(c, hi, lo, hi-lo, alpha, a, blas.Trans, b.Data[lo:], b.Stride)
	}
}

func plainProductPortable(c *Block, alpha float64, a, b *Block) {
	for j := 0; j < c.Cols; j += serialCols {
		addColumns(c, 0, j, min(serialCols, c.Cols-j), alpha, a, blas.NoTrans, b.Data[j*b.Stride:], b.Stride)
	}
}

// addColumns adds αA·op(B) to the columns [j, j+cols) of C, from row top down.
func addColumns(c *Block, top, j, cols int, alpha float64, a *Block, op blas.Transpose, b []float64, stride int) {
	for i := top; i < c.Rows; i += serialRows {
		reference.Dgemm(op, blas.NoTrans, cols, min(serialRows, c.Rows-i), a.Cols,
			alpha, b, stride, a.Data[i:], a.Stride, 1, c.Data[i+j*c.Stride:], c.Stride)
	}
}

func solvePortable(l, b *Block, transposed, unit bool) {
	op, diagonal := blas.NoTrans, blas.NonUnit
	if transposed {
		op = blas.Trans
	}
	if unit {
		diagonal = blas.Unit
	}
	reference.Dtrsm(blas.Left, blas.Upper, op, diagonal, b.Cols, b.Rows, 1, l.Data, l.Stride, b.Data, b.Stride)
}

func gemvPortable(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	for j, xj := range x[:cols] {
		reference.Daxpy(rows, alpha*xj, a[j*stride:], 1, y, 1)
	}
}

func gemvTPortable(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	for j := range y[:cols] {
		y[j] += alpha * reference.Ddot(rows, a[j*stride:], 1, x, 1)
	}
}

func dotPortable(x, y []float64) float64 { return reference.Ddot(len(x), x, 1, y, 1) }

func axpyPortable(alpha float64, x, y []float64) { reference.Daxpy(len(x), alpha, x, 1, y, 1) }
