// Package columns holds one rank's part of the Newton method's matrices: a block of A, with
// threaded passes over its columns, and a share of the generalized Hessian ADAᵀ that is updated by
// the columns that change (Garanzha et al. 2009, sections 4.2 and 6).
package columns

import (
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// denseFrom is the density from which A is stored dense, which then reads fewer bytes or
	// about as many, and needs no gathers.
	denseFrom = 0.5
	// taskEntries is the least work of a task.
	taskEntries = 1 << 15
	// scatteredCost is how much longer a column takes out of order.
	scatteredCost = 8
	// maxPartials bounds the partial sums of a product, each of which is a vector of rows.
	maxPartials = 32
	// entriesPerPartialRow keeps the adding of partial sums cheap beside making them.
	entriesPerPartialRow = 16
)

// Matrix is a block of A.
type Matrix struct {
	Rows, Cols, Entries int
	// Sparse is the block as it was given. Its Start need not begin at zero.
	Sparse *sparse.Matrix

	full     dense.Matrix // without Data unless the block is stored dense
	partials []float64
}

// New wraps a, and copies it only if it is nearly, but not wholly, full. It unwinds as memory.Make does.
func New(w *task.Worker, arena *memory.Arena, a *sparse.Matrix) *Matrix {
	b := &Matrix{Rows: a.Rows, Cols: a.Cols, Entries: a.Start[a.Cols] - a.Start[0], Sparse: a}
	b.partials = memory.Make[float64](arena, b.pieces(a.Cols)*a.Rows)
	switch size := a.Rows * a.Cols; {
	case b.Entries == 0:
	case b.Entries == size:
		b.full = dense.Matrix{Rows: a.Rows, Cols: a.Cols, Stride: a.Rows, Data: a.Value[a.Start[0]:a.Start[a.Cols]]}
	case float64(b.Entries) >= denseFrom*float64(size):
		b.full = dense.New(arena, a.Rows, a.Cols)
		w.Ranges(a.Cols, b.grain(), func(_ *task.Worker, lo, hi int) {
			for j := lo; j < hi; j++ {
				rows, values := a.Column(j)
				arrays.Scatter(b.full.Col(j), values, rows)
			}
		})
	}
	return b
}

// Dense reports whether the block is stored dense.
func (a *Matrix) Dense() bool { return a.full.Data != nil }

func (a *Matrix) grain() int { return 1 + taskEntries/(1+a.Entries/max(a.Cols, 1)) }

// pieces returns the number of partial sums for a product with this many columns.
func (a *Matrix) pieces(columns int) int {
	entries := float64(a.Entries) / float64(max(a.Cols, 1)) * float64(columns)
	return max(1, min(maxPartials, int(entries)/max(taskEntries, entriesPerPartialRow*a.Rows)))
}

// Transposed sets out = Aᵀp.
func (a *Matrix) Transposed(w *task.Worker, p, out []float64) {
	w.Ranges(a.Cols, a.grain(), func(_ *task.Worker, lo, hi int) {
		if !a.Dense() {
			kernel.ColumnDots(a.Sparse.Start[lo:], a.Sparse.Index, a.Sparse.Value, p, out[lo:hi])
			return
		}
		clear(out[lo:hi])
		kernel.GemvT(a.Rows, hi-lo, 1, a.full.Data[lo*a.Rows:], a.Rows, p, out[lo:hi])
	})
}

// TransposedOn sets out to the listed elements of Aᵀp.
func (a *Matrix) TransposedOn(w *task.Worker, list []int32, p, out []float64) {
	w.Ranges(len(list), 1+a.grain()/scatteredCost, func(_ *task.Worker, lo, hi int) {
		for k := lo; k < hi; k++ {
			out[k] = a.dot(int(list[k]), p)
		}
	})
}

// Lengths sets outⱼ = Σ |aᵢⱼ|.
func (a *Matrix) Lengths(w *task.Worker, out []float64) {
	w.Ranges(a.Cols, a.grain(), func(_ *task.Worker, lo, hi int) {
		for j := lo; j < hi; j++ {
			_, values := a.Sparse.Column(j)
			sum := 0.0
			for _, value := range values {
				sum += math.Abs(value)
			}
			out[j] = sum
		}
	})
}

func (a *Matrix) dot(j int, p []float64) float64 {
	if a.Dense() {
		return kernel.Dot(a.full.Col(j), p)
	}
	return a.Sparse.Dot(j, p)
}

func (a *Matrix) add(j int, factor float64, sum []float64) {
	if a.Dense() {
		kernel.Axpy(factor, a.full.Col(j), sum)
		return
	}
	addColumn(a.Sparse, j, factor, sum)
}

func addColumn(a *sparse.Matrix, j int, factor float64, sum []float64) {
	rows, values := a.Column(j)
	values = values[:len(rows)]
	for k, i := range rows {
		sum[i] += factor * values[k]
	}
}

// accumulate sets out to the sum of what body adds for the ranges of [0, n), in a fixed order.
func (a *Matrix) accumulate(w *task.Worker, n int, out []float64, body func(lo, hi int, sum []float64)) {
	pieces, m := a.pieces(n), a.Rows
	w.For(pieces, func(_ *task.Worker, k int) {
		sum := a.partials[k*m : (k+1)*m]
		clear(sum)
		body(k*n/pieces, (k+1)*n/pieces, sum)
	})
	w.Ranges(m, taskEntries/pieces, func(_ *task.Worker, lo, hi int) {
		copy(out[lo:hi], a.partials[lo:hi])
		for k := 1; k < pieces; k++ {
			kernel.Axpy(1, a.partials[k*m+lo:k*m+hi], out[lo:hi])
		}
	})
}

// Product sets out = Ax. It does not read the columns where x is zero.
func (a *Matrix) Product(w *task.Worker, x, out []float64) {
	a.accumulate(w, a.Cols, out, func(lo, hi int, sum []float64) {
		for k, factor := range x[lo:hi] {
			if factor != 0 {
				a.add(lo+k, factor, sum)
			}
		}
	})
}

// RowSquares sets outᵢ = Σ θⱼaᵢⱼ² over the listed columns.
func (a *Matrix) RowSquares(w *task.Worker, list []int32, theta, out []float64) {
	a.accumulate(w, len(list), out, func(lo, hi int, sum []float64) {
		for _, j := range list[lo:hi] {
			rows, values := a.Sparse.Column(int(j))
			weight := theta[j]
			for k, i := range rows {
				sum[i] += weight * values[k] * values[k]
			}
		}
	})
}

// ColumnSquares sets outⱼ = Σ weightᵢaᵢⱼ².
func (a *Matrix) ColumnSquares(w *task.Worker, weight, out []float64) {
	w.Ranges(a.Cols, a.grain(), func(_ *task.Worker, lo, hi int) {
		for j := lo; j < hi; j++ {
			rows, values := a.Sparse.Column(j)
			sum := 0.0
			for k, i := range rows {
				sum += weight[i] * values[k] * values[k]
			}
			out[j] = sum
		}
	})
}

// gather copies the listed dense columns, times √θ, into the first columns of buffer.
func (a *Matrix) gather(list []int32, theta []float64, buffer dense.Matrix) dense.Matrix {
	for k, j := range list {
		kernel.Affine(math.Sqrt(theta[j]), a.full.Col(int(j)), 0, buffer.Col(k))
	}
	return buffer.View(0, 0, a.Rows, len(list))
}
