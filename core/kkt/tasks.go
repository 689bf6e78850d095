package kkt

import (
	"cantle/core/memory"
	"cantle/core/task"
)

func each[T any](w *task.Worker, items []T, body func(w *task.Worker, item *T)) {
	w.For(len(items), func(w *task.Worker, k int) { body(w, &items[k]) })
}

// cacheLine keeps the workers' builders apart in memory.
type cacheLine [64]byte

// require fails as memory.Make does unless the arena's budget has room for bytes on the Go heap.
func require(arena *memory.Arena, bytes int64) {
	if err := arena.Check(bytes); err != nil {
		panic(err)
	}
}
