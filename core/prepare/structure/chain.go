package structure

import (
	"slices"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// Once its hubs are out, a chain takes a wave many levels, which so run along the time. Each slice is grown from
// the cut behind it by one rule, so a model that repeats itself gets slices that are alike.

// sliceChain makes pieces of the component that the wave has covered, if that is a chain. Otherwise it leaves
// the wave in the component.
func (s *slicer) sliceChain() bool {
	vertices, depth := len(s.queue), s.depth()
	s.beginAt(s.farthest())
	o := s.open(depth)
	if len(o.front) == 0 {
		return false
	}
	vertices = max(vertices-o.ends, 1)
	count := s.sliceCount(vertices, len(o.front), 2*depth/o.reach) // a slice is no shorter than a cut may be skewed
	if count == 0 || !s.slice(o, count, task.Pieces(vertices, count)) {
		return false
	}
	s.settleComponent()
	s.found.chains++
	return true
}

// slice cuts off count slices of at most size vertices, or more if whole groups of lanes are left. It
// leaves the wave in the rest. It fails if the cuts keep growing wider, as they do in a mesh.
func (s *slicer) slice(o opening, count, size int) bool {
	s.withdraw()
	s.mark(settled, o.behind)
	s.separate(o.front...)
	s.beginBeside(o.front)
	s.mark(unvisited, o.behind)
	for done, width, widened := 0, len(o.front), 0; widened < mostWidened && s.w.Err() == nil; done++ {
		if done >= count && (done-count)%kernel.Lanes == 0 && !s.spread(0, kernel.LeastInLanes*size) {
			return true
		}
		cut := s.nextCut(size, o)
		if cut == nil {
			return done > 0
		}
		if widened++; len(cut) <= width {
			widened = 0
		}
		width, s.found.width = len(cut), max(s.found.width, len(cut))
		s.beginBeside(cut)
	}
	return false
}

// opening is a chain's first cut.
type opening struct {
	front, behind []int32 // its rows, and what lies between it and the wave's start
	reach         int     // the number of levels within which a cut this narrow is found
	ends          int     // the number of vertices at the ends of an open chain, which are not like the rest
}

// open finds a narrow cut near the wave's start. It settles nothing, and leaves the wave in the same component.
func (s *slicer) open(depth int) (o opening) {
	lo := min(depth/4, widestSkew) &^ 1 // from here on the wave spans the chain
	var cut []int32
	for levels := leastReach; levels <= min(depth/4, widestSkew) && s.spread(lo+levels+1, 0); levels *= 2 {
		if width, ok := s.saturate(lo, lo+levels); ok && (cut == nil || width < len(cut)) {
			cut, o.reach, o.behind = s.cut(), levels, slices.Collect(s.before)
		}
	}
	if len(cut) == 0 {
		return o
	}
	// On a ring the wave has run both ways. The front is that part of the cut which one of its rows leads to.
	start := s.queue[0]
	s.withdraw()
	s.mark(settled, o.behind, cut)
	s.beginBeside(cut[:1])
	s.spread(lo, 0)
	o.front = slices.DeleteFunc(slices.Clone(cut), func(row int32) bool {
		columns, offset := s.neighbours(row)
		return !slices.ContainsFunc(columns, func(column int32) bool { return s.at[column+offset] >= 0 })
	})
	s.withdraw()
	s.mark(unvisited, o.behind, cut)
	if s.beginAt(start); len(o.front) == len(cut) {
		o.ends = 2 * len(o.behind)
	}
	return o
}

// nextCut settles the longest slice of at most size vertices that ends in a narrow cut, and returns the cut.
// It returns nil at the end of the chain. A wave from a straight cut stays straight as a rule, so a
// band narrower than the opening's is tried first.
func (s *slicer) nextCut(size int, o opening) []int32 {
	if !s.spread(0, size) {
		return nil
	}
	level, _ := slices.BinarySearch(s.starts, size)
	level &^= 1
	for reach := leastReach; s.spread(level+reach+1, 0); reach *= 2 {
		width, ok := s.saturate(max(level-2*reach, 0), level+reach)
		if reach < o.reach && (!ok || width > len(o.front)) {
			continue
		}
		if !ok || width == 0 {
			break
		}
		s.advance(size - width)
		cut := s.cut()
		s.settle(s.before)
		s.separate(cut...)
		return cut
	}
	return nil
}

// sliceCount returns the number of slices, up to a limit, that is predicted to be cheapest for a chain with cuts
// of the given width, or 0 if it is best left whole.
func (s *slicer) sliceCount(vertices, width, limit int) (best int) {
	copies, each := s.copies(vertices), nestedCost(2*width, s.found.hubs)
	if kernel.Lanes*each > mostInCuts*s.share*float64(vertices) {
		return 0
	}
	least := s.blocksCost(vertices, 1, copies, 0) - slicing*s.share*float64(vertices)
	// Each chain fills its own lanes, since the cuts of two may differ in shape.
	for count := kernel.Lanes; count <= limit && float64(count)*(each+perSlice) < least; count += kernel.Lanes {
		if cost := s.blocksCost(vertices, count, copies, each); cost < least {
			best, least = count, cost
		}
	}
	return best
}

// copies presumes that the problem is made of chains like one of so many vertices.
func (s *slicer) copies(vertices int) int { return max(len(s.at)/vertices, 1) }
