package ldl

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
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
	arrays.Invert(b.inverse, b.perm)
	b.panels = make([]panel, 0, len(f.nodes)+len(f.perm)/(panelWidth/2)+1)
	firstPanel, first := make([]int32, len(f.nodes)+1), int32(0)
	for s, node := range f.nodes {
		b.cutColumns(first, first+node.width)
		first += node.width
		firstPanel[s+1] = int32(len(b.panels))
	}
	b.owned = len(b.panels)
	b.cutColumns(first, int32(b.Order()))

	b.parent, b.isCut = make([]int32, b.owned), make([]bool, b.owned)
	for s, node := range f.nodes {
		last := firstPanel[s+1] - 1
		for p := firstPanel[s]; p < last; p++ {
			b.parent[p], b.isCut[p] = p+1, true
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
		arrays.Fill(b.panelOf[first:first+width], int32(len(b.panels)))
		b.panels = append(b.panels, panel{first: first, width: width})
		first += width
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
		memory.RequireIndex(stride, "rows, with their padding, in one factor")
		p.values, p.stride = b.stored, int32(stride)
		b.stored += stride * int(p.width)
		for count := int64(p.below) + 1; count <= int64(p.height()); count++ {
			b.nonzeros += count
			b.flops += float64(count * count)
		}
	}
}
