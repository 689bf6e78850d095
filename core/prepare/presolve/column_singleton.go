package presolve

import (
	"math"

	"cantle/core/machine/kernel"
)

// columnSingleton removes a column that has one entry, a, and treats it as its row's slack:
// the row's bounds widen by the range of ax. If the column is free, or its bounds follow from
// the row, the widened row is redundant.
//
// Only then may the column have a cost c. The row's multiplier is c/a, so the row holds as an
// equation, and c/a times it leaves the objective. Doing that to a bounded slack would spread
// a penalty over the row's other costs, where it cancels and slows the solver.
type columnSingleton struct {
	row, column int32
	a           float64
	active      side // the bound at which the row is an equation, or 0 if the column costs nothing
	rest        []term
}

// columnSingletons visits the rows that have one, and have changed or are due.
func (s *workspace) columnSingletons() {
	holds := s.emptySieve(len(s.rows.count))
	for j, count := range s.columns.count {
		if j := int32(j); count == 1 && s.linear(j) {
			holds[s.rowOf(s.columns.entries(j)[0])] = 1
		}
	}
	for i, held := range holds {
		if held != 0 && (s.rows.due[i] || s.rows.changed[i]) && s.rows.count[i] > 0 && !s.halted() {
			s.columnSingleton(int32(i))
		}
	}
}

// columnSingleton looks at the most promising singleton in row i.
func (s *workspace) columnSingleton(i int32) {
	e := s.bestSingleton(i)
	if e == none {
		return
	}
	j := s.columnOf(e)
	t := columnSingleton{row: i, column: j, a: s.value[e]}
	if y := s.cost[j] / t.a; y != 0 {
		t.active = sideOf(y)
		if !s.rows.pinched[i] && !(kernel.Finite(y) && kernel.Finite(s.sides(i).end(t.active))) {
			return
		}
	}
	rest, widened := s.activity(i, j), t.widened(s.values)
	free := rest.implies(widened, lowerSide) && rest.implies(widened, upperSide)
	if !free && t.active != 0 || !s.sturdy(e, s.largestEntry(i)) {
		return
	}
	s.eliminateSingleton(t, rest, widened)
}

func (s *workspace) eliminateSingleton(t columnSingleton, rest activity, widened interval) {
	i := t.row
	t.rest = s.terms(&s.rows, i, t.column)
	s.record(&t)
	s.rows.pinched[i] = false
	for _, at := range [...]side{lowerSide, upperSide} {
		if !widened.open(at) && rest.implies(widened, at) {
			s.openSide(i, at)
		}
	}
	if s.sides(i) == (interval{-inf, inf}) {
		s.removeColumn(t.column, freeSingletons)
		s.removeRow(i, redundantRows)
		return
	}
	s.removeColumn(t.column, slackSingletons)
	s.tightenedRow(i, false)
}

// bestSingleton prefers absent bounds, then a zero cost, then a large entry.
func (s *workspace) bestSingleton(i int32) int32 {
	best, bestRank := int32(none), -1
	for _, e := range s.rows.entries(i) {
		j := s.columnOf(e)
		if s.columns.count[j] != 1 || !s.linear(j) {
			continue
		}
		rank := 0
		if s.bounds(j) == (interval{-inf, inf}) {
			rank += 4
		}
		if s.cost[j] == 0 {
			rank += 2
		}
		if s.lower[j] == -inf || s.upper[j] == inf {
			rank++
		}
		if rank > bestRank || rank == bestRank && math.Abs(s.value[e]) > math.Abs(s.value[best]) {
			best, bestRank = e, rank
		}
	}
	return best
}

// largestEntry is NaN if an entry of the row differs between scenarios.
func (s *workspace) largestEntry(i int32) float64 {
	largest := 0.0
	for _, e := range s.rows.entries(i) {
		largest = max(largest, math.Abs(s.value[e]))
	}
	return largest
}

// sturdy reports whether entry e can be a pivot in a row with the given largest entry.
func (s *workspace) sturdy(e int32, largest float64) bool {
	return math.Abs(s.value[e]) >= minPivot*largest
}

// target returns the values that the whole row may take.
func (t *columnSingleton) target(v *values) interval {
	if t.active == 0 {
		return v.sides(t.row)
	}
	return only(v.sides(t.row).end(t.active))
}

func (t *columnSingleton) widened(v *values) interval {
	return t.target(v).plus(v.bounds(t.column).times(-t.a), v.rowSize[t.row])
}

func (t *columnSingleton) apply(v *values) {
	target := t.target(v)
	v.push(target)
	v.setSides(t.row, t.widened(v))
	if t.active == 0 {
		return
	}
	y := v.cost[t.column] / t.a
	v.offset += y * target.lo
	for _, entry := range t.rest {
		v.addCost(entry.index, -y*entry.value)
	}
}

// undo keeps the column within its bounds, so that a violation stays in the row, at its size.
func (t *columnSingleton) undo(v *values, s *point) {
	j, bounds := t.column, v.bounds(t.column)
	wanted := v.pop().plus(only(-dot(t.rest, s.x)), 0).over(t.a)
	s.x[j] = bounds.nearest(wanted.nearest(bounds.nearest(0)))
	s.z[j] = -t.a * s.y[t.row]
	s.y[t.row] += s.weight * v.cost[j] / t.a
}

func (t *columnSingleton) restrict(v *values, s *point) {
	s.y[t.row] -= s.weight * v.cost[t.column] / t.a
}
