package dense

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// workspace is a worker's scratch space, reached by task.Local. Each buffer has one use, so
// that the routines can call each other.
type workspace struct {
	left, right task.Buffer // the packed operands of a serial product or solve
	panels      task.Buffer // packed tiles that the tasks of a factorization  share
	magnitudes  task.Buffer // the diagonal before a factorization
	transposed  task.Buffer // right-hand sides, as rows
}

// lineEntries is the number of entries in a cache line.
const lineEntries = 8

func pack(w *task.Worker, b *task.Buffer, m Matrix) kernel.Block {
	return kernel.Pack(b.Get(w, kernel.PackedSize(m.Rows, m.Cols)), m.block())
}
