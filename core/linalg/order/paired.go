package order

import (
	"fmt"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// BestPaired is Best for a factorization that may take the pivots v and partner[v] as one 2×2
// pivot. Partners are consecutive in Perm, the second is the parent of the first, and Counts are
// those of the pattern in which partners have each other's entries as well as their own.
// partner has an element for each pivot at least, −1 for a single one.
func BestPaired(w *task.Worker, arena *memory.Arena, a *sparse.Matrix, partner []int32, border int, factorizations float64) (*Tree, error) {
	g, err := graphOf(w, a, border)
	if err != nil {
		return nil, err
	}
	pairs, err := groupPairs(partner, a.Cols, a.Cols-border)
	if err != nil {
		return nil, err
	}
	t, err := best(w, arena, g.contract(pairs, pairs.count()-border), factorizations)
	if err != nil {
		return nil, err
	}
	return t.expand(pairs), nil
}

func groupPairs(partner []int32, n, pivots int) (grouping, error) {
	if len(partner) < pivots {
		return grouping{}, fmt.Errorf("ordering: %d partners are given for %d pivots", len(partner), pivots)
	}
	group, count := make([]int32, n), 0
	for v := range int32(n) {
		if int(v) < pivots && partner[v] != none {
			u := partner[v]
			if u < 0 || int(u) >= pivots || u == v || partner[u] != v {
				return grouping{}, fmt.Errorf("ordering: pivot %d and its partner %d do not form a pair", v, u)
			}
			if u < v {
				group[v] = group[u]
				continue
			}
		}
		group[v] = int32(count)
		count++
	}
	return newGrouping(group, count), nil
}

// expand replaces each vertex of a contracted graph's tree by a chain of its members.
func (t *Tree) expand(s grouping) *Tree {
	perm := s.expand(make([]int32, 0, len(s.members)), t.Perm)
	pivots := len(perm) - t.Border
	full := &Tree{Perm: perm, Inverse: arrays.Invert(make([]int32, len(perm)), perm), Border: t.Border, Method: t.Method,
		Parent: make([]int32, pivots), Counts: make([]int32, pivots)}
	var next int32
	for j, p := range t.Parent {
		for k := range s.of(t.Perm[j]) {
			full.Parent[next], full.Counts[next] = next+1, t.Counts[j]-int32(k)
			next++
		}
		if p != none {
			p = full.Inverse[s.of(t.Perm[p])[0]]
		}
		full.Parent[next-1] = p
	}
	full.postorder(ascending(full.Counts)) // a pair ranks among its siblings by its second count
	return full
}
