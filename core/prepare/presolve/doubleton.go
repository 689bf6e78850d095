package presolve

import (
	"math"
	"slices"
)

// doubleton solves the equation a·x + b·w = r for w, and substitutes. The column x that is
// kept takes over w's entries, cost and bounds, so the matrix cannot gain entries.
type doubleton struct {
	row, kept, dropped int32
	a, b               float64
	entries            []term // of the dropped column, in the other rows
}

func (s *workspace) doubleton(i int32) {
	pair := s.rows.entries(i)
	long, short := pair[0], pair[1]
	if s.columns.count[s.columnOf(long)] < s.columns.count[s.columnOf(short)] {
		long, short = short, long
	}
	if !s.substitute(i, long, short) {
		s.substitute(i, short, long)
	}
}

// substitute takes the equation's two entries, and reports whether it was safe.
func (s *workspace) substitute(i, keep, drop int32) bool {
	j, k := s.columnOf(keep), s.columnOf(drop)
	a, b := s.value[keep], s.value[drop]
	growth := math.Abs(a/b) * max(s.growth[k], 1)
	if !s.linear(k) || s.restraints[j]&stays != 0 || !(growth <= maxGrowth) || !s.sturdy(keep, math.Abs(b)) {
		return false
	}
	partners, ok := s.partners(j, k, -a/b)
	if !ok {
		return false
	}
	s.record(&doubleton{i, j, k, a, b, s.terms(&s.columns, k, i)})
	for p, e := range s.columns.entries(k) {
		s.transfer(e, partners[p], j, -a/b)
	}
	s.columns.lists[k], s.columns.count[k] = list{}, 0
	s.removeRow(i, doubletons)
	s.remove(&s.columns, k)
	s.growth[j] = max(s.growth[j], growth)
	s.tightenedColumn(j, s.columns.pinched[k])
	return true
}

// partners finds, for each entry of column k, column j's entry in that row. It fails if
// adding factor × column k to column j would nearly cancel one, or if the search is too long.
func (s *workspace) partners(j, k int32, factor float64) (partners []int32, ok bool) {
	if s.searches -= int(s.columns.count[k]); s.searches < 0 {
		return nil, false
	}
	s.partnerSpace = slices.Grow(s.partnerSpace[:0], int(s.columns.count[k]))
	partners = s.partnerSpace[:s.columns.count[k]]
	for p, e := range s.columns.entries(k) {
		partners[p] = s.find(s.rowOf(e), j)
		if s.searches < 0 || !s.addsCleanly(partners[p], factor*s.value[e]) {
			return nil, false
		}
	}
	return partners, true
}

// transfer adds factor × entry e to column j, whose entry in that row is partner.
func (s *workspace) transfer(e, partner, j int32, factor float64) {
	if partner == none {
		s.value[e] *= factor
		s.moveEntry(e, j)
		s.touchRow(s.rowOf(e))
		return
	}
	s.addToEntry(partner, s.rowOf(e), j, factor*s.value[e])
	s.deleteEntry(e)
}

func (t *doubleton) apply(v *values) {
	j, k, r := t.kept, t.dropped, v.rowLower[t.row]
	implied := only(r).plus(v.bounds(k).times(-t.b), v.rowSize[t.row]).over(t.a)
	v.setBounds(j, v.intersect(v.bounds(j), implied, (v.rowSize[t.row]+math.Abs(r))/math.Abs(t.a)))
	v.shiftRows(t.entries, r/t.b)
	v.costSize[j] = max(v.costSize[j], v.costSize[k]*math.Abs(t.a/t.b))
	v.addCost(j, -v.cost[k]*t.a/t.b)
	v.offset += v.cost[k] * r / t.b
}

// undo gives the reduced cost to the column whose bound it presses on, and takes the
// equation's multiplier from the dropped column's dual constraint.
func (t *doubleton) undo(v *values, s *point) {
	j, k := t.kept, t.dropped
	s.x[k] = v.bounds(k).nearest((v.rowLower[t.row] - t.a*s.x[j]) / t.b)
	if v.yields(s.z[j]) {
		s.z[j], s.z[k] = 0, -s.z[j]*t.b/t.a
	}
	s.y[t.row] = (s.weight*v.cost[k] - dot(t.entries, s.y) - s.z[k]) / t.b
}

func (t *doubleton) restrict(_ *values, s *point) { s.z[t.kept] -= t.a / t.b * s.z[t.dropped] }
