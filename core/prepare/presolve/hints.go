package presolve

import (
	"math"
	"sync/atomic"

	"cantle/core/machine/kernel"
)

// hint is a set of a column's sides whose bounds a short row seemed to imply when it was last read.
// Hints spare the search for implied free columns nearly all columns, and decide nothing else.
type hint = uint32

func (s side) hint() hint { return 1 << s.index() }

// renewHints reads again the rows that have changed in this round.
func (s *workspace) renewHints() {
	s.inParallel(len(s.rows.count), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if s.rows.changed[i] && s.rows.count[i] > 0 {
				s.hintColumns(int32(i))
			}
		}
	})
}

// hintColumns renews the hints of a row that has changed.
func (s *workspace) hintColumns(i int32) {
	if s.rows.count[i] <= maxPivotRow {
		s.surveyRow(i)
	}
}

// hintSide takes the end at of the activity. With the other columns there, the row's opposite bound limits a column.
func (s *workspace) hintSide(i int32, at side, r reach) {
	limit := s.sides(i).end(-at)
	if r.open > 1 || !kernel.Finite(limit) {
		return
	}
	for _, e := range s.rows.entries(i) {
		j := s.columnOf(e)
		if s.columns.count[j] > 2*maxPivotColumn { // unlikely to become short before the row is read again
			continue
		}
		t := s.bounds(j).times(s.value[e])
		own := t.end(at)
		if !kernel.Finite(own) {
			own = 0
		} else if r.open == 1 {
			continue
		}
		if float64(at)*(r.sum-own+t.end(-at)-limit) >= -clearMargin*(math.Abs(r.sum)+math.Abs(own)) {
			if h := (-at * sideOf(s.value[e])).hint(); atomic.LoadUint32(&s.hints[j])&h == 0 {
				atomic.OrUint32(&s.hints[j], h)
			}
		}
	}
}

// mayBeFree reports whether each bound of column j is absent or has a hint.
func (s *workspace) mayBeFree(j int32) bool {
	return (s.hints[j]&lowerSide.hint() != 0 || s.lower[j] == -inf) && (s.hints[j]&upperSide.hint() != 0 || s.upper[j] == inf)
}
