package ldl

import (
	"slices"
	"sort"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// mappedEntries is the number of entries whose places one task finds.
const mappedEntries = 1 << 15

// entryMap says where the entries of M go. It lists those of K and B tile by tile, and then
// those of E column by column.
type entryMap struct {
	start       []int // of each tile of L, and then the end of the last
	cornerStart []int // the same for the columns of E, within corner
	diagonal    []int // the place in Factor.values of each pivot
	source      []int // each entry's place in the caller's values
	target      []int // for the entries of K and B: the place in Factor.values
	corner      []int // for the entries of E: the row and the column, packed
}

// pack puts a row and a column into one number.
func pack(row, column int32) int { return int(column)<<32 | int(row) }

func unpack(packed int) (row, column int32) { return int32(packed), int32(packed >> 32) }

func (b *builder) mapEntries(w *task.Worker) {
	m := &b.entries
	start, places := b.sortEntries(w)
	if w.Err() != nil {
		return
	}
	tiles := len(b.tiles) - 1
	if b.owned < len(b.panels) {
		tiles = int(b.panels[b.owned].tile)
	}
	m.target, m.corner = places[:start[b.owned]], places[start[b.owned]:]
	m.start, m.diagonal = memory.Make[int](b.arena, tiles+1), memory.Make[int](b.arena, b.pivots)
	m.start[tiles], m.cornerStart = len(m.target), memory.Make[int](b.arena, b.border+1)
	for j := range m.cornerStart {
		m.cornerStart[j] = start[b.owned+j] - len(m.target)
	}

	cuts := []int{0}
	for k := 1; k <= b.owned; k++ {
		if from := cuts[len(cuts)-1]; k == b.owned || start[k]-start[from] >= mappedEntries {
			cuts = append(cuts, k)
		}
	}
	w.For(len(cuts)-1, func(w *task.Worker, i int) {
		position := task.Grown[positions](w, b.Order())
		for k := cuts[i]; k < cuts[i+1] && ((k-cuts[i])%pollInterval != 0 || w.Err() == nil); k++ {
			b.mapPanel(&b.panels[k], position, start[k], start[k+1])
		}
	})
}

// sortEntries lists the entries by the panels of L and then the columns of E. It sets their
// sources, and returns where each list starts, and their packed rows and columns.
func (b *builder) sortEntries(w *task.Worker) (start, places []int) {
	a, inverse, listOf := b.pattern, b.inverse, slices.Clone(b.panelOf)
	for j := range b.border {
		listOf[b.pivots+j] = int32(b.owned + j)
	}
	source, places := memory.Make[int](b.arena, a.Entries()), memory.Make[int](b.arena, a.Entries())
	start = sortByList(w, a, b.owned+b.border, func(lo, hi int, count []int) {
		for j, own := range inverse[lo:hi] {
			for _, i := range a.Pattern(lo + j) {
				count[listOf[min(own, inverse[i])]]++
			}
		}
	}, func(lo, hi int, next []int) {
		for j, own := range inverse[lo:hi] {
			first := a.Start[lo+j]
			for e, i := range a.Pattern(lo + j) {
				if stoppedInColumn(w, e) {
					return
				}
				other := inverse[i]
				at := &next[listOf[min(own, other)]]
				source[*at], places[*at] = first+e, pack(max(own, other), min(own, other))
				*at++
			}
		}
	})
	b.entries.source = source
	return start, places
}

// mapPanel turns the packed rows and columns of the entries [lo, hi) into places in p.
func (b *builder) mapPanel(p *panel, position []int32, lo, hi int) {
	m := &b.entries
	if m.start[p.tile] = lo; p.tiles > 1 {
		b.sortByTile(p, lo, hi)
	}
	b.locate(position, p, 0, int32(p.height()))
	for e, packed := range m.target[lo:hi] {
		row, column := unpack(packed)
		m.target[lo+e] = p.values + int(column-p.first)*int(p.stride) + int(position[row])
	}
	for j := range int(p.width) {
		m.diagonal[int(p.first)+j] = p.values + j*int(p.stride) + j
	}
}

// sortByTile is a counting sort of a panel's entries, which are still packed.
func (b *builder) sortByTile(p *panel, lo, hi int) {
	m, tiles := &b.entries, b.tiles[p.tile:p.tile+p.tiles]
	tileOf := func(packed int) int {
		row, _ := unpack(packed)
		// No tile may be copied: listUpdates is writing to their other fields.
		return sort.Search(len(tiles), func(t int) bool { return row < tiles[t].end })
	}
	places, sources, next := slices.Clone(m.target[lo:hi]), slices.Clone(m.source[lo:hi]), make([]int, len(tiles))
	for _, packed := range places {
		next[tileOf(packed)]++
	}
	for t, count := range next {
		m.start[int(p.tile)+t], next[t], lo = lo, lo, lo+count
	}
	for e, packed := range places {
		at := &next[tileOf(packed)]
		m.target[*at], m.source[*at] = packed, sources[e]
		*at++
	}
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
