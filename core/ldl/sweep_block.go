package ldl

import (
	"cantle/core/dense"
	"cantle/core/kernel"
	"cantle/core/task"
)

// blockRows is the number of a panel's rows that one product of a blocked solve takes, so that
// their unknowns stay in cache.
const blockRows = 192

// pollWidth is the width above which one panel is work enough to look at Worker.Err.
const pollWidth = 32

type blockSpace struct{ buffer[float64] }

// forwardBlocks is the forward solve with panels for several right-hand sides.
func (s *sweep) forwardBlocks(w *task.Worker, panels []panel) {
	f, space := s.f, task.Local[blockSpace](w)
	for k := range panels {
		p := &panels[k]
		if (p.width > pollWidth || k%pollInterval == 0) && w.Err() != nil {
			return
		}
		own, rows := s.unknowns(p.first, p.end()), f.an.solvePlan.rows[p.rows:p.rows+int(p.below)]
		if p.width == 1 {
			for i, row := range rows {
				kernel.Axpy(-f.values[p.values+1+i], own.Data, s.unknown(row))
			}
			continue
		}
		if f.pivoted {
			f.exchangeColumns(p, own)
		}
		dense.SolveRightTransposedUnit(w, f.block(p, 0, p.width), own)
		for lo := int32(0); lo < p.below; lo += blockRows {
			hi := min(lo+blockRows, p.below)
			product := scratchMatrix(&space.buffer, own.Rows, int(hi-lo))
			dense.SetProduct(w, product, 1, own, f.block(p, p.width+lo, p.width+hi))
			for i, row := range rows[lo:hi] {
				kernel.Axpy(-1, product.Col(i), s.unknown(row))
			}
		}
	}
}

// backwardBlocks is the backward solve with panels for several right-hand sides.
func (s *sweep) backwardBlocks(w *task.Worker, panels []panel) {
	f, space := s.f, task.Local[blockSpace](w)
	for k := len(panels) - 1; k >= 0; k-- {
		p := &panels[k]
		if (p.width > pollWidth || k%pollInterval == 0) && w.Err() != nil {
			return
		}
		own, rows := s.unknowns(p.first, p.end()), f.an.rowsBelow(p)
		if p.width == 1 {
			for i, row := range rows {
				kernel.Axpy(-f.values[p.values+1+i], s.unknown(row), own.Data)
			}
			continue
		}
		target := blockOf(own)
		for lo := int32(0); lo < p.below; lo += blockRows {
			hi := min(lo+blockRows, p.below)
			known := scratchMatrix(&space.buffer, own.Rows, int(hi-lo))
			for i, row := range rows[lo:hi] {
				copy(known.Col(i), s.unknown(row))
			}
			left, right := blockOf(known), blockOf(f.block(p, p.width+lo, p.width+hi))
			kernel.AddPlainProduct(&target, -1, &left, &right)
		}
		triangle := blockOf(f.block(p, 0, p.width))
		kernel.SolveRight(&triangle, &target)
		if f.pivoted {
			f.restoreColumns(p, own)
		}
	}
}
