package order

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Best returns the cheapest of the orderings that are worth trying for a pattern that will be
// factored the given number of times: minimum degree, and nested dissection and minimum fill
// where the work that they are expected to save exceeds their own. They run side by side only
// if the arena vouches for HeapBytes for each.
func Best(w *task.Worker, arena *memory.Arena, a *sparse.Matrix, border int, factorizations float64) (*Tree, error) {
	g, err := graphOf(w, a, border)
	if err != nil {
		return nil, err
	}
	return best(w, arena, g, factorizations)
}

func best(w *task.Worker, arena *memory.Arena, g *graph, factorizations float64) (*Tree, error) {
	s, err := newSearch(w, arena, g, factorizations)
	if err != nil {
		return nil, err
	}
	err = s.Improve(w, factorizations)
	return s.Tree, err
}

// Search is Best in two steps, for a caller that may not want the second.
type Search struct {
	Tree  *Tree // the best so far
	g     *graph
	arena *memory.Arena
	first []candidate // of the first round
	early []*Tree     // what try gave for the first candidate, if that ran beside minimum degree
}

// NewSearch orders a by minimum degree. If Improve is likely to follow, a spare thread may begin
// on it for so many factorizations; otherwise they are 0. They have no effect on any result.
func NewSearch(w *task.Worker, arena *memory.Arena, a *sparse.Matrix, border int, factorizations float64) (*Search, error) {
	g, err := graphOf(w, a, border)
	if err != nil {
		return nil, err
	}
	return newSearch(w, arena, g, factorizations)
}

func newSearch(w *task.Worker, arena *memory.Arena, g *graph, factorizations float64) (*Search, error) {
	s, perm, q := &Search{g: g, arena: arena, first: candidates[:1]}, arrays.Identity[int32](g.order()), new(quotient)
	if belowHubs(g) < g.order() {
		s.first = []candidate{forHubs}
	}
	q.start(w, g, leastDegree, perm[:0])
	finish := func(w *task.Worker) (err error) {
		if _, err = q.advance(w, g, nil); err == nil {
			s.Tree, err = newTree(w, g, perm, "minimum degree")
		}
		return err
	}
	if factorizations == 0 || w.Threads() == 1 {
		return s, finish(w)
	}
	first, work := s.first, s.first[0].work(g)
	paused, err := q.advance(w, g, func() bool { return factorizations*first[0].saving(q.prospect(g)) > work })
	if err != nil {
		return nil, err
	}
	if !paused || !s.hasRoom(2) {
		return s, finish(w)
	}
	return s, w.Try(2, func(w *task.Worker, part int) (err error) {
		if part == 0 {
			return finish(w)
		}
		s.early, err = s.try(w, first)
		return err
	})
}

// Improve tries the other orderings that are worth it for so many factorizations. The first shows
// which of the rest are.
func (s *Search) Improve(w *task.Worker, factorizations float64) (err error) {
	g := s.g
	byDegree, separable := s.Tree.totalWork(g), true
	for k, round := range [...][]candidate{s.first, candidates[1:]} {
		flops, entries := s.Tree.work(g)
		round = slices.DeleteFunc(slices.Clone(round), func(c candidate) bool {
			hopeless := c.greedy && flops+entries < beyondGreedy*byDegree || !c.greedy && !separable
			return hopeless || factorizations*c.saving(flops, entries) <= c.work(g)
		})
		trees := s.early
		if k > 0 || trees == nil || len(round) == 0 {
			if trees, err = s.try(w, round); err != nil {
				return err
			}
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

// try returns each candidate's tree.
func (s *Search) try(w *task.Worker, round []candidate) (trees []*Tree, err error) {
	trees = make([]*Tree, len(round))
	if atOnce := min(len(round), w.Threads()); atOnce > 1 && s.hasRoom(atOnce) {
		return trees, w.Try(len(round), func(w *task.Worker, k int) (err error) {
			trees[k], err = round[k].tree(w, s.g)
			return err
		})
	}
	for k := 0; k < len(round) && err == nil; k++ {
		trees[k], err = round[k].tree(w, s.g)
	}
	return trees, err
}

// hasRoom reports whether so many orderings at once fit in memory.
func (s *Search) hasRoom(orderings int) bool {
	return s.arena.Check(int64(orderings)*HeapBytes(s.g.order(), len(s.g.adjacent)/2)) == nil
}
