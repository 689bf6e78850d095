package lanes

import (
	"cantle/core/kernel"
	"cantle/core/ldl"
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
		if b.dropsBorder {
			u = s.pivots
			copy(u, g.reduced)
			b.solveInterior(g, u)
			b.toBorder.run(g.values, u, u)
			b.crossCondensed(g, s, u, inLinkedColumn, inBorder)
		} else {
			kernel.ForwardLanes(b.stored.start, b.stored.rows, g.factor, u)
			b.sweepTops(w, g, s, (*ldl.Factor).Forward)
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
			b.solveInterior(g, u)
		} else {
			b.sweepTops(w, g, s, (*ldl.Factor).Backward)
			kernel.BackwardLanes(b.stored.start, b.stored.rows, g.factor, u)
		}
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

func (b *Batch) solveInterior(g *group, u []kernel.Lane) {
	kernel.ForwardLanes(b.stored.start, b.stored.rows, g.factor, u)
	kernel.BackwardLanes(b.stored.start, b.stored.rows, g.factor, u)
}

// sweepTops applies one half of each supernodal solve to the positions after the lane pivots.
// A sweep fails only when the worker is stopped, which the caller learns from the worker.
func (b *Batch) sweepTops(w *task.Worker, g *group, s *share, sweep func(*ldl.Factor, *task.Worker, []float64) error) {
	if b.top == 0 {
		return
	}
	u, space := g.reduced[b.pivots:], kernel.AsFloats(s.pivots)
	n := len(u)
	separate(u, space)
	w.For(g.live, func(w *task.Worker, l int) { _ = sweep(g.tops[l], w, space[l*n:(l+1)*n]) })
	for i := range u {
		for l := range kernel.Lanes {
			u[i][l] = space[min(l, g.live-1)*n+i]
		}
	}
}

// timesTheta sets product = Θv.
func (g *group) timesTheta(v, product []kernel.Lane) {
	kernel.Multiply(kernel.AsFloats(g.theta), kernel.AsFloats(v), kernel.AsFloats(product))
}
