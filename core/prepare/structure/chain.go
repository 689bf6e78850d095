package structure

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// slicer cuts chains into slices. Once the hubs, such as investments and yearly caps, are taken out of a
// model in time, a breadth-first search of it takes many levels, and so runs along the time. Each slice is
// grown from the cut behind it by one rule, so a model that repeats itself gets slices that are alike.
type slicer struct {
	band
	w      *task.Worker
	labels []int32 // by column
	pieces int
	hubs   int
	slices int
	share  float64 // the problem's size for each vertex
}

// sliceChains returns each column's piece, or no labels if there is no chain.
func sliceChains(w *task.Worker, arena, scratch *memory.Arena, lines [2]*sparse.Matrix, size int) labelling {
	s := &slicer{band: band{wave: newWave(scratch, lines)}, w: w, labels: memory.Make[int32](arena, lines[ofColumns].Cols)}
	s.share = float64(size) / float64(len(s.at))
	s.setHubsAside()
	for row := s.columns; int(row) < len(s.at) && w.Err() == nil; row++ {
		if s.at[row] != unvisited {
			continue
		}
		s.beginAt(row)
		s.spread(math.MaxInt, 0)
		if vertices := len(s.queue); vertices < leastChain {
			s.settle(slices.Values(s.queue))
		} else if !s.sliceComponent() && s.slices == 0 && vertices > len(s.at)/mostChains {
			return labelling{}
		}
	}
	if s.slices == 0 {
		return labelling{}
	}
	for column := range s.columns {
		if s.at[column] == unvisited { // it lies in hubs alone
			s.settle(slices.Values([]int32{column}))
		}
	}
	return labelling{columns: s.labels, nested: true}
}

// setHubsAside settles the lines that are long, few, and well apart from the others in their lengths.
func (s *slicer) setHubsAside() {
	for side, offset := range [...]int32{0, s.columns} {
		a := s.lines[side]
		_, least := longLines(a, shortestHub)
		for j := 0; least > 0 && j < a.Cols; j++ {
			if len(a.Pattern(j)) >= least {
				s.separate(offset + int32(j))
				s.hubs++
			}
		}
	}
}

// separate puts vertices in the border.
func (s *slicer) separate(vertices ...int32) {
	for _, v := range vertices {
		if s.at[v] = settled; v < s.columns {
			s.labels[v] = shared
		}
	}
}

// settle makes a piece of some vertices.
func (s *slicer) settle(vertices func(yield func(int32) bool)) {
	for v := range vertices {
		if s.at[v] = settled; v < s.columns {
			s.labels[v] = int32(s.pieces)
		}
	}
	s.pieces++
}

// sliceComponent slices the component that the wave has covered, or makes one piece of it. It reports which.
func (s *slicer) sliceComponent() (sliced bool) {
	vertices, depth := len(s.queue), s.depth()
	far := s.queue[s.starts[(depth-1)&^1]]
	if depth >= leastDepth {
		s.beginAt(far)
		if o := s.open(depth); len(o.front) > 0 {
			vertices -= o.ends
			if count := s.sliceCount(vertices, len(o.front), 2*depth/o.reach); count > 0 {
				s.slice(o, count, task.Pieces(vertices, count))
				sliced = true
			}
		}
	}
	s.spread(math.MaxInt, 0)
	s.settle(slices.Values(s.queue))
	return sliced
}

// slice cuts off count slices of at most size vertices, or more if whole groups of lanes are left. It
// leaves the wave in the rest.
func (s *slicer) slice(o opening, count, size int) {
	s.withdraw()
	s.mark(settled, o.behind)
	s.separate(o.front...)
	s.beginBeside(o.front)
	s.mark(unvisited, o.behind)
	for done := 0; s.w.Err() == nil; done++ {
		if done >= count && done%kernel.Lanes == 0 && !s.spread(0, kernel.LeastInLanes*size) {
			return
		}
		cut := s.nextCut(size, o.reach)
		if cut == nil {
			return
		}
		s.beginBeside(cut)
	}
}

// opening is a chain's first cut.
type opening struct {
	front, behind []int32 // its columns, and what lies between it and the wave's start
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
	// On a ring the wave has run both ways. The front is that part of the cut which one of its columns leads to.
	start := s.queue[0]
	s.withdraw()
	s.mark(settled, o.behind, cut)
	s.beginBeside(cut[:1])
	s.spread(lo, 0)
	o.front = slices.DeleteFunc(slices.Clone(cut), func(column int32) bool {
		rows, offset := s.neighbours(column)
		return !slices.ContainsFunc(rows, func(row int32) bool { return s.at[row+offset] >= 0 })
	})
	s.withdraw()
	s.mark(unvisited, o.behind, cut)
	if s.beginAt(start); len(o.front) == len(cut) {
		o.ends = 2 * len(o.behind)
	}
	return o
}

func (s *slicer) mark(state int32, lists ...[]int32) {
	for _, list := range lists {
		for _, v := range list {
			s.at[v] = state
		}
	}
}

// nextCut settles the longest slice of at most size vertices that ends in a narrow cut, and returns the cut.
// It returns nil at the end of the chain.
func (s *slicer) nextCut(size, reach int) []int32 {
	if !s.spread(0, size) {
		return nil
	}
	level, _ := slices.BinarySearch(s.starts, size)
	level &^= 1
	if !s.spread(level+reach+1, 0) {
		return nil
	}
	width, ok := s.saturate(max(level-2*reach, 0), level+reach)
	if !ok || width == 0 {
		return nil
	}
	s.advance(size - width)
	cut := s.cut()
	s.settle(s.before)
	s.separate(cut...)
	s.slices++
	return cut
}

// sliceCount returns the number of slices, in whole groups of lanes and up to a limit, that is predicted to be
// cheapest for a chain with cuts of the given width, or 0 if it is best left whole.
func (s *slicer) sliceCount(vertices, width, limit int) int {
	each := nestedCost(2*width, s.hubs) + perSlice
	best := math.Sqrt(sliceBurden * s.share * float64(vertices) * float64(vertices) / float64(len(s.at)) / each)
	if best < leastSlices || limit < kernel.Lanes {
		return 0
	}
	return kernel.Lanes * max(min(int(best)+kernel.Lanes/2, limit)/kernel.Lanes, 1)
}
