package ldl

import (
	"cantle/core/dense"
	"cantle/core/kernel"
	"cantle/core/task"
)

const (
	// triangleStep is the width of the diagonal triangles that are solved without a kernel.
	triangleStep = 8
)

// panelProduct is a worker's product of one panel's rows with a vector.
type panelProduct struct {
	l                   dense.Matrix
	own, below          []float64 // the unknowns of the panel's columns, and those of its rows
	piece               int
	space               buffer[float64]
	plain, transposedBy func(w *task.Worker, i int)
}

func panelProductOf(w *task.Worker) *panelProduct {
	m := task.Local[panelProduct](w)
	if m.plain == nil {
		m.plain, m.transposedBy = m.addRows, m.subtractColumns
	}
	return m
}

func (m *panelProduct) addRows(_ *task.Worker, i int) {
	lo := i * m.piece
	kernel.Gemv(min(m.piece, m.l.Rows-lo), m.l.Cols, 1, m.l.Data[lo:], m.l.Stride, m.own, m.below[lo:])
}

func (m *panelProduct) subtractColumns(_ *task.Worker, i int) {
	lo := i * m.piece
	kernel.GemvT(m.l.Rows, min(m.piece, m.l.Cols-lo), -1, m.l.Data[lo*m.l.Stride:], m.l.Stride, m.below, m.own[lo:])
}

// split runs body over pieces of the given dimension of l, of about solveGrain entries each.
func (m *panelProduct) split(w *task.Worker, length int, body func(w *task.Worker, i int)) {
	m.piece = roundUp(task.Pieces(length, m.l.Rows*m.l.Cols/solveGrain), lineLength)
	w.For(task.Pieces(length, m.piece), body)
	m.l, m.own = dense.Matrix{}, nil
}

// forwardPanels is the forward solve with panels for one vector.
func (f *Factor) forwardPanels(w *task.Worker, panels []panel, y []float64) {
	m, allRows := panelProductOf(w), f.an.solvePlan.rows
	for k := range panels {
		p := &panels[k]
		rows, l := allRows[p.rows:p.rows+int(p.below)], f.values[p.values:]
		if p.width == 1 {
			x, column := y[p.first], l[1:][:len(rows)]
			for i, row := range rows {
				y[row] -= column[i] * x
			}
			continue
		}
		own, width, stride := y[p.first:p.end()], int(p.width), int(p.stride)
		if f.pivoted {
			f.exchangeColumns(p, dense.Matrix{Rows: 1, Cols: width, Stride: 1, Data: own})
		}
		forwardTriangle(l, stride, own)
		below := m.space.get(len(rows))
		clear(below)
		if p.isSplit() {
			m.l, m.own, m.below = f.block(p, p.width, p.width+p.below), own, below
			m.split(w, len(rows), m.plain)
		} else {
			kernel.Gemv(len(rows), width, 1, l[width:], stride, own, below)
		}
		for i, row := range rows {
			y[row] -= below[i]
		}
	}
}

// backwardPanels is the backward solve with panels for one vector.
func (f *Factor) backwardPanels(w *task.Worker, panels []panel, y []float64) {
	m := panelProductOf(w)
	for k := len(panels) - 1; k >= 0; k-- {
		p := &panels[k]
		rows, l := f.an.rowsBelow(p), f.values[p.values:]
		if p.width == 1 {
			x, column := y[p.first], l[1:][:len(rows)]
			for i := len(rows) - 1; i >= 0; i-- {
				x -= column[i] * y[rows[i]]
			}
			y[p.first] = x
			continue
		}
		own, width, stride := y[p.first:p.end()], int(p.width), int(p.stride)
		below := m.space.get(len(rows))
		for i, row := range rows {
			below[i] = y[row]
		}
		if p.isSplit() {
			m.l, m.own, m.below = f.block(p, p.width, p.width+p.below), own, below
			m.split(w, width, m.transposedBy)
		} else {
			kernel.GemvT(len(rows), width, -1, l[width:], stride, below, own)
		}
		backwardTriangle(l, stride, own)
		if f.pivoted {
			f.restoreColumns(p, dense.Matrix{Rows: 1, Cols: width, Stride: 1, Data: own})
		}
	}
}

// forwardTriangle overwrites x with L⁻¹x for a unit lower triangle L.
func forwardTriangle(l []float64, stride int, x []float64) {
	for lo := 0; lo < len(x); lo += triangleStep {
		hi := min(lo+triangleStep, len(x))
		for j := lo; j < hi-1; j++ {
			column, known := l[j*stride:][:hi], x[j]
			for i := j + 1; i < hi; i++ {
				x[i] -= column[i] * known
			}
		}
		if hi < len(x) {
			kernel.Gemv(len(x)-hi, hi-lo, -1, l[hi+lo*stride:], stride, x[lo:hi], x[hi:])
		}
	}
}

// backwardTriangle overwrites x with L⁻ᵀx.
func backwardTriangle(l []float64, stride int, x []float64) {
	for lo := (len(x) - 1) / triangleStep * triangleStep; lo >= 0; lo -= triangleStep {
		hi := min(lo+triangleStep, len(x))
		if hi < len(x) {
			kernel.GemvT(len(x)-hi, hi-lo, -1, l[hi+lo*stride:], stride, x[hi:], x[lo:hi])
		}
		for j := hi - 2; j >= lo; j-- {
			column, sum := l[j*stride:][:hi], x[j]
			for i := hi - 1; i > j; i-- {
				sum -= column[i] * x[i]
			}
			x[j] = sum
		}
	}
}
