package presolve

import (
	"math"

	"cantle/core/memory"
)

// reach remembers the activities of rows during one sweep, so that most columns can be ruled
// out as implied free without reading their rows again. It is approximate, and decides nothing else.
type reach struct {
	known []bool
	sum   []float64 // by row and side: of the finite terms
	open  []uint8   // by row and side: the number of other terms
}

func (s *workspace) forgetReach() {
	if n := len(s.rows.lists); s.reach.known == nil {
		s.reach = reach{memory.Make[bool](s.arena, n), memory.Make[float64](s.arena, 2*n), memory.Make[uint8](s.arena, 2*n)}
	}
	clear(s.reach.known)
}

// learnReach takes a row of at most maxPivotRow entries.
func (s *workspace) learnReach(i int32) {
	s.reach.known[i] = true
	sum, open := s.reach.sum[2*int(i):][:2], s.reach.open[2*int(i):][:2]
	clear(sum)
	clear(open)
	for _, e := range s.rows.entries(i) {
		t := s.bounds(s.columnOf(e)).times(s.value[e])
		for k, end := range [...]float64{t.lo, t.hi} {
			if finite(end) {
				sum[k] += end
			} else {
				open[k]++
			}
		}
	}
}

// mayImply reports whether the activity of entry e's row without e might not pass limit on the side at.
func (s *workspace) mayImply(e int32, limit float64, at side) bool {
	i := s.rowOf(e)
	if !s.reach.known[i] {
		s.learnReach(i)
	}
	k := 2*int(i) + at.index()
	sum, open := s.reach.sum[k], s.reach.open[k]
	own := s.bounds(s.columnOf(e)).times(s.value[e]).end(at)
	if !finite(own) {
		own, open = 0, open-1
	}
	return open == 0 && float64(at)*(sum-own-limit) >= -clearMargin*(math.Abs(sum)+math.Abs(own))
}
