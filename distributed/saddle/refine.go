package saddle

import (
	"math"
	"sort"

	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

// roundoff is the backward error at which refinement has nothing left to gain.
const roundoff = 0x1p-53

// Refiner is dense.Refiner on a grid. It keeps the matrix K that a factorization overwrites,
// and so doubles each rank's memory.
type Refiner struct {
	original           Matrix
	norm               float64 // ‖K‖∞
	x, trial, residual []float64
	// x and the terms of −Kx, for this rank's rows and for its columns.
	xRows, xCols, rowTerms, colTerms []float64
}

// NewRefiner copies the lower triangle of K, which must not have been factored yet.
func NewRefiner(arena *memory.Arena, k *Matrix) (*Refiner, error) {
	r, order := &Refiner{original: *k}, k.Layout.Order
	err := k.world.Try(func() error {
		vectors, byRow, byCol := dense.New(arena, order+1, 3), dense.New(arena, k.Local.Rows, 2), dense.New(arena, k.Local.Cols, 2)
		r.x, r.trial, r.residual = vectors.Col(0)[:order], vectors.Col(1)[:order], vectors.Col(2)[:order]
		r.xRows, r.rowTerms, r.xCols, r.colTerms = byRow.Col(0), byRow.Col(1), byCol.Col(0), byCol.Col(1)
		r.original.Local = dense.New(arena, k.Local.Rows, k.Local.Cols)
		for s := range k.own(trapezoid(0, order, order)) {
			copy(r.original.values(s), k.values(s))
			addMagnitudes(r.x, s, k.values(s))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	k.world.Sum(r.x)
	r.norm = arrays.MaxNorm(r.x)
	return r, nil
}

// addMagnitudes adds a segment and its mirror image to the sums of the rows' absolute values.
func addMagnitudes(sums []float64, s segment, values []float64) {
	mirrored := 0.0
	for k, i := range s.rows {
		if sums[i] += math.Abs(values[k]); i != s.j {
			mirrored += math.Abs(values[k])
		}
	}
	sums[s.j] += mirrored
}

// Solve overwrites each column b of B with the solution x of Kx = b, given the factors of K
// or of a matrix near it. It makes up to steps corrections, while they halve the backward
// error ‖b − Kx‖∞ / (‖K‖∞‖x‖∞ + ‖b‖∞), and returns the largest such error that remains.
func (r *Refiner) Solve(w *task.Worker, factors *Saddle, b dense.Matrix, steps int) (residual float64, err error) {
	err = factors.checkSolve(b, reduce.Claim{Name: "the number of refinement steps", Value: steps})
	for j := 0; j < b.Cols && b.Rows > 0 && err == nil; j++ {
		var remaining float64
		remaining, err = r.solveColumn(&watch{w: w, world: r.original.world}, factors, b.Col(j), steps)
		residual = max(residual, remaining)
	}
	return residual, err
}

func (r *Refiner) solveColumn(guard *watch, factors *Saddle, b []float64, steps int) (best float64, err error) {
	guard.world.Broadcast(b, 0) // every branch below depends on it
	clear(r.x)
	copy(r.residual, b)
	for step := 0; step == 0 || step <= steps && best > roundoff; step++ {
		copy(r.trial, r.residual)
		if err := factors.solve(guard.w, dense.Matrix{Rows: len(b), Cols: 1, Stride: len(b), Data: r.trial}); err != nil {
			return 0, err
		}
		kernel.Axpy(1, r.x, r.trial)
		next, err := r.backwardError(guard, r.trial, b)
		if err != nil {
			return 0, err
		}
		halved := step == 0 || next <= best/2
		if step == 0 || next < best {
			best, r.x, r.trial = next, r.trial, r.x
		}
		if !halved {
			break
		}
	}
	copy(b, r.x)
	return best, nil
}

// backwardError leaves b − Kx in r.residual.
func (r *Refiner) backwardError(guard *watch, x, b []float64) (float64, error) {
	if clear(r.residual); guard.world.Leads() {
		copy(r.residual, b)
	}
	guard.do(func() { r.subtractProduct(guard.w, x) })
	if err := guard.sum(r.residual[:len(b)+1]); err != nil {
		return 0, err
	}
	size := arrays.MaxNorm(r.residual)
	if size == 0 {
		return 0, nil
	}
	return size / (float64(r.norm*arrays.MaxNorm(x)) + arrays.MaxNorm(b)), nil // the conversion forbids a fused rounding on some ranks only
}

// subtractProduct subtracts this rank's terms of Kx from r.residual.
func (r *Refiner) subtractProduct(w *task.Worker, x []float64) {
	k, order := &r.original, len(x)
	rows, _ := k.rows.between(k.row, 0, order)
	cols, _ := k.cols.between(k.col, 0, order)
	for local, i := range rows {
		r.xRows[local], r.rowTerms[local] = x[i], 0
	}
	arrays.Gather(r.xCols, x, cols)
	w.Ranges(len(rows), forwardRows, func(_ *task.Worker, lo, hi int) {
		for s := range k.own(region{hi: order, top: rows[lo], bottom: rows[hi-1] + 1}) {
			kernel.Axpy(-r.xCols[s.localCol], k.values(s), r.rowTerms[s.localRow:hi])
		}
	})
	w.Ranges(len(cols), backwardCols, func(_ *task.Worker, lo, hi int) {
		for local := lo; local < hi; local++ {
			top := sort.SearchInts(rows, cols[local]+1)
			r.colTerms[local] = -kernel.Dot(k.Local.Col(local)[top:], r.xRows[top:])
		}
	})
	arrays.AddAt(r.residual, r.rowTerms, rows)
	arrays.AddAt(r.residual, r.colTerms, cols)
}
