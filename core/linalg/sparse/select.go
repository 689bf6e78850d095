package sparse

import (
	"slices"

	"cantle/core/machine/arrays"
)

// Select returns the listed columns of a, with an empty one for a negative number. If moved is not nil, it gets
// the new position of each entry that is selected.
func (a *Matrix) Select(columns []int32, moved []int32) *Matrix {
	b := &Matrix{Rows: a.Rows, Cols: len(columns), Start: make([]int, len(columns)+1)}
	for k, j := range columns {
		if b.Start[k+1] = b.Start[k]; j >= 0 {
			b.Start[k+1] += a.Start[j+1] - a.Start[j]
		}
	}
	b.Index, b.Value = make([]int32, b.Entries()), make([]float64, b.Entries())
	for k, j := range columns {
		for p := b.Start[k]; p < b.Start[k+1]; p++ {
			q := a.Start[j] + p - b.Start[k]
			if b.Index[p], b.Value[p] = a.Index[q], a.Value[q]; moved != nil {
				moved[q] = int32(p)
			}
		}
	}
	return b
}

// Spread is the inverse of Select: it returns a matrix of the given width with a's columns at the listed places.
func (a *Matrix) Spread(places []int32, width int, moved []int32) *Matrix {
	return a.Select(arrays.Places(places, width), moved)
}

// ColumnsByPattern lists the columns that have entries, in the order of their patterns. Matrices that differ
// only in where those columns stand are the same once they are selected.
func (a *Matrix) ColumnsByPattern() (columns []int32) {
	for j := range a.Cols {
		if a.Start[j+1] > a.Start[j] {
			columns = append(columns, int32(j))
		}
	}
	slices.SortStableFunc(columns, func(i, j int32) int { return slices.Compare(a.Pattern(int(i)), a.Pattern(int(j))) })
	return columns
}

// Union returns the pattern of a + b, which may be a.
func (a *Matrix) Union(b *Matrix) *Matrix {
	if a.SamePattern(b) {
		return a
	}
	u := &Matrix{Rows: a.Rows, Cols: a.Cols, Start: make([]int, 1, a.Cols+1), Index: make([]int32, 0, a.Entries())}
	for j := range a.Cols {
		others := b.Pattern(j)
		for _, i := range a.Pattern(j) {
			for ; len(others) > 0 && others[0] <= i; others = others[1:] {
				if others[0] < i {
					u.Index = append(u.Index, others[0])
				}
			}
			u.Index = append(u.Index, i)
		}
		u.Index = append(u.Index, others...)
		u.Start = append(u.Start, len(u.Index))
	}
	return u
}

// On returns a on a pattern that holds its own, with zeros for the other entries.
func (a *Matrix) On(pattern *Matrix) *Matrix {
	if pattern.Entries() == a.Entries() {
		return pattern.WithValues(a.Value)
	}
	values := make([]float64, pattern.Entries())
	for j := range a.Cols {
		q := pattern.Start[j]
		for p := a.Start[j]; p < a.Start[j+1]; p++ {
			for pattern.Index[q] != a.Index[p] {
				q++
			}
			values[q] = a.Value[p]
		}
	}
	return pattern.WithValues(values)
}
