package dense

import (
	"unsafe"

	"cantle/core/kernel"
	"cantle/core/memory"
)

// workspace is a worker's scratch space, reached by task.Local. Each buffer has one use, so
// that the routines can call each other.
type workspace struct {
	left, right buffer // the packed operands of a serial product or solve
	panels      buffer // packed tiles that the tasks of a factorization or Gram product share
	magnitudes  buffer // the diagonal before a factorization
	transposed  buffer // right-hand sides, as rows
}

// buffer grows on demand and is kept for the pool's life.
type buffer struct{ data []float64 }

// lineEntries is the number of entries in a cache line.
const lineEntries = 8

// get returns n entries of undefined value that start a cache line. It fails as memory.Make does.
func (b *buffer) get(n int) []float64 {
	if n > len(b.data) {
		data := memory.Make[float64](nil, n+n/8+lineEntries)
		b.data = data[-uintptr(unsafe.Pointer(&data[0]))/8%lineEntries:]
	}
	return b.data[:n]
}

func (b *buffer) pack(m Matrix) kernel.Block {
	return kernel.Pack(b.get(kernel.PackedSize(m.Rows, m.Cols)), m.block())
}
