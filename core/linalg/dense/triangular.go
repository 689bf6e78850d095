package dense

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// SolveRightTransposedUnit overwrites B with BL⁻ᵀ on the calling worker. L is lower triangular, with ones
// in place of its diagonal.
func SolveRightTransposedUnit(w *task.Worker, l, b Matrix) {
	n := l.Rows
	requireShapes(l.Cols == n && b.Cols == n)
	switch {
	case n == 0 || b.Rows == 0:
	case n > blockDepth:
		half := kernel.RoundUp(n/2, kernel.RowMultiple)
		first, rest := b.View(0, 0, b.Rows, half), b.View(0, half, b.Rows, n-half)
		SolveRightTransposedUnit(w, l.View(0, 0, half, half), first)
		AddProduct(w, rest, -1, first, l.View(half, 0, n-half, half))
		SolveRightTransposedUnit(w, l.View(half, half, n-half, n-half), rest)
	case b.Rows <= blockRows:
		kernel.SolveRightTransposed(blockOf(&l), blockOf(&b), true)
	default:
		for i := 0; i < b.Rows; i += blockRows {
			kernel.SolveRightTransposed(l.block(), b.View(i, 0, min(blockRows, b.Rows-i), n).block(), true)
		}
	}
}
