package ldl

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// sweep is the triangular solve in progress on a worker.
type sweep struct {
	f *Factor
	x dense.Matrix // the caller's right-hand sides, in the original numbering
	// y is x transposed, in elimination order and followed by the slots: the x.Cols values of
	// one unknown are neighbours.
	y []float64

	space                                          task.Buffer
	forwardTask, backwardTask, loadTask, storeTask func(w *task.Worker, i int)
}

func sweepOf(w *task.Worker, f *Factor, x dense.Matrix) *sweep {
	s := task.Local[sweep](w)
	if s.forwardTask == nil {
		s.forwardTask, s.backwardTask, s.loadTask, s.storeTask = s.forwardRun, s.backwardRun, s.loadRows, s.storeRows
	}
	s.y = s.space.Get(w, f.an.solvePlan.length*x.Cols)
	s.f, s.x = f, x
	return s
}

// release lets go of the caller's data.
func (s *sweep) release() { s.f, s.x = nil, dense.Matrix{} }

// forward reads the pivots' rows of x, and leaves D⁻¹L⁻¹x in y. It updates y's border.
func (s *sweep) forward(w *task.Worker) {
	plan := &s.f.an.solvePlan
	if s.x.Cols > 1 {
		w.For(task.Pieces(s.f.an.pivots, transposedRows), s.loadTask)
	}
	w.Run(plan.forward, s.forwardTask)
	s.collect(plan.toBorder)
}

// backward writes L⁻ᵀy to the pivots' rows of x.
func (s *sweep) backward(w *task.Worker) {
	w.Run(s.f.an.solvePlan.backward, s.backwardTask)
	if s.x.Cols > 1 {
		w.For(task.Pieces(s.f.an.pivots, transposedRows), s.storeTask)
	}
}

// unknowns returns the columns [lo, hi) of y.
func (s *sweep) unknowns(lo, hi int32) dense.Matrix {
	sides := s.x.Cols
	return dense.Matrix{Rows: sides, Cols: int(hi - lo), Stride: sides, Data: s.y[int(lo)*sides : int(hi)*sides]}
}

func (s *sweep) forwardRun(w *task.Worker, r int) {
	if w.Err() != nil {
		return
	}
	f, run := s.f, &s.f.an.solvePlan.runs[r]
	panels := f.an.panels[run.lo:run.hi]
	lo, hi := panels[0].first, panels[len(panels)-1].end()
	if s.x.Cols == 1 {
		s.load(lo, hi)
	}
	s.collect(run.incoming)
	clear(s.unknowns(run.slotLo, run.slotHi).Data)
	if s.x.Cols > 1 {
		s.forwardBlocks(w, panels)
	} else {
		f.forwardPanels(w, int(run.lo), int(run.hi), s.y)
	}
	if s.x.Cols > 1 || f.pivoted {
		f.scaleByInverse(lo, s.unknowns(lo, hi))
		return
	}
	kernel.Multiply(f.inverse[lo:hi], s.y[lo:hi], s.y[lo:hi])
}

func (s *sweep) backwardRun(w *task.Worker, k int) {
	if w.Err() != nil {
		return
	}
	f, runs := s.f, s.f.an.solvePlan.runs
	run := &runs[len(runs)-1-k]
	panels := f.an.panels[run.lo:run.hi]
	if s.x.Cols > 1 {
		s.backwardBlocks(w, panels)
		return
	}
	f.backwardPanels(w, int(run.lo), int(run.hi), s.y)
	s.store(panels[0].first, panels[len(panels)-1].end())
}

// load copies the unknowns [lo, hi) of one right-hand side from x to y.
func (s *sweep) load(lo, hi int32) { arrays.Gather(s.y[lo:hi], s.x.Data, s.f.an.perm[lo:hi]) }

// store is the reverse of load.
func (s *sweep) store(lo, hi int32) { arrays.Scatter(s.x.Data, s.y[lo:hi], s.f.an.perm[lo:hi]) }

// transposedRows is the number of rows of x that one task copies to or from y.
const transposedRows = 1024

// eachRow calls move for the pivots' rows in one piece of x, and their places in y. With several
// right-hand sides x is taken in its own order, or else each entry would cost a cache line.
func (s *sweep) eachRow(piece int, move func(x, y []float64, stride int)) {
	an, lo := s.f.an, piece*transposedRows
	for i, position := range an.inverse[lo:min(lo+transposedRows, an.pivots)] {
		move(s.x.Data[lo+i:], s.unknown(position), s.x.Stride)
	}
}

func (s *sweep) loadRows(_ *task.Worker, piece int) {
	s.eachRow(piece, func(x, y []float64, stride int) {
		for side := range y {
			y[side] = x[side*stride]
		}
	})
}

func (s *sweep) storeRows(_ *task.Worker, piece int) {
	s.eachRow(piece, func(x, y []float64, stride int) {
		for side, value := range y {
			x[side*stride] = value
		}
	})
}

// collect adds slots to the rows that they stand for.
func (s *sweep) collect(transfers []transfer) {
	if y := s.y; s.x.Cols == 1 {
		for _, t := range transfers {
			y[t.row] += y[t.slot]
		}
		return
	}
	for _, t := range transfers {
		kernel.Axpy(1, s.unknown(t.slot), s.unknown(t.row))
	}
}

// unknown returns column j of y.
func (s *sweep) unknown(j int32) []float64 { return s.y[int(j)*s.x.Cols:][:s.x.Cols] }
