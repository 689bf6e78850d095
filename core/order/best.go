package order

import (
	"errors"
	"slices"

	"cantle/core/memory"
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

// Best returns the cheapest of the orderings that are worth trying for a pattern that will be
// factored the given number of times: minimum degree, and nested dissection and minimum fill
// where the work that they are expected to save exceeds their own.
func Best(w *task.Worker, a *sparse.Matrix, border int, factorizations float64) (*Tree, error) {
	g, err := graphOf(w, a, border)
	if err != nil {
		return nil, err
	}
	return best(w, g, factorizations)
}

func best(w *task.Worker, g *graph, factorizations float64) (*Tree, error) {
	s, err := newSearch(w, g)
	if err != nil {
		return nil, err
	}
	err = s.Improve(w, nil, factorizations)
	return s.Tree, err
}

// Search is Best in two steps, for a caller that may not want the second.
type Search struct {
	Tree *Tree // the best so far
	g    *graph
}

// NewSearch orders a by minimum degree.
func NewSearch(w *task.Worker, a *sparse.Matrix, border int) (*Search, error) {
	g, err := graphOf(w, a, border)
	if err != nil {
		return nil, err
	}
	return newSearch(w, g)
}

func newSearch(w *task.Worker, g *graph) (*Search, error) {
	perm, err := greedy(w, g, leastDegree)
	if err != nil {
		return nil, err
	}
	t, err := newTree(w, g, perm, "minimum degree")
	return &Search{t, g}, err
}

// Improve tries the other orderings that are worth it for so many factorizations. The first shows
// which of the rest are, and those run side by side if the arena vouches for their heap.
func (s *Search) Improve(w *task.Worker, arena *memory.Arena, factorizations float64) error {
	g := s.g
	byDegree, separable := s.Tree.totalWork(g), true
	for _, round := range [...][]candidate{candidates[:1], candidates[1:]} {
		flops, entries := s.Tree.work(g)
		round = slices.DeleteFunc(slices.Clone(round), func(c candidate) bool {
			hopeless := c.greedy && flops+entries < beyondGreedy*byDegree || !c.greedy && !separable
			return hopeless || factorizations*(c.flopsSaved*flops+c.entriesSaved*entries) <= c.work(g)
		})
		trees, err := try(w, arena, g, round)
		if err != nil {
			return err
		}
		for _, t := range trees {
			if t == nil {
				separable = false
			} else if t.totalWork(g) < s.Tree.totalWork(g) {
				s.Tree = t
			}
		}
	}
	return nil
}

// try returns each candidate's tree, or nil for a dissection that finds no separator.
func try(w *task.Worker, arena *memory.Arena, g *graph, round []candidate) ([]*Tree, error) {
	trees, atOnce := make([]*Tree, len(round)), min(len(round), w.Threads())
	if atOnce > 1 && arena.Check(int64(atOnce)*HeapBytes(g.order(), len(g.adjacent)/2)) == nil {
		return trees, w.Try(len(round), func(w *task.Worker, k int) (err error) {
			trees[k], err = round[k].tree(w, g)
			return err
		})
	}
	for k, c := range round {
		var err error
		if trees[k], err = c.tree(w, g); err != nil {
			return nil, err
		}
	}
	return trees, nil
}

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
