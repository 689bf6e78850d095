package kkt

import (
	"cantle/core/linalg/order"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// NewNormal returns the block of an LP as the normal equations, without its dense columns, whatever
// they cost. Unlike the augmented system they are accurate however small Dy is. They will be
// factored about the given number of times. Only the workers' buffers are left to be allocated later.
func NewNormal(w *task.Worker, arena *memory.Arena, b *model.Block, factorizations float64) (_ *Block, err error) {
	defer memory.Recover(&err)
	m, err := newMatrix(w, arena, b)
	if err != nil {
		return nil, err
	}
	lengths := make([]int, m.Columns)
	for j := range lengths {
		lengths[j] = len(m.Pattern(j))
	}
	longest := longestSparse(lengths, m.Entries(), m.Order()-m.Columns)
	reduced, err := m.condense(w, arena, func(j int) bool { return lengths[j] <= longest })
	if err != nil {
		return nil, err
	}
	tree, err := order.Best(w, arena, reduced.Lower, 0, factorizations)
	if err != nil {
		return nil, err
	}
	analysis, err := (*Cache)(nil).Analyse(w, arena, &Form{m, reduced, tree})
	if err != nil {
		return nil, err
	}
	assembly, err := newAssembly(w, newOperator(w, arena, m, reduced))
	if err != nil {
		return nil, err
	}
	return analysis.blockOf(arena, assembly.operator, assembly)
}
