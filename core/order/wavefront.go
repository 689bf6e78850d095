package order

import "slices"

// wavefront returns the best cut of the connected g along a level of a breadth-first search
// from a remote vertex (George and Liu 1978), or nil if none costs less than limit. In a mesh
// these levels run diagonally and are the thinnest separators, which coarsening blurs.
func wavefront(g *graph, limit float64) *cut {
	order, depth := make([]int32, g.order()), make([]int32, g.order())
	g.search(0, order, depth)
	g.search(order[len(order)-1], order, depth)
	var best cut
	weight := partWeights{1: sum(g.weight)}
	for lo, hi := 0, 0; lo < len(order); lo = hi {
		weight[0] += weight[separator]
		weight[separator] = 0
		for ; hi < len(order) && depth[order[hi]] == depth[order[lo]]; hi++ {
			weight[separator] += g.weight[order[hi]]
		}
		weight[1] -= weight[separator]
		if cost := weight.cost(); cost < limit {
			limit, best.weight, best.boundary = cost, weight, order[lo:hi]
		}
	}
	if best.boundary == nil {
		return nil
	}
	front := depth[best.boundary[0]]
	best.part, best.boundary = make([]uint8, g.order()), slices.Clone(best.boundary)
	for v, d := range depth {
		if d == front {
			best.part[v] = separator
		} else if d > front {
			best.part[v] = 1
		}
	}
	return &best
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
