package session

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/model"
)

// transposeBytesPerEntry is an index and a value; each row has two starts.
const transposeBytesPerEntry, transposeBytesPerRow = 12, 16

// bordered returns the lower triangle of [K B; Bᵀ 0], or of K if there is no B.
func bordered(arena *memory.Arena, kIn, bIn *model.MatrixInput) (*sparse.Matrix, error) {
	k, b := new(sparse.Matrix), new(sparse.Matrix)
	if bIn == nil {
		return k, kIn.Convert(arena, "K", true, k)
	}
	if bIn.Rows != kIn.Rows {
		return nil, model.Invalid("B has %d rows, but K has %d", bIn.Rows, kIn.Rows)
	}
	order := kIn.Cols + bIn.Cols
	if order > sparse.MaxOrder {
		return nil, model.Invalid("K and B have %d columns together; the limit is %d", order, sparse.MaxOrder)
	}
	scratch := arena.Child()
	defer scratch.Release()
	if err := kIn.Convert(scratch, "K", true, k); err != nil {
		return nil, err
	}
	if err := bIn.Convert(scratch, "B", false, b); err != nil {
		return nil, err
	}
	if err := arena.Check(int64(b.Entries()*transposeBytesPerEntry + b.Rows*transposeBytesPerRow)); err != nil {
		return nil, err
	}
	return stack(arena, k, b.Transpose()), nil
}

// stack returns the square matrix [top 0; bottom 0].
func stack(arena *memory.Arena, top, bottom *sparse.Matrix) *sparse.Matrix {
	order, entries := top.Rows+bottom.Rows, top.Entries()+bottom.Entries()
	m := &sparse.Matrix{Rows: order, Cols: order, Start: memory.Make[int](arena, order+1),
		Index: memory.Make[int32](arena, entries)[:0], Value: memory.Make[float64](arena, entries+1)[:0]} // never nil
	for j := range order {
		if j < top.Cols {
			rows, values := top.Column(j)
			m.Index, m.Value = append(m.Index, rows...), append(m.Value, values...)
			rows, values = bottom.Column(j)
			for _, i := range rows {
				m.Index = append(m.Index, int32(top.Rows)+i)
			}
			m.Value = append(m.Value, values...)
		}
		m.Start[j+1] = len(m.Index)
	}
	return m
}

func checkPermutation(permutation []int64) ([]int32, error) {
	n := len(permutation)
	perm, seen := memory.Make[int32](nil, n), memory.Make[bool](nil, n)
	for k, index := range permutation {
		if index < 0 || index >= int64(n) {
			return nil, model.Invalid("permutation[%d] is %d, but K has order %d", k, index, n)
		}
		if seen[index] {
			return nil, model.Invalid("permutation[%d] is %d, which came before", k, index)
		}
		perm[k], seen[index] = int32(index), true
	}
	return perm, nil
}

func checkSigns(signs []int32) ([]int8, error) {
	narrow := memory.Make[int8](nil, len(signs))
	for k, sign := range signs {
		if sign != 1 && sign != -1 {
			return nil, model.Invalid("signs[%d] is %d, not 1 or -1", k, sign)
		}
		narrow[k] = int8(sign)
	}
	return narrow, nil
}
