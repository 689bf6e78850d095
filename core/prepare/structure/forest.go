package structure

import (
	"math"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
)

// forest is a union-find structure. An element is its parent, or at a root minus the set's size.
type forest []int32

func newForest(arena *memory.Arena, n int) forest {
	return arrays.Fill(memory.Make[int32](arena, n), -1)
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

// root is find without shortening the path, for several threads at once.
func (f forest) root(v int32) int32 {
	for f[v] >= 0 {
		v = f[v]
	}
	return v
}

// uniteAll joins the sets of the elements that are not excluded. It returns the size of the union, or 0 if there are none.
func (f forest) uniteAll(elements []int32, excluded []bool) (size int) {
	root := int32(math.MinInt32)
	for _, v := range elements {
		switch {
		case f[v] == root || excluded != nil && excluded[v]:
		case root < 0:
			root = f.find(v)
		default:
			root = f.unite(root, f.find(v))
		}
	}
	if root < 0 {
		return 0
	}
	return int(-f[root])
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
