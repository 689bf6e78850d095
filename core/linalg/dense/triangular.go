package dense

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// SolveRightTransposed overwrites B with BL⁻ᵀ on the calling worker. L is lower triangular.
func SolveRightTransposed(w *task.Worker, l, b Matrix) { solveRightTransposed(w, l, b, false) }

// SolveRightTransposedUnit is SolveRightTransposed with ones in place of L's diagonal.
func SolveRightTransposedUnit(w *task.Worker, l, b Matrix) { solveRightTransposed(w, l, b, true) }

func solveRightTransposed(w *task.Worker, l, b Matrix, unit bool) {
	n := l.Rows
	requireShapes(l.Cols == n && b.Cols == n)
	switch {
	case n == 0 || b.Rows == 0:
	case n > blockDepth:
		half := kernel.RoundUp(n/2, kernel.RowMultiple)
		first, rest := b.View(0, 0, b.Rows, half), b.View(0, half, b.Rows, n-half)
		solveRightTransposed(w, l.View(0, 0, half, half), first, unit)
		AddProduct(w, rest, -1, first, l.View(half, 0, n-half, half))
		solveRightTransposed(w, l.View(half, half, n-half, n-half), rest, unit)
	case b.Rows <= blockRows:
		kernel.SolveRightTransposed(blockOf(&l), blockOf(&b), unit)
	default:
		for i := 0; i < b.Rows; i += blockRows {
			kernel.SolveRightTransposed(l.block(), b.View(i, 0, min(blockRows, b.Rows-i), n).block(), unit)
		}
	}
}
