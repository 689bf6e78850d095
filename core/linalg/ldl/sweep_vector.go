package ldl

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// splitProduct is a worker's product of a vector with the rows of a large panel, in pieces.
type splitProduct struct {
	whole      kernel.Panel
	own, below []float64 // the unknowns of the panel's columns, and those of its rows
	piece      int
	space      task.Buffer

	byRows, byColumns func(w *task.Worker, i int)
}

func splitProductOf(w *task.Worker) *splitProduct {
	m := task.Local[splitProduct](w)
	if m.byRows == nil {
		m.byRows, m.byColumns = m.multiplyRows, m.subtractColumns
	}
	return m
}

func (m *splitProduct) multiplyRows(_ *task.Worker, i int) {
	lo, l := i*m.piece, m.whole
	l.Top, l.Below, l.Data = 0, min(m.piece, l.Below-lo), l.Data[l.Top+lo:]
	l.Forward(m.own, m.below[lo:])
}

func (m *splitProduct) subtractColumns(_ *task.Worker, i int) {
	hi, l := m.whole.Width-i*m.piece, m.whole
	lo := max(hi-m.piece, 0)
	l.Top, l.Width, l.Data = 0, hi-lo, l.Data[l.Top+lo*l.Stride:]
	l.Backward(m.own[lo:], m.below)
}

// run cuts the given dimension of l into pieces of about solveGrain entries, and runs body on each.
func (m *splitProduct) run(w *task.Worker, l *kernel.Panel, own, below []float64, length int, body func(w *task.Worker, i int)) {
	m.whole, m.own, m.below = *l, own, below
	m.piece = kernel.RoundUp(task.Pieces(length, l.Below*l.Width/solveGrain), lineLength)
	w.For(task.Pieces(length, m.piece), body)
	m.whole, m.own = kernel.Panel{}, nil
}

// narrowWidth returns the width up to which panels go to the kernels that take a run of them.
func (f *Factor) narrowWidth() int {
	if f.pivoted {
		return 1 // a wider one has exchanges
	}
	return kernel.NarrowWidth
}

// forwardPanels is the forward solve with the panels [lo, hi) for one vector.
func (f *Factor) forwardPanels(w *task.Worker, lo, hi int, y []float64) {
	m, plan := splitProductOf(w), &f.an.solvePlan
	var l kernel.Panel
	for k := lo; k < hi; k++ {
		if k += kernel.ForwardNarrow(plan.panels[k:hi], f.narrowWidth(), f.values, plan.rows, y); k == hi {
			return
		}
		p := &f.an.panels[k]
		rows := plan.rows[p.rows : p.rows+int(p.below)]
		own, below := y[p.first:p.end()], m.space.Get(w, len(rows))
		if f.pivoted {
			f.exchangeColumns(p, asRow(own))
		}
		if f.view(p, &l); p.isSplit() {
			triangle := l
			triangle.Below = 0
			triangle.Forward(own, nil)
			m.run(w, &l, own, below, l.Below, m.byRows)
		} else {
			l.Forward(own, below)
		}
		arrays.AddAt(y, below, rows)
	}
}

// backwardPanels is the backward solve with the panels [lo, hi) for one vector.
func (f *Factor) backwardPanels(w *task.Worker, lo, hi int, y []float64) {
	m := splitProductOf(w)
	var l kernel.Panel
	for k := hi - 1; k >= lo; k-- {
		if k -= kernel.BackwardNarrow(f.an.solvePlan.panels[lo:k+1], f.narrowWidth(), f.values, f.an.rows, y); k < lo {
			return
		}
		p := &f.an.panels[k]
		rows := f.an.rowsBelow(p)
		own, below := y[p.first:p.end()], m.space.Get(w, len(rows))
		arrays.Gather(below, y, rows)
		if f.view(p, &l); p.isSplit() {
			m.run(w, &l, own, below, l.Width, m.byColumns)
			l.Below = 0
		}
		l.Backward(own, below)
		if f.pivoted {
			f.restoreColumns(p, asRow(own))
		}
	}
}

func (f *Factor) view(p *panel, l *kernel.Panel) {
	l.Top, l.Below, l.Width, l.Stride, l.Data = int(p.width), int(p.below), int(p.width), int(p.stride), f.values[p.values:]
}

func asRow(x []float64) dense.Matrix { return dense.Matrix{Rows: 1, Cols: len(x), Stride: 1, Data: x} }
