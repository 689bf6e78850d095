package order

import "cantle/core/machine/task"

const (
	// A vertex with at most peelDegree neighbours leaves no more edges than it takes away.
	peelDegree = 3
	// A round of peeling copies the graph, which pays if it removes this share of the pivots.
	minPeeled = 0.03
)

// peel eliminates an independent set of pivots of low degree. It returns the graph that is
// left, with the vertices of g that it has lost and kept, or nil if too few would go or w is stopped.
func (g *graph) peel(w *task.Worker) (rest *graph, peeled, kept []int32) {
	const gone = -2
	n := g.order()
	local, blocked := make([]int32, n), make([]bool, n)
	for degree := range peelDegree + 1 {
		for v := range int32(g.pivots) {
			if g.degree(v) == degree && !blocked[v] {
				local[v], peeled = gone, append(peeled, v)
				for _, u := range g.neighbours(v) {
					blocked[u] = true
				}
			}
		}
	}
	if float64(len(peeled)) <= minPeeled*float64(g.pivots) {
		return nil, nil, nil
	}
	kept = make([]int32, 0, n-len(peeled))
	for v := range int32(n) {
		if local[v] != gone {
			local[v], kept = int32(len(kept)), append(kept, v)
		}
	}
	rest = &graph{start: make([]int, len(kept)+1), weight: make([]int32, len(kept)), pivots: g.pivots - len(peeled)}
	adjacent, seen := make([]int32, 0, len(g.adjacent)), filled(len(kept), none)
	for x, v := range kept {
		if stoppedAt(w, x) {
			return nil, nil, nil
		}
		seen[x] = int32(x)
		neighbours := g.neighbours(v)
		for k, u := range neighbours {
			reach := neighbours[k : k+1]
			if local[u] == gone {
				reach = g.neighbours(u)
			}
			for _, t := range reach {
				if y := local[t]; seen[y] != int32(x) && min(x, int(y)) < rest.pivots {
					seen[y], adjacent = int32(x), append(adjacent, y)
				}
			}
		}
		rest.start[x+1], rest.weight[x] = len(adjacent), g.weight[v]
	}
	rest.adjacent = adjacent
	return rest, peeled, kept
}

// findTwins groups the pivots that are adjacent and have the same other neighbours.
func (g *graph) findTwins() grouping {
	n := g.order()
	hash := make([]uint32, n)
	mix := func(v int32) uint32 { x := uint32(v+1) * scatter; return (x ^ x>>15) * scatter }
	for v := range int32(g.pivots) {
		h := mix(v)
		for _, u := range g.neighbours(v) {
			h += mix(u)
		}
		hash[v] = h
	}
	group, mark, count := filled(n, none), filled(n, none), int32(0)
	for v := range int32(n) {
		if group[v] != none {
			continue
		}
		group[v] = count
		for _, u := range g.neighbours(v) {
			if hash[u] == hash[v] && group[u] == none && int(u) < g.pivots && g.sameNeighbours(v, u, mark) {
				group[u] = count
			}
		}
		count++
	}
	return newGrouping(group, int(count))
}

// sameNeighbours compares the closed neighbourhoods of the adjacent v and u. It marks v's with v.
func (g *graph) sameNeighbours(v, u int32, mark []int32) bool {
	if mark[v] != v {
		mark[v] = v
		for _, x := range g.neighbours(v) {
			mark[x] = v
		}
	}
	for _, x := range g.neighbours(u) {
		if mark[x] != v {
			return false
		}
	}
	return g.degree(u) == g.degree(v)
}
