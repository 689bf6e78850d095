package lanes

import (
	"cantle/core/kernel"
	"cantle/core/task"
)

// Forward eliminates the scenarios' interiors from rhs, and sets border = −Σ pᵢBᵢᵀKᵢ⁻¹rhsᵢ.
func (b *Batch) Forward(w *task.Worker, rhs Vector, border []float64) {
	s := b.workspace.acquire(w, b.Plan)
	defer s.release()
	clear(s.borderSum)
	for k := range b.groups {
		g, r := &b.groups[k], b.of(rhs, k)
		u := g.reduced
		clear(u)
		for part := range r {
			b.gather[part].run(nil, r[part], u)
		}
		g.timesTheta(r[columnPart], s.columns)
		for kind := range b.condense {
			b.condense[kind].run(g.values, s.columns, u)
		}
		kernel.ForwardLanes(b.once.start, b.once.rows, g.factor, u)
		if b.dropsBorder {
			u = s.positions
			copy(u[b.once.columns():], g.reduced[b.once.columns():])
			b.solveInner(g, u)
			b.toBorder.run(g.values, u, u)
			b.crossCondensed(g, s, u, inLinkedColumn, inBorder)
		}
		b.addToBorder(s, k, u[b.interior():], border)
	}
	b.finishBorder(s, border)
}

// Backward completes the solve that Forward began for rhs: xᵢ = Kᵢ⁻¹(rhsᵢ − Bᵢ·border).
func (b *Batch) Backward(w *task.Worker, rhs Vector, border []float64, x Vector) {
	s := b.workspace.acquire(w, b.Plan)
	defer s.release()
	b.shareBorder(s, border)
	// Backwards, since the groups that Forward took last are the ones still in the cache.
	for k := len(b.groups) - 1; k >= 0; k-- {
		g, out := &b.groups[k], b.of(x, k)
		u := g.reduced
		b.loadBorder(s, k, border)
		copy(u[b.interior():], s.border)
		if b.dropsBorder {
			b.fromBorder.run(g.values, u, u)
			b.crossCondensed(g, s, u, inBorder, inLinkedColumn)
			b.solveInner(g, u)
		}
		kernel.BackwardLanes(b.once.start, b.once.rows, g.factor, u)
		copy(out[columnPart], b.of(rhs, k)[columnPart])
		for kind := range b.expand {
			b.expand[kind].run(g.values, u, out[columnPart])
		}
		g.timesTheta(out[columnPart], out[columnPart])
		clear(out[rowPart])
		for part := range out {
			b.scatter[part].run(nil, u, out[part])
		}
	}
}

// crossCondensed applies the part of −B that condensing makes, FΘAᵀ, or its transpose, within u.
func (b *Batch) crossCondensed(g *group, s *share, u []kernel.Lane, from, to int) {
	if b.condense[inLinkedColumn].empty() {
		return
	}
	clear(s.columns)
	b.expand[from].run(g.values, u, s.columns)
	g.timesTheta(s.columns, s.columns)
	b.condense[to].run(g.values, s.columns, u)
}

// solveInner sweeps the columns that reach the border, forward and back.
func (b *Batch) solveInner(g *group, u []kernel.Lane) {
	factor, u := g.factor[len(b.once.rows):], u[b.once.columns():]
	kernel.ForwardLanes(b.twice.start, b.twice.rows, factor, u)
	kernel.BackwardLanes(b.twice.start, b.twice.rows, factor, u)
}

// timesTheta sets product = Θv.
func (g *group) timesTheta(v, product []kernel.Lane) {
	kernel.Multiply(kernel.AsFloats(g.theta), kernel.AsFloats(v), kernel.AsFloats(product))
}
