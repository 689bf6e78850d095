package order

import "cantle/core/machine/arrays"

// grouping puts vertices into numbered groups.
type grouping struct {
	group   []int32 // of each vertex, or none for one that is left out
	start   []int32
	members []int32 // group after group, ascending within each
}

func newGrouping(group []int32, count int) grouping {
	start := make([]int32, count+2)
	for _, c := range group {
		if c != none {
			start[c+2]++
		}
	}
	arrays.Accumulate(start)
	members := make([]int32, start[count+1])
	for v, c := range group {
		if c != none {
			members[start[c+1]] = int32(v)
			start[c+1]++
		}
	}
	return grouping{group: group, start: start[:count+1], members: members}
}

func (s grouping) count() int { return len(s.start) - 1 }

func (s grouping) of(c int32) []int32 { return s.members[s.start[c]:s.start[c+1]] }

// expand appends the members of the groups to out.
func (s grouping) expand(out, groups []int32) []int32 {
	for _, c := range groups {
		out = append(out, s.of(c)...)
	}
	return out
}

// contract returns the graph that has a vertex for each group. The first pivots groups must
// hold g's pivots and nothing else.
func (g *graph) contract(s grouping, pivots int) *graph {
	n := s.count()
	c := &graph{start: make([]int, n+1), weight: make([]int32, n), pivots: pivots}
	adjacent, seen := make([]int32, 0, len(g.adjacent)), filled(n, none)
	for x := range int32(n) {
		seen[x] = x
		for _, v := range s.of(x) {
			c.weight[x] += g.weight[v]
			for _, u := range g.neighbours(v) {
				if y := s.group[u]; y != none && seen[y] != x {
					seen[y] = x
					adjacent = append(adjacent, y)
				}
			}
		}
		c.start[x+1] = len(adjacent)
	}
	c.adjacent = adjacent
	return c
}
