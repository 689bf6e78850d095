package order

import (
	"cantle/core/sparse"
	"cantle/core/task"
)

// Work is counted in the operations of a dense kernel, about 60 to the nanosecond.
const (
	microsecond = 60e3
	// entryWork is what an entry of L costs beside its operations, in assembly and in the solves.
	entryWork = 400
	// A pivot with at most peelDegree neighbours is mostly gone before a graph is dissected,
	// and costs this share of another.
	peeledShare = 0.2
)

// algorithm is a way to order a graph, with its work for each vertex and edge.
type algorithm struct {
	name                 string
	order                func(*task.Worker, *graph) ([]int32, error)
	vertexWork, edgeWork float64
}

func dissectionIn(s style) algorithm {
	return algorithm{"nested dissection", s.order, 4 * microsecond, 0.5 * microsecond}
}

// candidates may improve on minimum degree. Each is expected to save these shares of the best
// factorization before it, as is typical of the normal equations and augmented systems of
// linear programs. Two dissections of an irregular graph often differ by a tenth in operations.
var candidates = []struct {
	algorithm
	flopsSaved, entriesSaved float64
}{
	{dissectionIn(usualStyle), 0.5, 0.15},
	{algorithm{"minimum fill", minimumFill, 1.5 * microsecond, 0.3 * microsecond}, 0.1, 0.04},
	{dissectionIn(style{maxSide: 0.7, seed: 1}), 0.04, 0.015},
	{dissectionIn(style{maxSide: 0.8, seed: 2}), 0.02, 0.01},
}

// Best returns the cheapest of the orderings that are worth trying for a pattern that will be
// factored the given number of times: minimum degree, and nested dissection and minimum fill
// where the work that they are expected to save exceeds their own.
func Best(w *task.Worker, a *sparse.Matrix, border int, factorizations float64) (*Tree, error) {
	if err := checkShape(a, border); err != nil {
		return nil, err
	}
	return best(w, newGraph(a, border), factorizations)
}

// Improve is Best for a caller that has the tree of a's MinimumDegree ordering already.
func Improve(w *task.Worker, a *sparse.Matrix, minimumDegree *Tree, factorizations float64) (*Tree, error) {
	t := *minimumDegree
	return improve(w, newGraph(a, t.Border), &t, factorizations)
}

func best(w *task.Worker, g *graph, factorizations float64) (*Tree, error) {
	perm, err := greedy(w, g, leastDegree)
	if err != nil {
		return nil, err
	}
	return improve(w, g, newTree(g, perm), factorizations)
}

func improve(w *task.Worker, g *graph, t *Tree, factorizations float64) (*Tree, error) {
	t.Method = "minimum degree"
	for _, c := range candidates {
		flops, entries := t.work(g)
		if factorizations*(c.flopsSaved*flops+c.entriesSaved*entries) <= c.work(g) {
			continue
		}
		perm, err := c.order(w, g)
		if err != nil {
			return nil, err
		}
		other := newTree(g, perm)
		if otherFlops, otherEntries := other.work(g); otherFlops+otherEntries < flops+entries {
			t, other.Method = other, c.name
		}
	}
	return t, nil
}

// work predicts the time that it takes to order g.
func (c algorithm) work(g *graph) float64 {
	vertices := peeledShare * float64(g.pivots)
	for v := range int32(g.pivots) {
		if g.degree(v) > peelDegree {
			vertices += 1 - peeledShare
		}
	}
	return c.vertexWork*vertices + c.edgeWork*float64(len(g.adjacent)/2)
}

// work returns the two parts of a factorization's work. A vertex is as many columns as it weighs.
func (t *Tree) work(g *graph) (flops, entries float64) {
	for j, count := range t.Counts {
		for k := range g.weight[t.Perm[j]] {
			column := float64(count - k)
			flops += column * column
			entries += column
		}
	}
	return flops, entryWork * entries
}

// HeapBytes predicts the Go heap that any one function of this package needs for a matrix of the
// given order and number of stored entries. Nested dissection, which holds all the levels of a
// graph at once, sets the figure.
func HeapBytes(order, entries int) int64 {
	const perVertex, perEntry = 400, 120
	return perVertex*int64(order) + perEntry*int64(entries)
}
