package ldl

import (
	"unsafe"

	"cantle/core/dense"
	"cantle/core/memory"
)

// buffer is scratch space that grows on demand and is kept for the pool's life.
type buffer[T memory.Element] struct{ data []T }

// get returns n elements of undefined value that start a cache line. It fails as memory.Make does.
func (b *buffer[T]) get(n int) []T {
	if n > len(b.data) {
		b.grow(n)
	}
	return b.data[:n]
}

// admit fails as memory.Make does if growing to n elements would exceed the arena's limit.
func (b *buffer[T]) admit(arena *memory.Arena, n int) {
	if n > len(b.data) {
		require(arena, int64(n)*int64(unsafe.Sizeof(*new(T))))
	}
}

// require fails as memory.Make does unless the arena's budget has room for bytes on the Go heap.
func require(arena *memory.Arena, bytes int64) {
	if err := arena.Check(bytes); err != nil {
		panic(err)
	}
}

func (b *buffer[T]) grow(n int) {
	const lineBytes = 64
	size := unsafe.Sizeof(*new(T))
	data := memory.Make[T](nil, n+n/8+lineBytes)
	b.data = data[-uintptr(unsafe.Pointer(&data[0]))%lineBytes/size:]
}

// scratchMatrix returns a matrix of undefined entries whose columns start cache lines.
func scratchMatrix(b *buffer[float64], rows, cols int) dense.Matrix {
	stride := roundUp(rows, lineLength)
	return dense.Matrix{Rows: rows, Cols: cols, Stride: stride, Data: b.get(stride * cols)}
}
