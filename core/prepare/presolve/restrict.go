package presolve

import (
	"slices"

	"cantle/core/machine/task"
	"cantle/core/model"
)

// restricter is a step that changes the values or multipliers of what it leaves.
type restricter interface {
	// restrict turns a point of the problem before the step into one of the problem after it.
	restrict(v *values, s *point)
}

// Restrict returns the point of the reduced problem that corresponds to the point s of the
// original, which is not modified. Y and Z may be nil, and then are in the result. An optimum stays
// one, unless presolve chose another of several, or it has a multiplier on a bound that was
// dropped as implied. It uses the worker given to Reduce, and no other rank.
func (d *Reduction) Restrict(s *model.Solution) *model.Solution {
	if d.first == nil {
		return s.Clone()
	}
	whole := *s
	columns, rows := d.original.Size()
	if s.Y == nil {
		whole.Y = make([]float64, rows)
	}
	if s.Z == nil {
		whole.Z = make([]float64, columns)
	}
	columns, rows = d.Problem.Size()
	reduced := &model.Solution{X: make([]float64, columns), Y: make([]float64, rows), Z: make([]float64, columns)}
	from, to := locate(d.original, &whole), locate(d.Problem, reduced)
	d.first.restrict(d.settled, from.first(), to.first(), new(point))
	d.worker.For(len(d.pieces), func(_ *task.Worker, k int) { d.pieces[k].restrictMembers(d.original.Scenarios, from, to) })
	if s.Y == nil {
		reduced.Y = nil
	}
	if s.Z == nil {
		reduced.Z = nil
	}
	return reduced
}

func (c piece) restrictMembers(scenarios []model.Scenario, from, to layout) {
	if c.untouched() {
		for _, i := range c.members {
			from.scenario(i).copyTo(to.scenario(i))
		}
		return
	}
	v, space := newValues(nil, c.local), new(point)
	for _, i := range c.members {
		c.replay(v, scenarios[i].Changes)
		whole := from.scenario(i)
		whole.weight = scenarios[i].Probability
		c.restrict(v, whole, to.scenario(i), space)
	}
}

// restrict runs the steps on a copy of whole in s, given the block's reduced values.
func (p *plan) restrict(v *values, whole, reduced point, s *point) {
	s.x, s.y, s.z = append(s.x[:0], whole.x...), p.signed(s.y, whole.y), p.signed(s.z, whole.z)
	s.weight = whole.weight
	for _, t := range p.steps {
		if t, changes := t.(restricter); changes {
			t.restrict(v, s)
		}
	}
	for k, j := range p.columns {
		reduced.x[k], reduced.z[k] = s.x[j], p.sign*s.z[j]
	}
	for k, i := range p.rows {
		reduced.y[k] = p.sign * s.y[i]
	}
}

// signed returns duals as a minimisation's, in the storage of space.
func (p *plan) signed(space, duals []float64) []float64 {
	space = slices.Grow(space[:0], len(duals))
	for _, dual := range duals {
		space = append(space, p.sign*dual)
	}
	return space
}
