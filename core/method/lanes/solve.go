package lanes

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// Forward eliminates the scenarios' interiors from rhs, and sets border = −Σ pᵢBᵢᵀKᵢ⁻¹rhsᵢ. It
// leaves in x, which does not overlap rhs, what Backward needs.
func (b *Batch) Forward(w *task.Worker, rhs Vector, border []float64, x Vector) {
	s := b.workspace.acquire(w, b.Plan)
	defer s.release()
	clear(s.borderSum)
	u, interior := s.positions, b.interior()
	for k := range b.groups {
		if k%b.pollGroups == 0 && w.Err() != nil {
			return
		}
		g, r, out := &b.groups[k], b.of(rhs, k), b.of(x, k)
		g.timesTheta(r[columnPart], s.columns)
		b.condense.set(g.values, r[rowPart], s.columns, u)
		kernel.MoveLanes(b.gatherColumns, r[columnPart], u)
		clear(u[interior:])
		b.condenseLinked[inBorder].run(g.values, s.columns, u)
		kernel.ForwardLanes(b.once.start, b.once.rows, g.factor, u)
		copy(out[columnPart], u[copy(out[rowPart], u):interior])
		if b.dropsBorder {
			b.solveInner(g, u)
			b.toBorder.run(g.values, u, u)
			b.crossCondensed(g, s, u, inLinkedColumn, inBorder)
		}
		b.addToBorder(s, k, u[interior:], border)
	}
	b.finishBorder(s, border)
}

// Backward completes the solve that Forward began for rhs: xᵢ = Kᵢ⁻¹(rhsᵢ − Bᵢ·border).
func (b *Batch) Backward(w *task.Worker, rhs Vector, border []float64, x Vector) {
	s := b.workspace.acquire(w, b.Plan)
	defer s.release()
	u, interior := s.positions, b.interior()
	b.shareBorder(border, u[interior:])
	for k := range b.groups {
		if k%b.pollGroups == 0 && w.Err() != nil {
			return
		}
		g, out := &b.groups[k], b.of(x, k)
		copy(u[copy(u, out[rowPart]):interior], out[columnPart])
		b.loadBorder(k, border, u[interior:])
		if b.dropsBorder {
			b.fromBorder.run(g.values, u, u)
			b.crossCondensed(g, s, u, inBorder, inLinkedColumn)
			b.solveInner(g, u)
		}
		kernel.BackwardLanes(b.once.start, b.once.rows, g.factor, u, b.ahead())
		kernel.MoveLanes(b.scatter[rowPart], u, out[rowPart])
		b.expand.setScaled(g.values, b.of(rhs, k)[columnPart], u, g.theta, out[columnPart])
		kernel.MoveLanes(b.scatter[columnPart], u, out[columnPart])
	}
}

// crossCondensed applies the part of −B that condensing makes, FΘAᵀ, or its transpose, within u.
func (b *Batch) crossCondensed(g *group, s *share, u []kernel.Lane, from, to int) {
	if b.condenseLinked[inLinkedColumn].empty() {
		return
	}
	clear(s.columns)
	b.expandLinked[from].run(g.values, u, s.columns)
	g.timesTheta(s.columns, s.columns)
	b.condenseLinked[to].run(g.values, s.columns, u)
}

// solveInner sweeps the columns that reach the border, forward and back.
func (b *Batch) solveInner(g *group, u []kernel.Lane) {
	factor, u := g.factor[len(b.once.rows):], u[b.once.columns():]
	kernel.ForwardLanes(b.twice.start, b.twice.rows, factor, u)
	kernel.BackwardLanes(b.twice.start, b.twice.rows, factor, u, b.ahead())
}

// ahead returns where a backward sweep prefetches: further down a long factor, and among short
// ones in a later group's.
func (b *Batch) ahead() int {
	const down, up = -32, 96
	if b.entries() < shortFactor {
		return up
	}
	return down
}

// timesTheta sets product = Θv.
func (g *group) timesTheta(v, product []kernel.Lane) {
	kernel.Multiply(kernel.AsFloats(g.theta), kernel.AsFloats(v), kernel.AsFloats(product))
}
