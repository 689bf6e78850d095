package order

import (
	"errors"

	"cantle/core/machine/task"
)

// Work is counted in the operations of a dense kernel, about 60 to the nanosecond.
const (
	microsecond = 60e3
	// entryWork is what an entry of L costs beside its operations, in assembly and in the solves.
	entryWork = 400
	// A pivot with at most peelDegree neighbours is mostly gone before a graph is dissected,
	// and costs this share of another.
	peeledShare = 0.2
	// Minimum fill hardly ever gets below this share of minimum degree's work.
	beyondGreedy = 0.5
)

// algorithm is a way to order a graph, with its work for each vertex and edge.
type algorithm struct {
	name                 string
	order                func(*task.Worker, *graph) ([]int32, error)
	vertexWork, edgeWork float64
	greedy               bool
}

func dissectionIn(s style) algorithm {
	s.optional = true
	return algorithm{"nested dissection", s.order, 4 * microsecond, 0.5 * microsecond, false}
}

// candidate is an algorithm that is expected to save these shares of the best factorization before it.
type candidate struct {
	algorithm
	flopsSaved, entriesSaved float64
}

// candidates may improve on minimum degree, by shares that are typical of the normal equations and
// augmented systems of linear programs. Two dissections of an irregular graph often differ by a tenth
// in operations.
var candidates = []candidate{
	{dissectionIn(usualStyle), 0.5, 0.15},
	{algorithm{"minimum fill", minimumFill, 1.5 * microsecond, 0.3 * microsecond, true}, 0.1, 0.04},
	{dissectionIn(style{maxSide: 0.7, seed: 1}), 0.04, 0.015},
	{dissectionIn(style{maxSide: 0.8, seed: 2}), 0.02, 0.01},
}

// forHubs is the first candidate where there are hubs. Minimum degree, which does not see the longest, lets
// every column of a chain fill in all their rows.
var forHubs = candidate{dissectionIn(usualStyle), 0.9, 0.5}

// saving returns what c is expected to save of a factorization whose work has these parts.
func (c candidate) saving(flops, entries float64) float64 {
	return c.flopsSaved*flops + c.entriesSaved*entries
}

// tree returns nil for a dissection that finds no separator.
func (c algorithm) tree(w *task.Worker, g *graph) (*Tree, error) {
	perm, err := c.order(w, g)
	if errors.Is(err, errNoSeparator) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return newTree(w, g, perm, c.name)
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

func (t *Tree) totalWork(g *graph) float64 {
	flops, entries := t.work(g)
	return flops + entries
}

// HeapBytes predicts the Go heap that any one function of this package needs for a matrix of the
// given order and number of stored entries. Nested dissection, which holds all the levels of a
// graph at once, sets the figure.
func HeapBytes(order, entries int) int64 {
	const perVertex, perEntry = 400, 120
	return perVertex*int64(order) + perEntry*int64(entries)
}
