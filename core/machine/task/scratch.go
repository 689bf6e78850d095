package task

import (
	"errors"
	"unsafe"

	"cantle/core/machine/memory"
)

// Grown returns n elements of this worker's own slice of type S. They hold what was last left
// in them, or zero. The slice is a Buffer, and is charged, fails and expires as one does.
func Grown[S ~[]E, E memory.Element](w *Worker, n int) S {
	words := Local[grown[S]](w).Get(w, Pieces(n*int(unsafe.Sizeof(*new(E))), 8))
	return unsafe.Slice((*E)(unsafe.Pointer(unsafe.SliceData(words))), n)
}

type grown[S any] struct{ Buffer }

// StopIfRefused, when deferred, turns a refusal of memory into a stop. It is for work that
// returns no error.
func (w *Worker) StopIfRefused() {
	value := recover()
	cause, _ := value.(error)
	if limit, ok := errors.AsType[*memory.LimitError](cause); ok {
		w.Stop(limit)
	} else if value != nil {
		panic(value)
	}
}

// Charge makes large Buffers draw on arena, and so count against its limit, until release is
// called. It is for worker 0, outside any loop.
func (w *Worker) Charge(arena *memory.Arena) (release func()) {
	p := w.pool
	outer, scratch := p.scratch, arena.Child()
	p.scratch = scratch
	return func() {
		p.scratch = outer
		scratch.Release()
	}
}

const (
	// heapEntries is the size up to which a Buffer is not worth a mapping of its own: 256 KiB.
	heapEntries = 1 << 15
	// lineEntries is the number of entries in a cache line.
	lineEntries = 8
)

// Buffer is scratch space that grows on demand. It belongs in a worker's Local value.
type Buffer struct {
	data  []float64
	arena *memory.Arena // holds data alone; nil for the Go heap
	owner *memory.Arena // the pool's scratch arena when data was made
}

// Get returns n entries of undefined value that start a cache line. What it returned before must
// no longer be touched. It fails as memory.Make does.
func (b *Buffer) Get(w *Worker, n int) []float64 {
	scratch := w.pool.scratch
	stale := b.owner != scratch && (b.arena != nil || n > heapEntries) // freed by now, or not charged
	if stale || n > len(b.data) {
		b.arena.Release()
		*b = Buffer{owner: scratch}
		if n > heapEntries {
			b.arena = scratch.Child()
		}
		data := memory.Make[float64](b.arena, n+n/8+lineEntries)
		b.data = data[-uintptr(unsafe.Pointer(&data[0]))/8%lineEntries:]
	}
	return b.data[:n]
}

// touchedEntries fill a huge page, so that two workers seldom wait for the same one.
const touchedEntries = 1 << 18

// Touch zeroes new vectors, until w is stopped. The first write to a page can cost ten times
// another, which is best paid here if a pass that no stop cuts short would otherwise make it.
func (w *Worker) Touch(vectors ...[]float64) {
	for _, v := range vectors {
		w.RangesUntilStop(len(v), touchedEntries, func(_ *Worker, lo, hi int) { clear(v[lo:hi]) })
	}
}
