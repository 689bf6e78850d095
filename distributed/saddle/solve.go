package saddle

import (
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

const (
	// maxBatch right-hand sides make a solve compute-bound; more are solved in turns.
	maxBatch = 8 * kernel.RowMultiple
	// With one right-hand side a solve is bound by memory. A forward task takes forwardRows
	// rows, to keep the prefetchers at speed, and a backward task backwardCols columns.
	forwardRows  = 1024
	backwardCols = 24
)

func (s *Saddle) batchSize() int { return min(maxBatch, s.width) }

// Solve overwrites the columns of B with the solutions. Every rank passes the whole of B, and
// gets the same bits. A batch of columns costs two short sums for each panel.
//
// A solve with one right-hand side ignores a stop. After any error but one in the arguments,
// B is undefined.
func (s *Saddle) Solve(w *task.Worker, b dense.Matrix) error {
	if err := s.checkSolve(b); err != nil || b.Rows == 0 {
		return err
	}
	return s.solve(w, b)
}

func (s *Saddle) checkSolve(b dense.Matrix, more ...reduce.Claim) error {
	err := checkStorage("the right-hand side", b)
	if order := s.matrix.Layout.Order; b.Rows != order || b.Cols < 0 {
		err = model.Invalid("the right-hand side is %d × %d, but the matrix has order %d", b.Rows, b.Cols, order)
	} else if !s.factored {
		err = model.Invalid("the matrix has not been factored")
	}
	return s.matrix.world.AgreeOn(err, append(more, reduce.Claim{Name: "the number of right-hand sides", Value: b.Cols})...)
}

func (s *Saddle) solve(w *task.Worker, b dense.Matrix) error {
	if s.matrix.world.Size() == 1 {
		return s.serial().Solve(w, b)
	}
	for lo := 0; lo < b.Cols; lo += s.batchSize() {
		batch := b.View(0, lo, b.Rows, min(s.batchSize(), b.Cols-lo))
		u := substitution{Saddle: s, watch: watch{w: w, world: s.matrix.world, unstoppable: b.Cols == 1}, b: batch}
		if err := u.run(); err != nil {
			return err
		}
	}
	return nil
}

// substitution solves for one batch (Lubin et al. 2012, figure 3, steps 5 to 7). The factor
// never moves. For each panel, the ranks sum their products with the unknowns found so far,
// and then all solve with the diagonal block. Right-hand sides are held as rows, so that
// the kernels' vectors run across them.
type substitution struct {
	*Saddle
	watch
	b dense.Matrix
}

func (u *substitution) run() error {
	clear(u.rowsOf(u.unknowns, u.matrix.Local.Rows).Data)
	for _, s := range u.steps {
		if err := u.forward(s); err != nil {
			return err
		}
	}
	for j := range u.b.Cols {
		arrays.Negate(u.b.Col(j)[u.n:])
	}
	for _, s := range slices.Backward(u.steps) {
		if err := u.backward(s); err != nil {
			return err
		}
	}
	// Different processors may have rounded differently, so only the leader's result is kept.
	u.world.BroadcastPieces(u.b.Cols, u.b.Col, 0)
	return u.agree()
}

// rowsOf lays n entries of every right-hand side over storage, with one right-hand side to a row.
func (u *substitution) rowsOf(storage []float64, n int) dense.Matrix {
	return dense.Matrix{Rows: u.b.Cols, Cols: n, Stride: u.b.Cols, Data: storage[:n*u.b.Cols]}
}

// below returns this rank's part of a panel of L under its diagonal block, the columns that
// it lies in, and the unknowns of its rows.
func (u *substitution) below(s step) (l dense.Matrix, cols []int, unknowns dense.Matrix) {
	m := u.matrix
	rows, top := m.rows.between(m.row, s.hi, m.Layout.Order)
	cols, first := m.cols.between(m.col, s.lo, s.hi)
	if len(rows) == 0 || len(cols) == 0 {
		return l, nil, unknowns
	}
	return m.Local.View(top, first, len(rows), len(cols)), cols, u.rowsOf(u.unknowns[top*u.b.Cols:], len(rows))
}

// forward finds a panel's part of L⁻¹B. Meanwhile unknowns holds this rank's terms of −LX.
func (u *substitution) forward(s step) error {
	x, terms := u.rowsOf(u.message, s.hi-s.lo), u.rowsOf(u.unknowns, u.matrix.Local.Rows)
	clear(x.Data)
	rows, top := u.matrix.rows.between(u.matrix.row, s.lo, s.hi)
	for k, i := range rows {
		copy(x.Col(i-s.lo), terms.Col(top+k))
	}
	if err := u.solveDiagonal(s, x, false); err != nil {
		return err
	}
	if l, cols, later := u.below(s); cols != nil {
		selected := u.rowsOf(u.selection, len(cols))
		for k, j := range cols {
			copy(selected.Col(k), x.Col(j-s.lo))
		}
		u.do(func() { subtractForward(u.w, later, selected, l) })
	}
	return nil
}

// backward finds a panel's part of L⁻ᵀB. Meanwhile unknowns holds X for this rank's rows.
func (u *substitution) backward(s step) error {
	x, known := u.rowsOf(u.message, s.hi-s.lo), u.rowsOf(u.unknowns, u.matrix.Local.Rows)
	clear(x.Data)
	if l, cols, later := u.below(s); cols != nil {
		terms := u.rowsOf(u.selection, len(cols))
		clear(terms.Data)
		u.do(func() { subtractBackward(u.w, terms, later, l) })
		for k, j := range cols {
			copy(x.Col(j-s.lo), terms.Col(k))
		}
	}
	if err := u.solveDiagonal(s, x, true); err != nil {
		return err
	}
	rows, top := u.matrix.rows.between(u.matrix.row, s.lo, s.hi)
	for k, i := range rows {
		copy(known.Col(top+k), x.Col(i-s.lo))
	}
	return nil
}

// solveDiagonal takes this rank's terms in x, and leaves the panel's unknowns there and in B.
func (u *substitution) solveDiagonal(s step, x dense.Matrix, backward bool) error {
	if hasTerms := backward && s.hi < u.b.Rows || !backward && s.lo > 0; hasTerms {
		if err := u.sum(u.message[:len(x.Data)+1]); err != nil {
			return err
		}
	}
	for j := range x.Rows {
		for i, value := range u.b.Col(j)[s.lo:s.hi] {
			x.Data[j+i*x.Stride] += value
		}
	}
	switch {
	case x.Rows == 1 && backward:
		dense.Backward(s.diagonal, x.Data)
	case x.Rows == 1:
		dense.Forward(s.diagonal, x.Data)
	case backward:
		kernel.SolveRight(block(s.diagonal), block(x))
	default:
		kernel.SolveRightTransposed(block(s.diagonal), block(x), false)
	}
	for j := range x.Rows {
		column := u.b.Col(j)[s.lo:s.hi]
		for i := range column {
			column[i] = x.Data[j+i*x.Stride]
		}
	}
	return nil
}

// subtractForward computes Y −= XLᵀ.
func subtractForward(w *task.Worker, y, x, l dense.Matrix) {
	if x.Rows == 1 {
		w.Ranges(l.Rows, forwardRows, func(_ *task.Worker, lo, hi int) {
			kernel.Gemv(hi-lo, l.Cols, -1, l.Data[lo:], l.Stride, x.Data, y.Data[lo:hi])
		})
		return
	}
	w.Ranges(l.Rows, tileRows, func(w *task.Worker, lo, hi int) {
		// Packing reads L down its columns; the kernel alone would jump across them.
		tile := kernel.Pack(scratch(w, kernel.PackedSize(hi-lo, l.Cols)), block(l.View(lo, 0, hi-lo, l.Cols)))
		kernel.Product(kernel.Add, block(y.View(0, lo, y.Rows, hi-lo)), -1, block(x), &tile)
	})
}

// subtractBackward computes Y −= XL.
func subtractBackward(w *task.Worker, y, x, l dense.Matrix) {
	w.Ranges(l.Cols, backwardCols, func(_ *task.Worker, lo, hi int) {
		if x.Rows == 1 {
			kernel.GemvT(l.Rows, hi-lo, -1, l.Data[lo*l.Stride:], l.Stride, x.Data, y.Data[lo:hi])
			return
		}
		for top := 0; top < l.Rows; top += tileRows {
			rows := min(tileRows, l.Rows-top)
			kernel.AddPlainProduct(block(y.View(0, lo, y.Rows, hi-lo)), -1, block(x.View(0, top, x.Rows, rows)), block(l.View(top, lo, rows, hi-lo)))
		}
	})
}
