package presolve

import (
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Restore returns the point of the original problem that corresponds to the point s of the
// reduced one, which need not be optimal and is not modified; that is s itself if nothing was
// reduced. It is collective, uses the worker given to Reduce, and runs to its end even if that
// was stopped.
func (d *Reduction) Restore(s *model.Solution) *model.Solution {
	if d.first == nil {
		return s
	}
	columns, rows := d.original.Size()
	whole := &model.Solution{X: make([]float64, columns), Y: make([]float64, rows), Z: make([]float64, columns)}
	from, to := locate(d.Problem, s), locate(d.original, whole)

	first := to.first()
	d.first.scatter(from.first(), &first)
	shares := task.Map(d.worker, make([][]float64, len(d.pieces)), func(_ *task.Worker, k int) []float64 {
		return d.pieces[k].restore(d.original.Scenarios, from, to, first.x)
	})
	coupling := make([]float64, len(first.x))
	for k, share := range shares {
		arrays.AddAt(coupling, share, d.pieces[k].touched[:len(share)])
	}
	d.reducer.Sum(coupling)
	arrays.Axpy(1, coupling, first.z)
	settled := *d.settled // undo changes only the height of the stack
	d.first.undo(&settled, &first)
	return whole
}

// layout finds the blocks in a solution.
type layout struct {
	*model.Solution
	columns, rows []int
}

func locate(p *model.Problem, s *model.Solution) layout {
	columns, rows := p.Offsets()
	return layout{s, columns, rows}
}

func (l layout) first() point {
	return point{x: l.X[:l.columns[0]], y: l.Y[:l.rows[0]], z: l.Z[:l.columns[0]], weight: 1}
}

func (l layout) scenario(i int) point {
	lo, hi := l.columns[i], l.columns[i+1]
	return point{x: l.X[lo:hi], y: l.Y[l.rows[i]:l.rows[i+1]], z: l.Z[lo:hi]}
}

// copyTo fills target, which may leave out the first stage's columns at the end.
func (s point) copyTo(target point) {
	copy(target.x, s.x)
	copy(target.y, s.y)
	copy(target.z, s.z)
}

// restore fills in the piece's scenarios. It returns their share in the reduced costs of the
// first-stage columns that the class touches, for those that were fixed.
func (c piece) restore(scenarios []model.Scenario, from, to layout, firstX []float64) (coupling []float64) {
	if c.untouched() {
		for _, i := range c.members {
			from.scenario(i).copyTo(to.scenario(i))
		}
		return nil
	}
	n, v := c.Base.Columns(), valuesIn(make([]float64, valuesSize(c.local)), c.local)
	s := &point{x: make([]float64, len(v.cost)), y: make([]float64, c.Base.Rows()), z: make([]float64, len(v.cost))}
	copy(s.x[n:], pick(firstX, c.touched))
	for _, i := range c.members {
		clear(s.y)
		clear(s.z[:n]) // the rest adds up over the members
		s.weight = scenarios[i].Probability
		c.replay(v, scenarios[i].Changes)
		c.scatter(from.scenario(i), s)
		c.undo(v, s)
		s.copyTo(to.scenario(i))
	}
	return s.z[n:]
}

// scatter puts a reduced block's solution in its original places, as a minimisation's.
func (p *plan) scatter(reduced point, s *point) {
	for k, j := range p.columns {
		s.x[j], s.z[j] = reduced.x[k], p.sign*reduced.z[k]
	}
	for k, i := range p.rows {
		s.y[i] = p.sign * reduced.y[k]
	}
}

// undo runs the steps backwards, and returns the block's own duals to the stated sense.
func (p *plan) undo(v *values, s *point) {
	for _, t := range slices.Backward(p.steps) {
		t.undo(v, s)
	}
	if p.sign > 0 {
		return
	}
	for _, duals := range [...][]float64{s.y, s.z[:p.original.Columns()]} {
		arrays.Negate(duals)
	}
}
