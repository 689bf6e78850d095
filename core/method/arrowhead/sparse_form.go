package arrowhead

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
)

func distinct(borders [][]int32) [][]int32 {
	return slices.CompactFunc(slices.SortedFunc(slices.Values(borders), slices.Compare), slices.Equal)
}

// sparseForm orders the first stage's matrix with a clique for each border. Unless it is forced,
// it returns nil if those fill much of a dense C of the given order.
func sparseForm(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, whole *kkt.Matrix, borders [][]int32, touched []bool, forced bool, order int) (*kkt.Form, error) {
	limit := math.MaxInt32
	if !forced {
		limit = min(limit, whole.Entries()+int(fullestSparse*float64(order)*float64(order)))
	}
	pattern, err := unite(w, arena, whole.Matrix, borders, limit)
	if pattern == nil {
		return nil, err
	}
	// A pivot with terms from the scenarios may need repair, which a condensed one does not get.
	return cache.Choose(w, arena, &kkt.Matrix{Matrix: pattern, Columns: whole.Columns}, 1, func(j int) bool { return !touched[j] })
}

// unite returns the union of a's pattern and the cliques, or nil if it has more than limit entries.
func unite(w *task.Worker, arena *memory.Arena, a *sparse.Matrix, cliques [][]int32, limit int) (*sparse.Matrix, error) {
	membership := &sparse.Matrix{Rows: a.Cols, Cols: len(cliques), Start: []int{0}, Index: slices.Concat(cliques...)}
	for k, clique := range cliques {
		membership.Start = append(membership.Start, membership.Start[k]+len(clique))
	}
	membership = membership.Transpose()
	union, mark, checked := &sparse.Matrix{Rows: a.Rows, Cols: a.Cols, Start: []int{0}}, make([]int, a.Rows), 0
	for j := range a.Cols {
		add := func(rows []int32) {
			for _, i := range rows {
				if mark[i] != j+1 {
					mark[i], union.Index = j+1, append(union.Index, i)
				}
			}
		}
		add(a.Pattern(j))
		for _, k := range membership.Pattern(j) {
			add(cliques[k])
		}
		slices.Sort(union.Index[union.Start[j]:])
		size := len(union.Index)
		if union.Start = append(union.Start, size); size > limit || w.Err() != nil {
			return nil, w.Err()
		}
		if size > 2*checked {
			if err := arena.Check(2 * bytesPerEntry * int64(size)); err != nil {
				return nil, err
			}
			checked = size
		}
	}
	return union, nil
}
