package order

import (
	"slices"

	"cantle/core/machine/arrays"
)

// wavefront is a level of a breadth-first search from a remote vertex (George and Liu 1978). In a
// mesh these levels run diagonally and are the thinnest separators, which coarsening blurs.
type wavefront struct {
	depth    []int32 // of each vertex
	vertices []int32
	weight   partWeights // zero if no level separates anything
}

// newWavefront returns the level that is the best cut of the connected g.
func newWavefront(g *graph) *wavefront {
	order, depth := make([]int32, g.order()), make([]int32, g.order())
	g.search(0, order, depth)
	g.search(order[len(order)-1], order, depth)
	best, weight := &wavefront{depth: depth}, partWeights{1: arrays.Sum(g.weight)}
	for lo, hi := 0, 0; lo < len(order); lo = hi {
		weight[0] += weight[separator]
		weight[separator] = 0
		for ; hi < len(order) && depth[order[hi]] == depth[order[lo]]; hi++ {
			weight[separator] += g.weight[order[hi]]
		}
		if weight[1] -= weight[separator]; weight.cost() < best.weight.cost() {
			best.weight, best.vertices = weight, order[lo:hi]
		}
	}
	return best
}

func (f *wavefront) cut() *cut {
	c := &cut{part: make([]uint8, len(f.depth)), weight: f.weight, boundary: slices.Clone(f.vertices)}
	front := f.depth[f.vertices[0]]
	for v, d := range f.depth {
		if d == front {
			c.part[v] = separator
		} else if d > front {
			c.part[v] = 1
		}
	}
	return c
}

// search lists the vertices of the connected g breadth first in order, and their levels, from 1, in depth.
func (g *graph) search(root int32, order, depth []int32) {
	clear(depth)
	order[0], depth[root] = root, 1
	for k, found := 0, 1; found < len(order); k++ {
		next := depth[order[k]] + 1
		for _, u := range g.neighbours(order[k]) {
			if depth[u] == 0 {
				depth[u], order[found] = next, u
				found++
			}
		}
	}
}
