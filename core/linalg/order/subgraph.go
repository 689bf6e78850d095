package order

// components groups the vertices outside the separator. A component too large for a leaf is a
// group of its own, and the others are packed into leaves.
func (g *graph) components(part []uint8) (pieces grouping, large []bool) {
	group, queue := filled(g.order(), none), make([]int32, 0, g.order())
	seen := make([]bool, g.order())
	for v, p := range part {
		seen[v] = p == separator
	}
	leaf, room := 0, 0
	for root := range int32(g.order()) {
		if seen[root] {
			continue
		}
		seen[root], queue = true, append(queue[:0], root)
		for k := 0; k < len(queue); k++ {
			for _, u := range g.neighbours(queue[k]) {
				if !seen[u] {
					seen[u], queue = true, append(queue, u)
				}
			}
		}
		x := len(large)
		if len(queue) > leafOrder {
			large = append(large, true)
		} else {
			if len(queue) > room {
				leaf, room, large = x, leafOrder, append(large, false)
			}
			x, room = leaf, room-len(queue)
		}
		for _, v := range queue {
			group[v] = int32(x)
		}
	}
	return newGrouping(group, len(large)), large
}

// induced returns the subgraph on the vertices, whose neighbours have their new numbers, or none, in local.
func (g *graph) induced(vertices, local []int32) *graph {
	n, entries := len(vertices), 0
	for _, v := range vertices {
		entries += g.degree(v)
	}
	sub := &graph{start: make([]int, n+1), weight: make([]int32, n), pivots: n}
	adjacent, used := make([]int32, entries), 0
	for k, v := range vertices {
		for _, u := range g.neighbours(v) {
			x := local[u]
			adjacent[used] = x
			if x != none {
				used++
			}
		}
		sub.start[k+1], sub.weight[k] = used, g.weight[v]
	}
	sub.adjacent = adjacent[:used]
	return sub
}
