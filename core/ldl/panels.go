package ldl

import (
	"cantle/core/kernel"
	"cantle/core/memory"
	"cantle/core/sparse"
	"cantle/core/task"
)

const (
	// panelWidth is wide enough for the dense product to run at full speed, and narrow enough
	// that the serial work on a diagonal block stays short.
	panelWidth = 240
	_          = uint(kernel.NarrowColumns - panelWidth) // an update may reach all of a panel's columns
	// lineLength is the number of values in a cache line.
	lineLength = 8
	// Columns of paddedHeight rows or more start on a cache line, at little cost in space.
	paddedHeight = 96
	// Columns a multiple of conflictStride apart would compete for a few cache sets.
	conflictStride = 128
	// pollInterval is the number of rows or panels that the analysis handles between looks at Worker.Err.
	pollInterval = 1024
)

// formPanels cuts the supernodes, and then the border, into panels.
func (b *builder) formPanels(f forest) {
	b.perm = memory.Make[int32](b.arena, len(f.perm))
	copy(b.perm, f.perm)
	b.inverse, b.panelOf = memory.Make[int32](b.arena, len(f.perm)), make([]int32, len(f.perm))
	for position, index := range b.perm {
		b.inverse[index] = int32(position)
	}
	b.panels = make([]panel, 0, len(f.nodes)+len(f.perm)/(panelWidth/2)+1)
	firstPanel, first := make([]int32, len(f.nodes)+1), int32(0)
	for s, node := range f.nodes {
		b.cutColumns(first, first+node.width)
		first += node.width
		firstPanel[s+1] = int32(len(b.panels))
	}
	b.owned = len(b.panels)
	b.cutColumns(first, int32(b.Order()))

	b.parent = make([]int32, b.owned)
	for s, node := range f.nodes {
		last := firstPanel[s+1] - 1
		for p := firstPanel[s]; p < last; p++ {
			b.parent[p] = p + 1
		}
		if b.parent[last] = -1; node.parent >= 0 {
			b.parent[last] = firstPanel[node.parent]
		}
	}
}

// cutColumns appends panels of nearly equal width that cover the positions [first, end).
func (b *builder) cutColumns(first, end int32) {
	for first < end {
		rest := int(end - first)
		width := int32(min(rest, kernel.RoundUp(task.Pieces(rest, task.Pieces(rest, panelWidth)), lineLength)))
		if cut := first + width; cut < end && b.partner != nil && int(cut) < b.pivots && b.partner[b.perm[cut]] == b.perm[cut-1] {
			width--
		}
		for j := range width {
			b.panelOf[first+j] = int32(len(b.panels))
		}
		b.panels = append(b.panels, panel{first: first, width: width})
		first += width
	}
}

// findRows computes each panel's rows: once to count them, and once to store them in arena.
func (b *builder) findRows(arena *memory.Arena) {
	byRow := b.panelsByRow()
	count := make([]int, b.owned)
	b.walkRows(byRow, count, nil)
	total := 0
	for p := range count {
		b.panels[p].rows, b.panels[p].below = total, int32(count[p])
		count[p], total = total, total+count[p]
	}
	b.arena.Require(4 * int64(total))
	b.rows = memory.Make[int32](arena, total)
	b.walkRows(byRow, count, b.rows)
	for p := b.owned; p < len(b.panels); p++ {
		b.panels[p].below = int32(b.Order()) - b.panels[p].end()
	}
}

// panelsByRow lists, for each row of the permuted matrix, the panel of each of its entries.
func (b *builder) panelsByRow() *sparse.Matrix {
	a, n := b.pattern, b.Order()
	start, index := make([]int, n+2), make([]int32, a.Entries())
	for j, column := range b.inverse {
		for _, i := range a.Pattern(j) {
			start[max(column, b.inverse[i])+2]++
		}
	}
	for i := range n {
		start[i+2] += start[i+1]
	}
	for j, column := range b.inverse {
		for _, i := range a.Pattern(j) {
			at := &start[max(column, b.inverse[i])+1]
			index[*at] = b.panelOf[min(column, b.inverse[i])]
			*at++
		}
	}
	return &sparse.Matrix{Rows: len(b.panels), Cols: n, Start: start[:n+1], Index: index}
}

// walkRows visits the rows of L in order. A panel passes its rows on to the panel that holds
// its first one, so row i occurs on the chains of such panels that start at i's entries. Each
// occurrence in panel p advances next[p], after a store to rows[next[p]] unless rows is nil.
func (b *builder) walkRows(byRow *sparse.Matrix, next []int, rows []int32) {
	type link struct{ heir, lastRow int32 } // heir is 0 while the panel has no rows
	links := make([]link, b.owned)
	for i := range int32(byRow.Cols) {
		if i%pollInterval == 0 && b.w.Err() != nil {
			return
		}
		own := min(b.panelOf[i], int32(b.owned))
		for _, p := range byRow.Pattern(int(i)) {
			for ; p < own && links[p].lastRow != i; p = links[p].heir {
				if links[p].lastRow = i; links[p].heir == 0 {
					links[p].heir = own
				}
				if rows != nil {
					rows[next[p]] = i
				}
				next[p]++
			}
		}
	}
}

// placeValues gives each panel its place in a factor's value array, and counts entries and flops.
func (b *builder) placeValues() {
	for k := range b.panels[:b.owned] {
		p := &b.panels[k]
		stride := p.height()
		if stride >= paddedHeight && p.width > 1 {
			b.stored, stride = kernel.RoundUp(b.stored, lineLength), kernel.RoundUp(stride, lineLength)
			if stride%conflictStride == 0 {
				stride += lineLength
			}
		}
		p.values, p.stride = b.stored, int32(stride)
		b.stored += stride * int(p.width)
		for count := int64(p.below) + 1; count <= int64(p.height()); count++ {
			b.nonzeros += count
			b.flops += float64(count * count)
		}
	}
}
