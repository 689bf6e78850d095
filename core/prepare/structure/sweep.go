package structure

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
)

// sweep seeks a border among the nets of a hypergraph: the columns of a matrix whose rows are the
// vertices, or the reverse. A net's span is the number of components that it touches. Nets join
// their components in the order of their spans, until one component would swallow the others.
// A first-stage column spans every scenario, while even a long column of a scenario comes to span little.
type sweep struct {
	arena    *memory.Arena
	nets     *sparse.Matrix
	excluded []bool // the vertices that are in the border already; nil for none
	vertices int    // the others
	stop     func() bool

	sets    forest
	largest int
	open    []int32  // the nets that have not joined
	mark    []uint32 // by root: the last visit that met it
	visit   uint32
	roots   []int32
	read    int // entries so far
}

func newSweep(arena *memory.Arena, nets *sparse.Matrix, excluded []bool, stop func() bool) *sweep {
	s := &sweep{arena: arena, nets: nets, excluded: excluded, vertices: nets.Rows, stop: stop, sets: newForest(arena, nets.Rows), largest: 1,
		open: memory.Make[int32](arena, nets.Cols), mark: memory.Make[uint32](arena, nets.Rows)}
	for _, out := range excluded {
		if out {
			s.vertices--
		}
	}
	return s
}

// run returns the cheapest cut that it passes, or nil. Size is that of the whole problem, and limit
// the least span to begin with.
func (s *sweep) run(size, limit int) (best *cut) {
	if s.begin(limit); s.collapsed() {
		return nil
	}
	for ; s.readings() < 2*patience; limit += 1 + limit/4 {
		before := len(s.open)
		if s.close(limit); s.collapsed() || s.stop() {
			break
		}
		if cost := s.estimate(size); cost < math.Inf(1) && (best == nil || cost < best.cost) {
			if best == nil {
				best = &cut{sweep: s, sets: memory.Make[int32](s.arena, len(s.sets)), border: memory.Make[int32](s.arena, len(s.open))}
			}
			copy(best.sets, s.sets)
			best.border, best.cost, best.largestShare = append(best.border[:0], s.open...), cost, float64(s.largest)/float64(s.vertices)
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
	return best
}

// begin joins the short nets. If most of the nets leave the
// components small, no cut on the way there was better, and their spans need never be counted.
func (s *sweep) begin(limit int) {
	if leap := s.commonLength(); leap > limit && leap <= longestLeap {
		if s.joinShort(leap, laneShare) {
			return
		}
		arrays.Fill(s.sets, -1)
		s.largest = 1
	}
	s.joinShort(limit, collapsedShare)
}

// commonLength returns the length that leapShare of the nets do not exceed, or more than longestLeap.
func (s *sweep) commonLength() (length int) {
	var count [longestLeap + 2]int
	start := s.nets.Start
	for net := range s.nets.Cols {
		count[min(start[net+1]-start[net], longestLeap+1)]++
	}
	for seen := count[0]; float64(seen) < leapShare*float64(s.nets.Cols); seen += count[length] {
		length++
	}
	return length
}

// joinShort joins the nets up to a length, and opens the others. It reports whether it got through
// before a component had more than the given share of the vertices.
func (s *sweep) joinShort(length int, share float64) bool {
	sets, start, index, excluded := s.sets, s.nets.Start, s.nets.Index, s.excluded
	s.open = s.open[:0]
	for first := 0; first < s.nets.Cols; first += batch {
		last := min(first+batch, s.nets.Cols)
		if start[last]-start[first] <= length*batch {
			fetch(sets, index[start[first]:start[last]])
		}
		for net := first; net < last; net++ {
			if vertices := index[start[net]:start[net+1]]; len(vertices) > length {
				s.open = append(s.open, int32(net))
			} else if len(vertices) > 1 {
				s.largest, s.read = max(s.largest, sets.uniteAll(vertices, excluded)), s.read+len(vertices)
			}
		}
		if float64(s.largest) > share*float64(s.vertices) || first%pollColumns == 0 && s.stop() {
			return false
		}
	}
	s.read = min(s.read, s.nets.Entries())
	return true
}

func (s *sweep) readings() float64 { return float64(s.read) / float64(s.nets.Entries()+1) }

func (s *sweep) collapsed() bool { return float64(s.largest) > collapsedShare*float64(s.vertices) }

// narrow reports whether the open nets are few enough for a border.
func (s *sweep) narrow() bool { return float64(len(s.open)) <= borderNets*float64(s.nets.Cols) }

// close joins the nets whose span is at most limit. Joining only lowers spans, so where
// that runs to its end the result does not depend on the order of the nets.
func (s *sweep) close(limit int) {
	for range maxPasses {
		kept, merged := s.open[:0], false
		wait := !s.narrow() // while most nets are open, that is cheaper than to look into the long ones
		for k, net := range s.open {
			if k%pollColumns == 0 && s.stop() {
				return
			}
			if vertices := s.nets.Pattern(int(net)); wait && len(vertices) > 2*limit || s.span(vertices, limit) > limit {
				kept = append(kept, net)
			} else if len(s.roots) > 1 {
				if merged, s.largest = true, max(s.largest, s.sets.uniteAll(s.roots, nil)); s.collapsed() {
					return
				}
			}
		}
		if s.open = kept; !merged || !s.narrow() || s.readings() > patience {
			break
		}
	}
}

// span lists in s.roots the components of some vertices, but stops at one more than limit.
func (s *sweep) span(vertices []int32, limit int) int {
	if s.visit++; s.visit == 0 {
		clear(s.mark)
		s.visit++
	}
	sets, roots, latest, read := s.sets, s.roots[:0], int32(math.MinInt32), len(vertices)
	for k, v := range vertices {
		if sets[v] == latest || s.excluded != nil && s.excluded[v] {
			continue
		}
		if latest = sets.find(v); len(roots) < unmarkedRoots {
			if slices.Contains(roots, latest) {
				continue
			}
		} else if s.mark[latest] == s.visit {
			continue
		}
		if roots = append(roots, latest); len(roots) > limit {
			read = k + 1
			break
		} else if len(roots) > unmarkedRoots {
			s.mark[latest] = s.visit
		} else if len(roots) == unmarkedRoots {
			for _, root := range roots {
				s.mark[root] = s.visit
			}
		}
	}
	s.roots, s.read = roots, s.read+read
	return len(roots)
}

func (s *sweep) leastSpan() int {
	least := s.vertices
	for _, net := range s.open {
		least = min(least, s.span(s.nets.Pattern(int(net)), least))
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
