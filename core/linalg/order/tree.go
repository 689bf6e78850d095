package order

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// Tree is an ordering with its elimination tree. The pivots are in postorder, and among
// siblings the one with the largest count comes last.
type Tree struct {
	Perm, Inverse []int32 // Perm[new] = old and Inverse[old] = new, with the border
	// Parent[j] is the first row below the diagonal in column j of L, or −1 if that is in the
	// border or there is none. Counts[j] is the number of entries in that column, with the
	// diagonal and the border's rows. Both have an element for each pivot, in the new numbering.
	Parent, Counts []int32
	Border         int
	Method         string // the ordering's name, for the log
}

// Given returns the tree of a under perm, which must be a permutation that leaves the border
// in place. The tree's own Perm is an equivalent one, with the same fill.
func Given(w *task.Worker, a *sparse.Matrix, perm []int32, border int) (*Tree, error) {
	g, err := graphOf(w, a, border)
	if err != nil {
		return nil, err
	}
	return newTree(w, g, perm, "given")
}

// NewTree is Given for a small square matrix. It cannot be stopped.
func NewTree(a *sparse.Matrix, perm []int32, border int) *Tree {
	t, err := Given(task.Serial(), a, perm, border)
	if err != nil {
		panic(err)
	}
	return t
}

// Entries returns the number of entries in the pivots' columns of L.
func (t *Tree) Entries() int64 {
	var entries int64
	for _, count := range t.Counts {
		entries += int64(count)
	}
	return entries
}

// Flops returns Σ count², the operations of a factorization.
func (t *Tree) Flops() float64 {
	var flops float64
	for _, count := range t.Counts {
		flops += float64(int64(count) * int64(count))
	}
	return flops
}

// newTree counts each row by its vertex's weight.
func newTree(w *task.Worker, g *graph, perm []int32, method string) (*Tree, error) {
	t := &Tree{Perm: slices.Clone(perm), Inverse: arrays.Invert(make([]int32, len(perm)), perm), Border: g.order() - g.pivots, Method: method}
	t.findParents(w, g)
	if err := w.Err(); err != nil {
		return nil, err
	}
	t.postorder(arrays.Identity[int32](g.pivots))
	t.countColumns(w, g)
	if err := w.Err(); err != nil {
		return nil, err
	}
	t.postorder(ascending(t.Counts))
	return t, w.Err()
}

// findParents is Liu's (1986) algorithm: row i adopts the subtrees that hold its entries.
func (t *Tree) findParents(w *task.Worker, g *graph) {
	parent, shortcut, inverse := filled(g.pivots, none), filled(g.pivots, none), t.Inverse
	for i := int32(0); int(i) < g.pivots && !stoppedAt(w, i); i++ {
		for _, v := range g.neighbours(t.Perm[i]) {
			for j := inverse[v]; j < i; {
				above := shortcut[j]
				shortcut[j] = i
				if above == none {
					parent[j] = i
					break
				}
				j = above
			}
		}
	}
	t.Parent = parent
}

func subtreeSizes(parent []int32) []int32 {
	size := filled(len(parent), 1)
	for j, p := range parent {
		if p != none {
			size[p] += size[j]
		}
	}
	return size
}

// postorder renumbers the pivots so that each subtree is contiguous, with siblings in the
// order that they have in sequence.
func (t *Tree) postorder(sequence []int32) {
	n := len(t.Parent)
	size := subtreeSizes(t.Parent)
	first, taken := make([]int32, n), make([]int32, n+1) // taken[p+1]: the places given to p's children
	for _, j := range sequence {
		p := t.Parent[j]
		first[j] = taken[p+1]
		taken[p+1] += size[j]
	}
	place := size
	for j := n - 1; j >= 0; j-- {
		if p := t.Parent[j]; p != none {
			first[j] += first[p]
		}
		place[j] += first[j] - 1
	}
	for j, p := range t.Parent {
		if p != none {
			t.Parent[j] = place[p]
		}
		t.Inverse[t.Perm[j]] = place[j]
	}
	for _, x := range [][]int32{t.Perm, t.Parent, t.Counts} {
		arrays.Scatter(x, first, place[:copy(first, x)])
	}
}

// countColumns follows Gilbert, Ng and Peyton (1994), on a postordered tree. Row i of L is the
// union of the paths from its entries in a up to i. A term +1 where each path starts, and −1
// where it joins the previous path or reaches i, sums over the subtree of j to 1 if the row
// has an entry in column j, and else to 0. A border row's paths run to the roots.
func (t *Tree) countColumns(w *task.Worker, g *graph) {
	n, inverse := int32(g.pivots), t.Inverse
	size := subtreeSizes(t.Parent)
	terms := make([]int32, n+1) // n stands for a common root
	finished := disjointSets(arrays.Identity[int32](g.pivots + 1))
	previous := filled(g.order(), none)
	for j := int32(0); j < n && !stoppedAt(w, j); j++ {
		v, first := t.Perm[j], j-size[j]+1
		for _, u := range g.neighbours(v) {
			if inverse[u] < j {
				continue
			}
			if k := previous[u]; k < first {
				terms[j] += g.weight[u]
				if k != none {
					terms[finished.find(k)] -= g.weight[u]
				}
			}
			previous[u] = j
		}
		if previous[v] == none {
			terms[j] += g.weight[v] // the row is its diagonal alone
		}
		finished[j] = n
		if p := t.Parent[j]; p != none {
			finished[j] = p
			terms[p] += terms[j] - g.weight[v]
		}
	}
	t.Counts = terms[:n]
}

// disjointSets points from each element towards its set's representative.
type disjointSets []int32

func (s disjointSets) find(x int32) int32 {
	for s[x] != x {
		s[x] = s[s[x]]
		x = s[x]
	}
	return x
}

// ascending returns the indices of the non-negative keys, stably sorted by key.
func ascending(keys []int32) []int32 {
	if len(keys) == 0 {
		return nil
	}
	next, sorted := make([]int32, int(slices.Max(keys))+2), make([]int32, len(keys))
	for _, key := range keys {
		next[key+1]++
	}
	arrays.Accumulate(next)
	for i, key := range keys {
		sorted[next[key]] = int32(i)
		next[key]++
	}
	return sorted
}
