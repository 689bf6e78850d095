package presolve

import "cantle/core/model"

// emptyColumn is a column in no row and with no other in Q. It minimises cx + ½qx² alone.
type emptyColumn struct {
	column int32
	q      float64
}

func (s *workspace) emptyColumn(j int32) {
	if s.restraints[j] != 0 || s.curved[j] > 1 {
		return
	}
	t := emptyColumn{column: j}
	if s.curved[j] == 1 {
		if t.q, _ = s.curvature(j); t.q <= 0 {
			return // not convex, which is for the solver to report
		}
	}
	s.record(t)
	s.removeColumn(j, emptyColumns)
}

func (t emptyColumn) best(v *values) float64 {
	c, bounds := v.cost[t.column], v.bounds(t.column)
	switch {
	case t.q > 0:
		return bounds.nearest(-c / t.q)
	case c > 0:
		return bounds.lo
	case c < 0:
		return bounds.hi
	}
	return bounds.nearest(c) // c is zero, or NaN
}

func (t emptyColumn) apply(v *values) {
	x := t.best(v)
	v.suspectIf(x == inf || x == -inf, model.Unbounded)
	v.offset += x * (v.cost[t.column] + t.q*x/2)
}

func (t emptyColumn) undo(v *values, s *point) {
	j, x := t.column, t.best(v)
	s.x[j] = x
	if t.q == 0 || x != -v.cost[j]/t.q {
		s.z[j] = s.weight * (v.cost[j] + t.q*x)
	}
}
