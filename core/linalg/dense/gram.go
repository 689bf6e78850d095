package dense

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// AddGram computes the lower triangle of C += αAAᵀ, in parallel. It returns a
// *memory.LimitError or the cause of a stop, and C is then undefined.
func AddGram(w *task.Worker, c Matrix, alpha float64, a Matrix) (err error) {
	defer memory.Recover(&err)
	requireShapes(c.Rows == a.Rows && c.Cols == a.Rows)
	if a.Rows == 0 || a.Cols == 0 {
		return w.Err()
	}
	size, depth := min(tileSize(a.Rows), blockRows), evenPiece(a.Cols, blockDepth, 1)
	count, slotSize := task.Pieces(a.Rows, size), kernel.PackedSize(size, depth)
	storage := task.Local[workspace](w).panels.Get(w, count*slotSize)
	packed := make([]kernel.Block, count)
	for p := 0; p < a.Cols && w.Err() == nil; p += depth {
		w.Ranges(a.Rows, size, func(_ *task.Worker, lo, hi int) {
			piece := a.View(lo, p, hi-lo, min(depth, a.Cols-p))
			packed[lo/size] = kernel.Pack(storage[lo/size*slotSize:][:slotSize], piece.block())
		})
		w.For(count*count, func(w *task.Worker, tile int) {
			if i, j := tile/count, tile%count; i >= j && w.Err() == nil {
				left, right := &packed[i], &packed[j]
				packedProduct(tileMode(i, j), c.View(i*size, j*size, left.Rows, right.Rows), alpha, left, right)
			}
		})
	}
	return w.Err()
}
