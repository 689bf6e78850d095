package dense

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// Fewer right-hand sides than minBatch are solved one by one: they would fill too little of a vector.
	minBatch = 3
	// maxBatch right-hand sides make a solve compute-bound; more go to other tasks.
	maxBatch = blockRows
)

// solveSigned overwrites B with (LDLᵀ)⁻¹B, where D is n ones followed by minus ones.
func solveSigned(w *task.Worker, l Matrix, n int, b Matrix) error {
	requireShapes(l.Rows == l.Cols && b.Rows == l.Rows)
	if b.Rows == 0 {
		return nil
	}
	if b.Cols >= minBatch {
		return solveBatches(w, l, n, b)
	}
	for j := range b.Cols {
		solveVector(w, l, n, b.Col(j))
	}
	return nil
}

func solveVector(w *task.Worker, l Matrix, n int, x []float64) {
	forwardShared(w, l, x)
	arrays.Negate(x[n:])
	backwardShared(w, l, x)
}

// solveBatches turns right-hand sides into rows, Y = Bᵀ, so that the kernels' vectors run
// across them, and computes YL⁻ᵀDL⁻¹.
func solveBatches(w *task.Worker, l Matrix, n int, b Matrix) (err error) {
	defer memory.Recover(&err)
	w.RangesUntilStop(b.Cols, evenPiece(b.Cols, maxBatch, kernel.RowMultiple), func(w *task.Worker, lo, hi int) {
		batch := b.View(0, lo, b.Rows, hi-lo)
		y := Matrix{Rows: batch.Cols, Cols: batch.Rows, Stride: kernel.RoundUp(batch.Cols, lineEntries)}
		y.Data = task.Local[workspace](w).transposed.Get(w, y.Stride*y.Cols)
		transpose(y, batch)
		forwardRows(w, l, y)
		for j := n; j < y.Cols; j++ {
			arrays.Negate(y.Col(j))
		}
		backwardRows(w, l, y)
		transpose(batch, y)
	})
	return w.Err()
}

// forwardRows overwrites Y with YL⁻ᵀ.
func forwardRows(w *task.Worker, l, y Matrix) {
	for start := 0; start < l.Rows && w.Err() == nil; start += blockRows {
		end := min(start+blockRows, l.Rows)
		solved := y.View(0, start, y.Rows, end-start)
		kernel.SolveRightTransposed(l.View(start, start, end-start, end-start).block(), solved.block(), false)
		w.Ranges(l.Rows-end, blockRows, func(w *task.Worker, lo, hi int) {
			// Packing reads L down its columns; the kernel alone would jump across them.
			tile := pack(w, &task.Local[workspace](w).right, l.View(end+lo, start, hi-lo, end-start))
			kernel.Product(kernel.Add, y.View(0, end+lo, y.Rows, hi-lo).block(), -1, solved.block(), &tile)
		})
	}
}

// backwardRows overwrites Y with YL⁻¹.
func backwardRows(w *task.Worker, l, y Matrix) {
	for end := l.Rows; end > 0 && w.Err() == nil; end -= blockRows {
		start := max(end-blockRows, 0)
		solved := y.View(0, start, y.Rows, end-start)
		kernel.SolveRight(l.View(start, start, end-start, end-start).block(), solved.block())
		w.Ranges(start, blockRows, func(_ *task.Worker, lo, hi int) {
			tile := l.View(start, lo, end-start, hi-lo)
			kernel.AddPlainProduct(y.View(0, lo, y.Rows, hi-lo).block(), -1, solved.block(), tile.block())
		})
	}
}

// transpose sets dst = srcᵀ, a cache line of src's rows at a time.
func transpose(dst, src Matrix) {
	for top := 0; top < src.Rows; top += lineEntries {
		bottom := min(top+lineEntries, src.Rows)
		for j := range src.Cols {
			for i, value := range src.Col(j)[top:bottom] {
				dst.Data[j+(top+i)*dst.Stride] = value
			}
		}
	}
}
