package kkt

import (
	"math"
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/ldl"
	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// The most negative eigenvalues that Q may have, once scaled to a unit diagonal.
const (
	// Rounding is what a computed Q that is singular may have.
	Rounding = 1e-10
	// Truncation is what it may have after it was written with six or seven digits.
	Truncation = 1e-4
)

// Concave returns a column at which sign·Q, given by its lower triangle, proves to have an
// eigenvalue below −allowed, or −1 if it has none.
func Concave(w *task.Worker, arena *memory.Arena, q *sparse.Matrix, sign, allowed float64) (column int, err error) {
	if q.Entries() == 0 {
		return -1, nil
	}
	// A diagonal entry this small beside the largest of Q is taken for a rounded zero.
	floor := max(allowed*1e-10*kernel.Largest(q.Value), math.SmallestNonzeroFloat64)
	const bytesPerEntry = 24 // of the scaled copy, and of the vectors
	if err := arena.Check(bytesPerEntry * int64(2*q.Cols+q.Entries())); err != nil {
		return 0, err
	}
	root := make([]float64, q.Cols)
	for j := range q.Cols {
		diagonal := 0.0
		if p := q.Find(j, j); p >= 0 {
			diagonal = sign * q.Value[p]
		}
		if root[j] = math.Sqrt(max(diagonal, floor)); diagonal < -floor {
			return j, nil
		}
	}
	offDiagonal := make([]float64, q.Cols)
	for j := range q.Cols {
		if j%pollIndices == 0 && w.Err() != nil {
			return 0, w.Err()
		}
		rows, values := q.Column(j)
		for k, i := range rows {
			if int(i) == j || values[k] == 0 {
				continue
			}
			value := sign * values[k] / root[i] / root[j]
			if !(math.Abs(value) <= 1+allowed) {
				return j, nil
			}
			offDiagonal[i] += math.Abs(value)
			offDiagonal[j] += math.Abs(value)
		}
	}
	if slices.Max(offDiagonal) > 1+allowed { // not diagonally dominant
		return firstBadPivot(w, arena, scaledToUnit(q, sign, root, 1+allowed))
	}
	return -1, nil
}

// scaledToUnit returns sign·Q divided on both sides by root, without its zeros and with the given diagonal.
func scaledToUnit(q *sparse.Matrix, sign float64, root []float64, diagonal float64) *sparse.Matrix {
	room := q.Cols + q.Entries()
	unit := &sparse.Matrix{Rows: q.Cols, Cols: q.Cols, Start: make([]int, q.Cols+1), Index: make([]int32, 0, room), Value: make([]float64, 0, room)}
	for j := range q.Cols {
		unit.Index, unit.Value = append(unit.Index, int32(j)), append(unit.Value, diagonal)
		rows, values := q.Column(j)
		for k, i := range rows {
			if int(i) != j && values[k] != 0 {
				unit.Index, unit.Value = append(unit.Index, i), append(unit.Value, sign*values[k]/root[i]/root[j])
			}
		}
		unit.Start[j+1] = len(unit.Index)
	}
	return unit
}

func firstBadPivot(w *task.Worker, arena *memory.Arena, a *sparse.Matrix) (column int, err error) {
	arena = arena.Child()
	defer arena.Release()
	if err := arena.Check(order.HeapBytes(a.Cols, a.Entries())); err != nil {
		return 0, err
	}
	tree, err := order.Best(w, arena, a, 0, 1)
	if err != nil {
		return 0, err
	}
	analysis, err := ldl.Analyse(w, arena, a, tree)
	if err != nil {
		return 0, err
	}
	factor, err := analysis.NewFactor(arena)
	if err != nil {
		return 0, err
	}
	signs := slices.Repeat([]int8{1}, a.Cols)
	// A huge replacement cuts the bad column off, so that the rest does not overflow.
	perturbed, err := factor.FactorSigned(w, a.Value, signs, dense.Repair{Replacement: 1e100})
	if err != nil || perturbed == 0 {
		return -1, err
	}
	return factor.FirstPerturbed(), nil
}
