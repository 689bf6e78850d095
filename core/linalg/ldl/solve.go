package ldl

import (
	"fmt"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// blockSides is the number of right-hand sides that share one pass over L.
	blockSides = 48
	// Fewer than minBlockSides right-hand sides are faster one by one.
	minBlockSides = 4
)

// Forward eliminates K from Mx = b in place. x has M's order and the original numbering. It
// leaves b_border − BK⁻¹b_K in the border, and before it a vector that only Backward can read.
// Like all solves, it fails only if it is misused, stopped or out of memory.
func (f *Factor) Forward(w *task.Worker, x []float64) (err error) {
	defer memory.Recover(&err)
	if err := f.checkVector(len(x), f.an.Order()); err != nil {
		return err
	}
	s := sweepOf(w, f, dense.Matrix{Rows: f.an.Order(), Cols: 1, Stride: len(x), Data: x})
	defer s.release()
	copy(s.y[f.an.pivots:], x[f.an.pivots:f.an.Order()])
	s.forward(w)
	copy(x, s.y[:f.an.Order()])
	return w.Err()
}

// Backward continues Forward, once the border of x holds the solution there. It leaves
// K⁻¹(b_K − Bᵀx_border) before the border.
func (f *Factor) Backward(w *task.Worker, x []float64) (err error) {
	defer memory.Recover(&err)
	if err := f.checkVector(len(x), f.an.Order()); err != nil {
		return err
	}
	s := sweepOf(w, f, dense.Matrix{Rows: f.an.Order(), Cols: 1, Stride: len(x), Data: x})
	defer s.release()
	copy(s.y, x[:f.an.Order()])
	s.backward(w)
	return w.Err()
}

// Solve overwrites x, which has K's order at least, with K⁻¹x.
func (f *Factor) Solve(w *task.Worker, x []float64) error {
	return f.SolveMany(w, dense.Matrix{Rows: len(x), Cols: 1, Stride: len(x), Data: x})
}

// SolveMany is Solve for each column of B.
func (f *Factor) SolveMany(w *task.Worker, b dense.Matrix) (err error) {
	defer memory.Recover(&err)
	if err := f.checkVector(b.Rows, f.an.pivots); err != nil || f.an.pivots == 0 {
		return err
	}
	if b.Cols <= blockSides {
		f.solveBlock(w, b)
		return w.Err()
	}
	all := task.Local[manySides](w)
	if all.body == nil {
		all.body = all.solve
	}
	all.f, all.b = f, b
	defer func() { all.f, all.b = nil, dense.Matrix{} }()
	w.For(task.Pieces(b.Cols, blockSides), all.body)
	return w.Err()
}

// manySides is the call of SolveMany in progress on a worker.
type manySides struct {
	f    *Factor
	b    dense.Matrix
	body func(w *task.Worker, i int)
}

func (m *manySides) solve(w *task.Worker, i int) {
	m.f.solveBlock(w, m.b.View(0, i*blockSides, m.b.Rows, min(blockSides, m.b.Cols-i*blockSides)))
}

func (f *Factor) solveBlock(w *task.Worker, b dense.Matrix) {
	if b.Cols != 1 && b.Cols < minBlockSides {
		for j := range b.Cols {
			f.solveBlock(w, b.View(0, j, b.Rows, 1))
		}
		return
	}
	s := sweepOf(w, f, b)
	defer s.release()
	border := s.y[f.an.pivots*b.Cols : f.an.Order()*b.Cols]
	clear(border)
	s.forward(w)
	clear(border)
	s.backward(w)
}

func (f *Factor) checkVector(length, needed int) error {
	if !f.valid {
		return ErrNotFactored
	}
	if length < needed {
		return fmt.Errorf("the right-hand side has length %d, and %d is needed", length, needed)
	}
	return nil
}
