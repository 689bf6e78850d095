package kkt

import (
	"math"

	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/order"
	"cantle/core/task"
)

// NewNormal returns the block of an LP as the normal equations, without its dense columns, whatever
// they cost. Unlike the augmented system they are accurate however small Dy is. They will be
// factored about the given number of times.
func NewNormal(w *task.Worker, arena *memory.Arena, b *model.Block, factorizations float64) (*Block, error) {
	m, _ := NewMatrix(b)
	lengths := make([]int, m.Columns)
	for j := range lengths {
		lengths[j] = len(m.Pattern(j))
	}
	longest, products := longestSparse(lengths, m.Entries())
	if err := arena.Check(order.HeapBytes(m.Order(), m.Entries()+int(min(products, math.Pow(float64(b.Rows()), 2)/2)))); err != nil {
		return nil, err
	}
	reduced := m.condense(w, func(j int) bool { return lengths[j] <= longest })
	tree, err := order.Best(w, reduced.Lower, 0, factorizations)
	if err != nil {
		return nil, err
	}
	analysis, err := (*Cache)(nil).Analyse(w, arena, &Form{m, reduced, tree})
	if err != nil {
		return nil, err
	}
	return analysis.newBlock(w, arena, m.Value)
}
