package ldl

import (
	"cantle/core/memory"
	"cantle/core/order"
)

// entryMap says where the entries of M go. It lists them by columns of the permuted matrix,
// rows ascending.
type entryMap struct {
	start     []int   // of each column
	diagonal  []int   // the place in Factor.values of each pivot
	source    []int   // each entry's place in the caller's values
	target    []int   // for the entries of K and B: the place in Factor.values
	borderRow []int32 // for the entries of E, which come last: the row
}

func (b *builder) mapEntries() {
	lower, source := order.Permute(b.pattern, b.inverse)
	eliminated := lower.Start[b.pivots]
	m := entryMap{
		start:     memory.Make[int](b.arena, len(lower.Start)),
		diagonal:  memory.Make[int](b.arena, b.pivots),
		source:    memory.Make[int](b.arena, len(source)),
		target:    memory.Make[int](b.arena, eliminated),
		borderRow: memory.Make[int32](b.arena, len(source)-eliminated),
	}
	copy(m.start, lower.Start)
	copy(m.source, source)
	copy(m.borderRow, lower.Index[eliminated:])

	position := make([]int32, b.Order())
	for k := range b.panels[:b.owned] {
		p := &b.panels[k]
		b.locate(position, p, 0, int32(p.height()))
		for j := range int(p.width) {
			column, top := int(p.first)+j, p.values+j*int(p.stride)
			m.diagonal[column] = top + j
			for e := lower.Start[column]; e < lower.Start[column+1]; e++ {
				m.target[e] = top + int(position[lower.Index[e]])
			}
		}
	}
	b.entries = m
}

// locate records in position where p's columns, and its rows [lo, hi), stand within p.
func (an *Analysis) locate(position []int32, p *panel, lo, hi int32) {
	for j := range p.width {
		position[p.first+j] = j
	}
	lo = max(lo, p.width)
	for k, row := range an.rowsBelow(p)[lo-p.width : hi-p.width] {
		position[row] = lo + int32(k)
	}
}
