package structure

import "cantle/core/memory"

// forest is a union-find structure. An element is its parent, or at a root minus the set's size.
type forest []int32

func newForest(arena *memory.Arena, n int) forest {
	return filled(arena, n, -1)
}

func filled(arena *memory.Arena, n int, value int32) []int32 {
	array := memory.Make[int32](arena, n)
	for k := range array {
		array[k] = value
	}
	return array
}

func (f forest) find(v int32) int32 {
	for f[v] >= 0 {
		parent := f[v]
		if f[parent] < 0 {
			return parent
		}
		f[v], v = f[parent], f[parent]
	}
	return v
}

// unite joins the sets of two roots, and returns the root of the union.
func (f forest) unite(a, b int32) int32 {
	if a == b {
		return a
	}
	if f[a] > f[b] {
		a, b = b, a
	}
	f[a] += f[b]
	f[b] = a
	return a
}
