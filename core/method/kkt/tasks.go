package kkt

import "cantle/core/machine/task"

func each[T any](w *task.Worker, items []T, body func(w *task.Worker, item *T)) {
	w.For(len(items), func(w *task.Worker, k int) { body(w, &items[k]) })
}

// cacheLine keeps the workers' builders apart in memory.
type cacheLine [64]byte

// eachUntilStop is each without the items that come after a stop.
func eachUntilStop[T any](w *task.Worker, items []T, body func(w *task.Worker, item *T)) {
	w.RangesUntilStop(len(items), 1, func(w *task.Worker, k, _ int) { body(w, &items[k]) })
}
