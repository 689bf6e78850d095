package arrowhead

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

func distinct(borders [][]int32) [][]int32 {
	return slices.CompactFunc(slices.SortedFunc(slices.Values(borders), slices.Compare), slices.Equal)
}

// unite returns the union of a's pattern and the cliques, whose indices stand at place in a, or nil if it
// has more than limit entries.
func unite(w *task.Worker, arena *memory.Arena, a *sparse.Matrix, cliques [][]int32, place []int32, limit int) (*sparse.Matrix, error) {
	members := &sparse.Matrix{Rows: a.Cols, Cols: len(cliques), Start: []int{0}, Index: slices.Concat(cliques...)}
	for k, clique := range cliques {
		members.Start = append(members.Start, members.Start[k]+len(clique))
	}
	arrays.Gather(members.Index, place, members.Index)
	membership := members.Transpose()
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
			add(members.Pattern(int(k)))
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
