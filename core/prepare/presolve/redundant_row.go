package presolve

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/model"
)

// activity is the range of a row's value over the bounds of its columns.
type activity struct {
	span interval
	size interval // the sums of the magnitudes of each end's terms
}

// activity leaves out the column except, which may be none.
func (s *workspace) activity(i, except int32) activity {
	var sum activity
	for _, e := range s.rows.entries(i) {
		j := s.columnOf(e)
		if j == except {
			continue
		}
		t := s.bounds(j).times(s.value[e])
		sum.span = interval{sum.span.lo + t.lo, sum.span.hi + t.hi}
		sum.size = interval{sum.size.lo + math.Abs(t.lo), sum.size.hi + math.Abs(t.hi)}
		if !kernel.Finite(sum.span.lo) && !kernel.Finite(sum.span.hi) {
			return activity{span: interval{-inf, inf}}
		}
	}
	return sum
}

// implies reports whether the activity cannot pass the given end of sides.
func (a activity) implies(sides interval, at side) bool {
	room := float64(at) * (a.span.end(at) - sides.end(at))
	return sides.open(at) || kernel.Finite(room) && room >= -rounding*a.size.end(at)
}

// boundActivity compares a row's bounds with its activity. The row may be redundant,
// forcing or impossible, or have one redundant side.
func (s *workspace) boundActivity(i int32) {
	a, sides := s.activity(i, none), s.sides(i)
	if a.implies(sides, lowerSide) && a.implies(sides, upperSide) {
		s.removeRow(i, redundantRows) // with a zero multiplier, so there is nothing to undo
		return
	}
	for _, at := range [...]side{lowerSide, upperSide} {
		room := float64(at) * (a.span.end(-at) - sides.end(at))
		size := a.size.end(-at) + s.rowSize[i]
		if kernel.Finite(room) && room <= rounding*size {
			s.suspectIf(-room > s.tolerated(size), model.Infeasible)
			s.forcingRow(i, at)
			return
		}
	}
	for _, at := range [...]side{lowerSide, upperSide} {
		if !s.rows.pinched[i] && !sides.open(at) && a.implies(sides, at) {
			s.openSide(i, at)
		}
	}
}

// redundantSide drops one of a row's bounds. What solves the looser problem solves the other.
type redundantSide struct {
	row int32
	at  side
}

func (s *workspace) openSide(i int32, at side) {
	s.record(redundantSide{i, at})
	s.tightenedRow(i, false)
}

func (t redundantSide) apply(v *values) {
	if t.at == lowerSide {
		v.rowLower[t.row] = -inf
	} else {
		v.rowUpper[t.row] = inf
	}
}

func (redundantSide) undo(*values, *point) {}
