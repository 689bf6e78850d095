package order

import (
	"cantle/core/sparse"
	"cantle/core/task"
)

// Best returns the cheapest of the orderings that are worth trying for a pattern that will be
// factored the given number of times.
func Best(w *task.Worker, a *sparse.Matrix, border int, factorizations float64) (*Tree, error) {
	if err := checkShape(a, border); err != nil {
		return nil, err
	}
	return best(w, newGraph(a, border), factorizations)
}

func best(w *task.Worker, g *graph, _ float64) (*Tree, error) {
	perm, err := greedy(w, g, leastDegree)
	if err != nil {
		return nil, err
	}
	return newTree(g, perm, "minimum degree"), nil
}

// HeapBytes bounds the Go heap that a function of this package needs for a matrix of the given
// order and number of stored entries.
func HeapBytes(order, entries int) int64 { return 400*int64(order) + 120*int64(entries) }
