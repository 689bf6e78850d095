package kkt

import (
	"math"

	"cantle/core/dense"
	"cantle/core/ldl"
	"cantle/core/memory"
	"cantle/core/order"
	"cantle/core/sparse"
	"cantle/core/task"
)

// concavityAllowed is the most negative eigenvalue that passes, in Q scaled to a unit diagonal.
// A singular Q that was written with six or seven digits has such eigenvalues.
const concavityAllowed = 1e-4

// Concave returns a column at which sign·Q, given by its lower triangle, proves not to be
// positive semidefinite, or −1 if it is.
func Concave(w *task.Worker, arena *memory.Arena, q *sparse.Matrix, sign float64) (column int, err error) {
	root := make([]float64, q.Cols)
	for j := range q.Cols {
		if p := q.Find(j, j); p >= 0 {
			if root[j] = math.Sqrt(sign * q.Value[p]); math.IsNaN(root[j]) {
				return j, nil
			}
		}
	}
	var unit sparse.Triplets
	offDiagonal := make([]float64, q.Cols)
	for j := range q.Cols {
		unit.Add(j, j, 1+concavityAllowed)
		rows, values := q.Column(j)
		for k, i := range rows {
			if int(i) == j || values[k] == 0 {
				continue
			}
			value := sign * values[k] / root[i] / root[j]
			if !(math.Abs(value) <= 1+concavityAllowed) {
				return j, nil
			}
			unit.Add(int(i), j, value)
			offDiagonal[i] += math.Abs(value)
			offDiagonal[j] += math.Abs(value)
		}
	}
	for _, sum := range offDiagonal {
		if sum > 1+concavityAllowed { // not diagonally dominant
			return firstBadPivot(w, arena, unit.Matrix(q.Cols, q.Cols))
		}
	}
	return -1, nil
}

func firstBadPivot(w *task.Worker, arena *memory.Arena, a *sparse.Matrix) (column int, err error) {
	arena = arena.Child()
	defer arena.Release()
	tree, err := order.Best(w, a, 0, 1)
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
	signs := make([]int8, a.Cols)
	for j := range signs {
		signs[j] = 1
	}
	// A huge replacement cuts the bad column off, so that the rest does not overflow.
	perturbed, err := factor.FactorSigned(w, a.Value, signs, dense.Repair{Replacement: 1e100})
	if err != nil || perturbed == 0 {
		return -1, err
	}
	return factor.FirstPerturbed(), nil
}
