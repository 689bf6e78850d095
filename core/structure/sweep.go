package structure

import (
	"math"
	"slices"

	"cantle/core/memory"
	"cantle/core/sparse"
	"cantle/core/task"
)

const (
	// A sweep ends once a component has this share of the vertices: two equal blocks stay below it.
	collapsedShare = 0.6
	// No component has more than this share where there are enough blocks for lanes.
	laneShare = 0.3
	// A border has at most this share of the nets, and of their entries. Beyond that the blocks are
	// merely what is left when the matrix is taken away.
	borderNets, borderEntries = 0.4, 0.85
	// maxPasses bounds the passes at one span. Each lowers the spans that the next one sees.
	maxPasses = 8
	// patience is the number of times that a sweep may read the matrix before it hurries, with one pass
	// for each doubling of the span. At twice that it gives up.
	patience = 2.5
	// unmarkedRoots is the length up to which searching a list of roots is cheaper than marking them.
	unmarkedRoots = 6
)

// sweep seeks a border among the nets of a hypergraph: the columns of a matrix whose rows are the
// vertices, or the reverse. A net's span is the number of components that it touches. Nets join
// their components in the order of their spans, until one component would swallow the others.
// A first-stage column spans every scenario, while even a long column of a scenario comes to span little.
type sweep struct {
	nets     *sparse.Matrix
	excluded []bool // the vertices that are in the border already; nil for none
	vertices int    // the others

	sets    forest
	largest int
	open    []int32 // the nets that have not joined
	mark    []int   // by root: the last visit that met it
	visit   int
	roots   []int32
	read    int // entries so far
}

// cut is a state of a sweep.
type cut struct {
	*sweep
	sets   forest
	border []int32
	cost   float64 // a first estimate, in the units of predict
}

// sweepNets returns the cheapest cut that it passes, or nil. Size is that of the whole problem,
// and limit the span to begin with.
func sweepNets(w *task.Worker, arena *memory.Arena, nets *sparse.Matrix, excluded []bool, size, limit int) (best *cut, err error) {
	s := &sweep{nets: nets, excluded: excluded, vertices: nets.Rows, sets: newForest(arena, nets.Rows), largest: 1,
		open: memory.Make[int32](arena, nets.Cols), mark: memory.Make[int](arena, nets.Rows)}
	for k := range s.open {
		s.open[k] = int32(k)
	}
	for _, out := range excluded {
		if out {
			s.vertices--
		}
	}
	for ; !s.collapsed() && s.readings() < 2*patience; limit += 1 + limit/4 {
		before := len(s.open)
		if err := s.close(w, limit); err != nil {
			return nil, err
		}
		if cost := s.estimate(size); cost < math.Inf(1) && (best == nil || cost <= best.cost) {
			if best == nil {
				best = &cut{sweep: s, sets: memory.Make[int32](arena, nets.Rows), border: memory.Make[int32](arena, len(s.open))}
			}
			copy(best.sets, s.sets)
			best.border, best.cost = append(best.border[:0], s.open...), cost
		}
		if len(s.open) == 0 {
			break
		}
		if s.readings() > patience {
			limit += limit / 2
		} else if len(s.open) == before && s.narrow() {
			limit = max(limit, s.leastSpan()*4/5-1)
		}
	}
	return best, nil
}

func (s *sweep) readings() float64 { return float64(s.read) / float64(s.nets.Entries()+1) }

func (s *sweep) collapsed() bool { return float64(s.largest) > collapsedShare*float64(s.vertices) }

// narrow reports whether the open nets are few enough for a border.
func (s *sweep) narrow() bool { return float64(len(s.open)) <= borderNets*float64(s.nets.Cols) }

// close joins the nets whose span is at most limit. Joining only lowers spans, so where
// that runs to its end the result does not depend on the order of the nets.
func (s *sweep) close(w *task.Worker, limit int) error {
	for range maxPasses {
		kept, merged := s.open[:0], false
		for k, net := range s.open {
			if k%pollColumns == 0 && w.Err() != nil {
				return w.Err()
			}
			// While most nets are open, it is cheaper to wait than to look into the long ones.
			if (s.nets.Start[net+1]-s.nets.Start[net] > 2*limit && !s.narrow()) || s.span(net, limit) > limit {
				kept = append(kept, net)
			} else if len(s.roots) > 1 {
				if merged = true; s.join() {
					return nil
				}
			}
		}
		if s.open = kept; !merged || !s.narrow() || s.readings() > patience {
			break
		}
	}
	return nil
}

// span lists in s.roots the components that a net touches, but stops at one more than limit.
func (s *sweep) span(net int32, limit int) int {
	s.visit++
	roots := s.roots[:0]
	for _, v := range s.nets.Pattern(int(net)) {
		if s.read++; s.excluded != nil && s.excluded[v] {
			continue
		}
		root := s.sets.find(v)
		if slices.Contains(roots[:min(len(roots), unmarkedRoots)], root) {
			continue
		}
		if len(roots) >= unmarkedRoots {
			if s.mark[root] == s.visit {
				continue
			}
			s.mark[root] = s.visit
		}
		if roots = append(roots, root); len(roots) > limit {
			break
		}
	}
	s.roots = roots
	return len(roots)
}

// join unites s.roots, and reports whether that ends the sweep.
func (s *sweep) join() bool {
	root := s.roots[0]
	for _, other := range s.roots[1:] {
		root = s.sets.unite(root, other)
	}
	s.largest = max(s.largest, int(-s.sets[root]))
	return s.collapsed()
}

func (s *sweep) leastSpan() int {
	least := s.vertices
	for _, net := range s.open {
		least = min(least, s.span(net, least))
	}
	return least
}

// estimate returns the cost of stopping here if the components prove alike, or +Inf if this is no cut.
func (s *sweep) estimate(size int) float64 {
	if s.collapsed() || !s.narrow() {
		return math.Inf(1)
	}
	entries := 0
	for _, net := range s.open {
		entries += len(s.nets.Pattern(int(net)))
	}
	if float64(entries) > borderEntries*float64(s.nets.Entries()) {
		return math.Inf(1)
	}
	rate := inLanes
	if float64(s.largest) > laneShare*float64(s.vertices) {
		rate = oneByOne
	}
	return rate*float64(size) + denseCost(len(s.open)+s.nets.Rows-s.vertices)
}

// netLabels gives each net its component, or one of its own if it has no vertex.
func (c *cut) netLabels(arena *memory.Arena) []int32 {
	labels := memory.Make[int32](arena, c.nets.Cols)
	for _, net := range c.border {
		labels[net] = shared
	}
	number, count := filled(arena, len(c.sets), shared), int32(0)
	for net := range labels {
		if labels[net] == shared {
			continue
		}
		vertices := c.nets.Pattern(net)
		k := slices.IndexFunc(vertices, func(v int32) bool { return c.excluded == nil || !c.excluded[v] })
		if k < 0 {
			labels[net], count = count, count+1
			continue
		}
		root := c.sets.find(vertices[k])
		if number[root] == shared {
			number[root], count = count, count+1
		}
		labels[net] = number[root]
	}
	return labels
}

// vertexLabels gives each vertex its component.
func (c *cut) vertexLabels(arena *memory.Arena) []int32 {
	labels := memory.Make[int32](arena, len(c.sets))
	for v := range labels {
		if labels[v] = shared; c.excluded == nil || !c.excluded[v] {
			labels[v] = c.sets.find(int32(v))
		}
	}
	return labels
}
