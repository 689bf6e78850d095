package ldl

import (
	"fmt"
	"slices"

	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Prepare orders and analyses a matrix that will be factored about the given number of times.
//
// perm, unless nil, is the caller's order: perm[k] is the index eliminated k-th. It lists K's
// indices, and may go on with the border's, in place. Otherwise indices whose diagonal entry is
// too small (if a has no values: absent) are paired for FactorPivoted, and the best order is sought.
func Prepare(w *task.Worker, arena *memory.Arena, a *sparse.Matrix, border int, perm []int32, factorizations float64) (*Analysis, error) {
	if a.Rows != a.Cols || border < 0 || border > a.Cols {
		return nil, fmt.Errorf("a %d×%d matrix cannot be symmetric with a border of %d", a.Rows, a.Cols, border)
	}
	if err := arena.Check(order.HeapBytes(a.Cols, a.Entries())); err != nil {
		return nil, err
	}
	if perm != nil {
		full, err := completePermutation(perm, a.Cols-border, a.Cols)
		if err != nil {
			return nil, err
		}
		tree, err := order.Given(w, a, full, border)
		if err != nil {
			return nil, err
		}
		return Analyse(w, arena, a, tree)
	}
	partner, err := order.Pairs(w, a, border)
	if err != nil {
		return nil, err
	}
	var tree *order.Tree
	if slices.ContainsFunc(partner, func(other int32) bool { return other >= 0 }) {
		tree, err = order.BestPaired(w, arena, a, partner, border, factorizations)
	} else {
		partner = nil
		tree, err = order.Best(w, arena, a, border, factorizations)
	}
	if err != nil {
		return nil, err
	}
	return analyse(w, arena, a, tree, partner)
}

// completePermutation checks a caller's permutation, and extends it over the border.
func completePermutation(perm []int32, pivots, n int) ([]int32, error) {
	if len(perm) != pivots && len(perm) != n {
		return nil, fmt.Errorf("the permutation has %d elements, and %d indices are eliminated", len(perm), pivots)
	}
	full, seen := arrays.Identity[int32](n), make([]bool, pivots)
	copy(full, perm)
	for k := range full {
		switch index := int(full[k]); {
		case k >= pivots:
			if index != k {
				return nil, fmt.Errorf("permutation[%d] is %d, but the border must stay in place", k, index)
			}
		case index < 0 || index >= pivots:
			return nil, fmt.Errorf("permutation[%d] is %d, which is not in [0, %d)", k, index, pivots)
		case seen[index]:
			return nil, fmt.Errorf("permutation[%d] repeats the index %d", k, index)
		default:
			seen[index] = true
		}
	}
	return full, nil
}
