package planted

import (
	"math/rand/v2"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/model"
)

// Shuffle returns a flat problem with its columns and rows in random order and without names,
// and the new index of each column and row.
func Shuffle(p *model.Problem, rng *rand.Rand) (shuffled *model.Problem, columns, rows []int) {
	b := p.First
	columns, rows = rng.Perm(b.Columns()), rng.Perm(b.Rows())
	var q, a sparse.Triplets
	for j, to := range columns {
		for k := b.Q.Start[j]; k < b.Q.Start[j+1]; k++ {
			other := columns[b.Q.Index[k]]
			q.Add(max(to, other), min(to, other), b.Q.Value[k])
		}
		for k := b.A.Start[j]; k < b.A.Start[j+1]; k++ {
			a.Add(rows[b.A.Index[k]], to, b.A.Value[k])
		}
	}
	first := &model.Block{Cost: moved(b.Cost, columns), Lower: moved(b.Lower, columns), Upper: moved(b.Upper, columns),
		RowLower: moved(b.RowLower, rows), RowUpper: moved(b.RowUpper, rows),
		Q: q.Matrix(len(columns), len(columns)), A: a.Matrix(len(rows), len(columns)), T: sparse.Zero(len(rows), 0)}
	shuffled = &model.Problem{Maximize: p.Maximize, Offset: p.Offset, First: first}
	if p.Blocks != nil {
		shuffled.Blocks = moved(p.Blocks, columns)
	}
	return shuffled, columns, rows
}

func moved[T any](values []T, to []int) []T {
	return arrays.Scatter(make([]T, len(values)), values, to)
}
