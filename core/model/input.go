package model

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
)

// MatrixInput is a caller's matrix in compressed sparse column form, of which nothing is
// trusted but that Start has Cols+1 elements. Rows may be unsorted or repeated.
type MatrixInput struct {
	Rows, Cols   int
	Start, Index []int64
	Value        []float64 // nil in a bare pattern
}

// CountEntries checks the column starts of the matrix called name, and returns the last.
func CountEntries(name string, start []int64) (int, error) {
	if start[0] != 0 {
		return 0, Invalid("%s.start[0] is %d, not 0: indices are zero-based", name, start[0])
	}
	for j := 1; j < len(start); j++ {
		if start[j] < start[j-1] {
			return 0, Invalid("%s.start[%d] is %d, below start[%d] = %d", name, j, start[j], j-1, start[j-1])
		}
	}
	return int(start[len(start)-1]), nil
}

// Convert overwrites a with the input, checked, sorted and with duplicates summed. It reuses
// a's arrays where they are long enough. Of a symmetric matrix the input holds either
// triangle, and a gets the lower one.
func (in *MatrixInput) Convert(arena *memory.Arena, name string, symmetric bool, a *sparse.Matrix) (err error) {
	defer memory.Recover(&err)
	entries, err := CountEntries(name, in.Start)
	if err != nil {
		return err
	}
	if symmetric && in.Rows != in.Cols {
		return Invalid("%s is %d × %d, not square", name, in.Rows, in.Cols)
	}
	upper, err := in.checkEntries(name, symmetric)
	if err != nil {
		return err
	}
	a.Rows, a.Cols = in.Rows, in.Cols
	a.Start, a.Index, a.Value = resize(arena, a.Start, in.Cols+1), resize(arena, a.Index, entries), resize(arena, a.Value, entries)
	if upper {
		in.copyTransposed(a)
	} else {
		in.copyPlain(a)
	}
	a.SortAndSum()
	for k, value := range a.Value {
		if !kernel.Finite(value) { // each term was finite
			return Invalid("the duplicates of %s sum to %v", entryName(name, a, k), value)
		}
	}
	return nil
}

// checkEntries also reports whether a symmetric matrix is given as its upper triangle.
func (in *MatrixInput) checkEntries(name string, symmetric bool) (upper bool, err error) {
	var above, below [2]int64 // an entry on each side, or (0, 0)
	for j := range int64(in.Cols) {
		for k := in.Start[j]; k < in.Start[j+1]; k++ {
			switch i := in.Index[k]; {
			case i < 0 || i >= int64(in.Rows):
				return false, Invalid("%s.index[%d] is %d, in column %d, but there are %d rows", name, k, i, j, in.Rows)
			case in.Value != nil && !kernel.Finite(in.Value[k]):
				return false, Invalid("%s.value[%d] is %v, at (%d, %d)", name, k, in.Value[k], i, j)
			case i < j:
				above = [2]int64{i, j}
			case i > j:
				below = [2]int64{i, j}
			}
		}
	}
	upper = symmetric && above[1] > 0
	if upper && below[0] > 0 {
		return false, Invalid("%s has entries on both sides of the diagonal, at (%d, %d) and (%d, %d): give one triangle",
			name, below[0], below[1], above[0], above[1])
	}
	return upper, nil
}

func (in *MatrixInput) copyPlain(a *sparse.Matrix) {
	arrays.Convert(a.Start, in.Start)
	arrays.Convert(a.Index, in.Index[:len(a.Index)])
	clear(a.Value[copy(a.Value, in.Value):])
}

// copyTransposed fills each column from its end, so that Start needs no second copy.
func (in *MatrixInput) copyTransposed(a *sparse.Matrix) {
	clear(a.Start)
	clear(a.Value)
	for _, i := range in.Index[:len(a.Index)] {
		a.Start[i]++
	}
	arrays.Accumulate(a.Start)
	for j := in.Cols - 1; j >= 0; j-- {
		for k := in.Start[j+1] - 1; k >= in.Start[j]; k-- {
			next := &a.Start[in.Index[k]]
			*next--
			a.Index[*next] = int32(j)
			if in.Value != nil {
				a.Value[*next] = in.Value[k]
			}
		}
	}
}

// resize returns n elements, never nil, in the storage of s if they fit.
func resize[T memory.Element](arena *memory.Arena, s []T, n int) []T {
	switch {
	case n > cap(s):
		return memory.Make[T](arena, n)
	case s == nil:
		return []T{}
	}
	return s[:n]
}
