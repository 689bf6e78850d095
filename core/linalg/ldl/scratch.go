package ldl

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// positions is a worker's map from the rows of M to those of one panel.
type positions []int32

// scratchMatrix returns a matrix of undefined entries whose columns start cache lines.
func scratchMatrix(w *task.Worker, b *task.Buffer, rows, cols int) dense.Matrix {
	stride := kernel.RoundUp(rows, lineLength)
	return dense.Matrix{Rows: rows, Cols: cols, Stride: stride, Data: b.Get(w, stride*cols)}
}
