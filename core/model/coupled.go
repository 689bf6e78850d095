package model

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
)

// withCopies restates a scenario whose Q is over the first stage's columns and then its own. Each first-stage column
// that Q names gets a free copy after the scenario's columns, and after its rows one that ties the two. Any other
// input is returned as it is.
func (in *BlockInput) withCopies(arena *memory.Arena, first *Block) (*BlockInput, error) {
	n0, n, m := first.Columns(), in.Columns, in.Rows
	if in.Q == nil || n0 == 0 || in.Q.Rows != n0+n || in.Q.Cols != n0+n {
		return in, nil
	}
	plain, b, q := *in, new(Block), new(sparse.Matrix)
	plain.Q = nil
	if err := plain.Convert(nil, first, b); err != nil {
		return nil, err
	} else if err := in.Q.Convert(nil, QValue.String(), true, q); err != nil {
		return nil, err
	} else if err := arena.Check(8 * (b.bytes() + int64(n0+q.Entries())*bytesPerChange)); err != nil {
		return nil, err
	}
	var matrices [4]sparse.Triplets // Q, A, T and F
	place, named, copies := make([]int, n0+n), make([]bool, n0+n), 0
	for _, i := range q.Index {
		named[i] = true
	}
	for j := range place {
		if place[j] = j - n0; j < n0 && (q.Start[j] < q.Start[j+1] || named[j]) {
			matrices[1].Add(m+copies, n+copies, 1)
			matrices[2].Add(m+copies, j, -1)
			place[j], copies = n+copies, copies+1
		}
	}
	out := &BlockInput{Columns: n + copies, Rows: m + copies}
	for f, added := range [QValue]float64{Lower: math.Inf(-1), Upper: math.Inf(1)} {
		out.Vectors[f] = append(b.Array(Field(f)), slices.Repeat([]float64{added}, copies)...)
	}
	shapes := matrixShapes(out.Columns, out.Rows, first)
	for k, a := range [...]*sparse.Matrix{q, b.A, b.T, b.F} {
		if a == nil {
			continue
		}
		for j := range a.Cols {
			rows, values := a.Column(j)
			for e, i := range rows {
				if a == q {
					matrices[k].Add(max(place[i], place[j]), min(place[i], place[j]), values[e])
				} else {
					matrices[k].Add(int(i), j, values[e])
				}
			}
		}
		*[...]**MatrixInput{&out.Q, &out.A, &out.T, &out.F}[k] = asInput(matrices[k].Matrix(shapes[k][0], shapes[k][1]))
	}
	return out, nil
}

func asInput(a *sparse.Matrix) *MatrixInput {
	return &MatrixInput{a.Rows, a.Cols, arrays.Convert(make([]int64, len(a.Start)), a.Start), arrays.Convert(make([]int64, len(a.Index)), a.Index), a.Value}
}
