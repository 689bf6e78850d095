package dense

import (
	"math"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// roundoff is the backward error at which refinement has nothing left to gain.
const roundoff = 0x1p-53

// Refiner solves by iterative refinement. It keeps the matrix K that a factorization overwrites.
type Refiner struct {
	original           Matrix
	norm               float64 // ‖K‖∞
	x, trial, residual []float64
}

// NewRefiner copies the lower triangle of K, which must not have been factored yet.
func NewRefiner(arena *memory.Arena, k Matrix) (r *Refiner, err error) {
	defer memory.Recover(&err)
	requireShapes(k.Rows == k.Cols)
	vectors := New(arena, k.Rows, 3)
	r = &Refiner{original: New(arena, k.Rows, k.Rows), x: vectors.Col(0), trial: vectors.Col(1), residual: vectors.Col(2)}
	rowSums := r.x
	for j := range k.Cols {
		column := k.Col(j)
		copy(r.original.Col(j)[j:], column[j:])
		sum := math.Abs(column[j])
		for i := j + 1; i < len(column); i++ {
			sum += math.Abs(column[i])
			rowSums[i] += math.Abs(column[i])
		}
		r.norm = max(r.norm, rowSums[j]+sum)
	}
	return r, nil
}

// Solve overwrites each column b of B with the solution x of Kx = b, given the factors of K
// or of a matrix near it. It makes up to steps corrections, while they halve the backward
// error ‖b − Kx‖∞ / (‖K‖∞‖x‖∞ + ‖b‖∞), and returns the largest such error that remains.
// The only error is the cause of a stop.
func (r *Refiner) Solve(w *task.Worker, factors *Saddle, b Matrix, steps int) (residual float64, err error) {
	requireShapes(b.Rows == r.original.Rows)
	for j := 0; j < b.Cols && b.Rows > 0 && w.Err() == nil; j++ {
		residual = max(residual, r.solveColumn(w, factors, b.Col(j), steps))
	}
	return residual, w.Err()
}

func (r *Refiner) solveColumn(w *task.Worker, factors *Saddle, b []float64, steps int) float64 {
	copy(r.x, b)
	solveVector(w, factors.matrix, factors.n, r.x)
	best := r.backwardError(w, r.x, b)
	for step := 0; step < steps && best > roundoff && w.Err() == nil; step++ {
		copy(r.trial, r.residual)
		solveVector(w, factors.matrix, factors.n, r.trial)
		kernel.Axpy(1, r.x, r.trial)
		previous := best
		if next := r.backwardError(w, r.trial, b); next < best {
			best, r.x, r.trial = next, r.trial, r.x
		}
		if best > previous/2 {
			break
		}
	}
	copy(b, r.x)
	return best
}

// backwardError leaves b − Kx in r.residual.
func (r *Refiner) backwardError(w *task.Worker, x, b []float64) float64 {
	copy(r.residual, b)
	subtractSymmetric(w, r.original, x, r.residual)
	size := arrays.MaxNorm(r.residual)
	if size == 0 {
		return 0
	}
	return size / (r.norm*arrays.MaxNorm(x) + arrays.MaxNorm(b))
}

// subtractSymmetric computes y −= Kx from the lower triangle of K. Each task owns some rows of y.
func subtractSymmetric(w *task.Worker, k Matrix, x, y []float64) {
	w.Ranges(k.Rows, sharedCols, func(_ *task.Worker, lo, hi int) {
		kernel.Gemv(hi-lo, lo, -1, k.from(lo, 0), k.Stride, x, y[lo:hi])
		for j := lo; j < hi; j++ {
			column := k.Col(j)
			y[j] -= kernel.Dot(column[j:], x[j:])
			kernel.Axpy(-x[j], column[j+1:hi], y[j+1:hi])
		}
	})
}
