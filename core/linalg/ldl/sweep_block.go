package ldl

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

const (
	// One task of a blocked solve takes blockRows rows of a panel in the forward direction, and
	// blockCols columns in the backward one, so that no two write to the same unknown.
	blockRows, blockCols = 192, 48
	// pollWidth is the width above which one panel is work enough to look at Worker.Err.
	pollWidth = 32
)

// blockSweep is a worker's solve with one panel for several right-hand sides.
type blockSweep struct {
	s     *sweep
	l     dense.Matrix // the panel below its diagonal block
	rows  []int32
	own   dense.Matrix // the unknowns of the panel's columns
	known dense.Matrix // those of its rows, in the backward solve
	space task.Buffer

	byRows, byColumns func(w *task.Worker, i int)
}

func blockSweepOf(w *task.Worker, s *sweep) *blockSweep {
	b := task.Local[blockSweep](w)
	if b.s = s; b.byRows == nil {
		b.byRows, b.byColumns = b.subtractFromRows, b.subtractFromColumns
	}
	return b
}

// release lets go of the caller's data.
func (b *blockSweep) release() { b.l, b.rows = dense.Matrix{}, nil }

// turnTo makes p, the k-th panel of its run, the current one, and reports whether the solve may go on.
func (b *blockSweep) turnTo(w *task.Worker, p *panel, k int, allRows []int32) bool {
	b.l, b.own = b.s.f.block(p, p.width, p.width+p.below), b.s.unknowns(p.first, p.end())
	b.rows = allRows[p.rows : p.rows+int(p.below)]
	return p.width <= pollWidth && k%pollInterval != 0 || w.Err() == nil
}

// each runs body for n pieces of panel p, in parallel if p is large.
func each(w *task.Worker, p *panel, n int, body func(w *task.Worker, i int)) {
	if p.isSplit() {
		w.For(n, body)
		return
	}
	for i := range n {
		body(w, i)
	}
}

// forwardBlocks is the forward solve with panels for several right-hand sides.
func (s *sweep) forwardBlocks(w *task.Worker, panels []panel) {
	f, b := s.f, blockSweepOf(w, s)
	defer b.release()
	for k := 0; k < len(panels) && b.turnTo(w, &panels[k], k, f.an.solvePlan.rows); k++ {
		p := &panels[k]
		if p.width == 1 {
			for i, row := range b.rows {
				kernel.Axpy(-b.l.Data[i], b.own.Data, s.unknown(row))
			}
			continue
		}
		if f.pivoted {
			f.exchangeColumns(p, b.own)
		}
		dense.SolveRightTransposedUnit(w, f.block(p, 0, p.width), b.own)
		each(w, p, task.Pieces(len(b.rows), blockRows), b.byRows)
	}
}

func (b *blockSweep) subtractFromRows(w *task.Worker, piece int) {
	type products struct{ task.Buffer }
	lo := piece * blockRows
	rows := b.rows[lo:min(lo+blockRows, len(b.rows))]
	product := scratchMatrix(w, &task.Local[products](w).Buffer, b.own.Rows, len(rows))
	dense.SetProduct(w, product, 1, b.own, b.l.View(lo, 0, len(rows), b.l.Cols))
	for i, row := range rows {
		kernel.Axpy(-1, product.Col(i), b.s.unknown(row))
	}
}

// backwardBlocks is the backward solve with panels for several right-hand sides.
func (s *sweep) backwardBlocks(w *task.Worker, panels []panel) {
	f, b := s.f, blockSweepOf(w, s)
	defer b.release()
	for k := len(panels) - 1; k >= 0 && b.turnTo(w, &panels[k], k, f.an.rows); k-- {
		p := &panels[k]
		if p.width == 1 {
			for i, row := range b.rows {
				kernel.Axpy(-b.l.Data[i], s.unknown(row), b.own.Data)
			}
			continue
		}
		b.known = scratchMatrix(w, &b.space, b.own.Rows, len(b.rows))
		for i, row := range b.rows {
			copy(b.known.Col(i), s.unknown(row))
		}
		each(w, p, task.Pieces(b.l.Cols, blockCols), b.byColumns)
		triangle, own := blockOf(f.block(p, 0, p.width)), blockOf(b.own)
		kernel.SolveRight(&triangle, &own)
		if f.pivoted {
			f.restoreColumns(p, b.own)
		}
	}
}

func (b *blockSweep) subtractFromColumns(_ *task.Worker, piece int) {
	first := piece * blockCols
	cols := min(blockCols, b.l.Cols-first)
	own := blockOf(b.own.View(0, first, b.own.Rows, cols))
	for lo := 0; lo < b.l.Rows; lo += blockRows {
		rows := min(blockRows, b.l.Rows-lo)
		known, l := blockOf(b.known.View(0, lo, own.Rows, rows)), blockOf(b.l.View(lo, first, rows, cols))
		kernel.AddPlainProduct(&own, -1, &known, &l)
	}
}
