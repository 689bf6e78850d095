package order

import (
	"math/bits"

	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// leafBuilder cuts out of a large graph a few vertices, with their other neighbours as the halo.
type leafBuilder struct {
	graph
	names []int32 // the vertices' numbers in the large graph
	table []int32 // their numbers here, hashed by name, so that storage follows the leaf's size
	shift int
	next  []int
	order []int32
}

// orderLeaf sorts vertices greedily. All their other neighbours in g must be eliminated later.
func (s *scratch) orderLeaf(w *task.Worker, g *graph, vertices []int32) error {
	leaf := &s.leaf
	leaf.build(g, vertices)
	leaf.order = resize(leaf.order, len(vertices))
	if err := s.quotient.order(w, &leaf.graph, leastDegree, leaf.order[:0]); err != nil {
		return err
	}
	arrays.Gather(vertices, leaf.names, leaf.order)
	return nil
}

func (b *leafBuilder) build(g *graph, vertices []int32) {
	entries := 0
	for _, v := range vertices {
		entries += g.degree(v)
	}
	width := min(bits.Len(uint(min(len(vertices)+entries, g.order())))+1, 32)
	b.table, b.shift = refill(b.table, 1<<width, none), 32-width
	b.names, b.weight, b.pivots = b.names[:0], b.weight[:0], len(vertices)
	for _, v := range vertices {
		b.number(v)
	}
	b.start, b.adjacent = append(b.start[:0], 0), resize(b.adjacent, 2*entries)[:0]
	for _, v := range vertices {
		for _, u := range g.neighbours(v) {
			b.adjacent = append(b.adjacent, b.number(u))
		}
		b.start = append(b.start, len(b.adjacent))
	}
	for _, v := range b.names {
		b.weight = append(b.weight, g.weight[v])
	}
	b.listHalo()
}

// number returns the leaf's number for the named vertex, a new one if need be.
func (b *leafBuilder) number(name int32) int32 {
	for slot := int(uint32(name) * scatter >> b.shift); ; slot = (slot + 1) & (len(b.table) - 1) {
		v := b.table[slot]
		if v == none {
			v = int32(len(b.names))
			b.table[slot], b.names = v, append(b.names, name)
		}
		if b.names[v] == name {
			return v
		}
	}
}

// listHalo adds the halo's lists, which mirror the pivots'.
func (b *leafBuilder) listHalo() {
	b.next = refill(b.next, len(b.names), 0)
	for _, u := range b.adjacent {
		b.next[u]++
	}
	for v := b.pivots; v < len(b.names); v++ {
		b.start = append(b.start, b.start[v]+b.next[v])
		b.next[v] = b.start[v]
	}
	b.adjacent = b.adjacent[:b.start[len(b.names)]]
	for v := range int32(b.pivots) {
		for _, u := range b.neighbours(v) {
			if int(u) >= b.pivots {
				b.adjacent[b.next[u]] = v
				b.next[u]++
			}
		}
	}
}
