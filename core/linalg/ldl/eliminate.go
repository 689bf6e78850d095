package ldl

import (
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// batchValues is the size up to which neighbouring panels are assembled in one sweep. They are
// still in the first-level cache when their turn comes.
const batchValues = 2048

type factorInput struct {
	f      *Factor
	values []float64
	signs  []int8
	rule   dense.Repair
}

// factorization is the call in progress on a worker. It is kept, with its bound method, so
// that a call allocates nothing.
type factorization struct {
	factorInput
	body func(w *task.Worker, i int)
}

func (run *factorization) step(w *task.Worker, i int) {
	f, an := run.f, run.f.an
	s := an.factorPlan.steps[i]
	if s.kind == stepJoin || w.Err() != nil {
		return
	}
	g := gathererOf(w, f)
	defer g.release()
	switch s.kind {
	case stepPanels:
		run.computePanels(g, an.panels[s.lo:s.hi])
	case stepGather:
		if s.lo == 0 {
			run.assembleTile(s.tile)
		}
		g.gatherTile(s.tile, an.updatesOf(s.tile)[s.lo:s.hi])
	case stepFinish:
		t := &an.tiles[s.tile]
		if p := &an.panels[t.panel]; t.lo == 0 {
			run.factorTop(w, p, t.hi)
		} else {
			f.divide(w, p, f.block(p, t.lo, t.hi))
		}
	}
}

// computePanels does all the work of panels that have one tile each.
func (run *factorization) computePanels(g *gatherer, panels []panel) {
	for len(panels) > 0 && g.w.Err() == nil {
		count := 1
		for count < len(panels) && panels[count].values-panels[0].values < batchValues {
			count++
		}
		run.assemblePanels(&panels[0], &panels[count-1])
		for k := range panels[:count] {
			p := &panels[k]
			g.gatherTile(p.tile, run.f.an.updatesOf(p.tile))
			run.factorTop(g.w, p, p.width+p.below)
		}
		panels = panels[count:]
	}
}

// assemblePanels fills the panels from first to last with the entries of M.
func (run *factorization) assemblePanels(first, last *panel) {
	f, m := run.f, &run.f.an.entries
	clear(f.values[first.values : last.values+int(last.stride)*int(last.width)])
	run.copyEntries(m.start[first.tile], m.start[last.tile+1])
	run.startMagnitudes(first.first, last.end())
}

func (run *factorization) assembleTile(index int32) {
	f, m := run.f, &run.f.an.entries
	t := &f.an.tiles[index]
	p := &f.an.panels[t.panel]
	for j := range int(p.width) {
		clear(f.values[p.values+j*int(p.stride):][t.lo:t.hi])
	}
	run.copyEntries(m.start[index], m.start[index+1])
	if t.lo == 0 {
		run.startMagnitudes(p.first, p.end())
	}
}

func (run *factorization) copyEntries(lo, hi int) {
	m, from, to := &run.f.an.entries, run.values, run.f.values
	source := m.source[lo:hi]
	for k, target := range m.target[lo:hi] {
		to[target] = from[source[k]]
	}
}

// startMagnitudes sets mⱼ to |aⱼⱼ| for the columns [lo, hi), which have just been assembled.
func (run *factorization) startMagnitudes(lo, hi int32) {
	f := run.f
	magnitudes := f.inverse[lo:hi]
	for j, at := range f.an.entries.diagonal[lo:hi] {
		magnitudes[j] = math.Abs(f.values[at])
	}
}

// factorTop factors the first rows of a panel, its diagonal block among them.
func (run *factorization) factorTop(w *task.Worker, p *panel, rows int32) {
	f := run.f
	switch {
	case f.pivoted:
		f.factorPivotedTop(w, p, rows)
	case p.width <= kernel.NarrowWidth:
		run.factorTriangle(p)
		kernel.DivideNarrow(f.values[p.values:], int(p.stride), int(rows-p.width), f.inverse[p.first:p.end()])
	default:
		run.factorWideTriangle(w, p)
		f.divide(w, p, f.block(p, p.width, rows))
	}
}

// factorTriangle factors the diagonal block of a narrow panel.
func (run *factorization) factorTriangle(p *panel) {
	f, width, stride := run.f, int(p.width), int(p.stride)
	values, magnitudes := f.values[p.values:], f.inverse[p.first:p.end()]
	for j, index := range f.an.perm[p.first:p.end()] {
		column, position := values[j*stride:][:width], p.first+int32(j)
		d, replaced := run.rule.Signed(column[j], float64(run.signs[index]), magnitudes[j])
		if replaced {
			f.outcome.notePerturbed(position, 1)
		}
		f.d[position], column[j] = d, 1
		inverse := f.invert(position)
		for k := width - 1; k > j; k-- { // the rows after k hold L by now
			entry, later := column[k], values[k*stride:][:width]
			column[k] *= inverse
			magnitudes[k] += math.Abs(entry * column[k])
			for i := k; i < width; i++ {
				later[i] -= entry * column[i]
			}
		}
	}
}

func (run *factorization) factorWideTriangle(w *task.Worker, p *panel) {
	f := run.f
	block := dense.SignedPanel{Rule: run.rule, D: f.d[p.first:p.end()], Magnitude: f.inverse[p.first:p.end()]}
	for j, index := range f.an.perm[p.first:p.end()] {
		block.D[j] = float64(run.signs[index])
	}
	block.Factor(w, f.block(p, 0, p.width))
	if block.Perturbed > 0 {
		f.outcome.notePerturbed(p.first+int32(block.First), block.Perturbed)
	}
	for j := p.first; j < p.end(); j++ {
		f.invert(j)
	}
}

// invert stores and returns the inverse of the 1×1 pivot j.
func (f *Factor) invert(j int32) float64 {
	inverse := 1 / f.d[j]
	if !kernel.Finite(inverse * f.d[j]) {
		f.outcome.noteBad(j)
	}
	f.inverse[j] = inverse
	return inverse
}

// divide turns updated rows A of a panel whose diagonal block is factored into APᵀL⁻ᵀD⁻¹.
func (f *Factor) divide(w *task.Worker, p *panel, a dense.Matrix) {
	if a.Rows == 0 {
		return
	}
	if f.pivoted {
		f.exchangeColumns(p, a)
	}
	dense.SolveRightTransposedUnit(w, f.block(p, 0, p.width), a)
	f.scaleByInverse(p.first, a)
}

// scaleByInverse multiplies A from the right by the part of D⁻¹ that starts at first.
func (f *Factor) scaleByInverse(first int32, a dense.Matrix) {
	if f.pivoted {
		f.scaleByPairs(first, a)
		return
	}
	block := blockOf(a)
	kernel.ScaleColumns(&block, &block, f.inverse[first:], nil)
}

func blockOf(a dense.Matrix) kernel.Block {
	return kernel.Block{Rows: a.Rows, Cols: a.Cols, Stride: a.Stride, Data: a.Data}
}
