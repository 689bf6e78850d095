package ldl

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
)

// findRows computes each panel's rows: once to count them, and once to store them.
func (b *builder) findRows() {
	byRow := b.panelsByRow()
	if b.w.Err() != nil {
		return
	}
	count := make([]int, b.owned)
	b.walkRows(byRow, count, nil)
	total := 0
	for p := range count {
		b.panels[p].rows, b.panels[p].below = total, int32(count[p])
		count[p], total = total, total+count[p]
	}
	b.rows = memory.Make[int32](b.arena, total)
	b.walkRows(byRow, count, b.rows)
	for p := b.owned; p < len(b.panels); p++ {
		b.panels[p].below = int32(b.Order()) - b.panels[p].end()
	}
}

// panelsByRow lists, for each row of the permuted matrix, the panel of each of its entries.
func (b *builder) panelsByRow() *sparse.Matrix {
	a, inverse, panelOf := b.pattern, b.inverse, b.panelOf
	index := make([]int32, a.Entries())
	start := sortByList(b.w, a, b.Order(), func(lo, hi int, count []int) {
		for j, own := range inverse[lo:hi] {
			for _, i := range a.Pattern(lo + j) {
				count[max(own, inverse[i])]++
			}
		}
	}, func(lo, hi int, next []int) {
		for j, own := range inverse[lo:hi] {
			for e, i := range a.Pattern(lo + j) {
				if stoppedInColumn(b.w, e) {
					return
				}
				other := inverse[i]
				at := &next[max(own, other)]
				index[*at] = panelOf[min(own, other)]
				*at++
			}
		}
	})
	return &sparse.Matrix{Rows: len(b.panels), Cols: b.Order(), Start: start, Index: index}
}

// walkRows visits the rows of L in order. A panel passes its rows on to the next of its supernode,
// or else to the panel that holds its first one, so row i occurs on the chains of such panels that
// start at i's entries. Each occurrence in panel p advances next[p], after a store to rows[next[p]]
// unless rows is nil.
func (b *builder) walkRows(byRow *sparse.Matrix, next []int, rows []int32) {
	type link struct{ heir, lastRow int32 } // heir is 0 while it is unknown
	links := make([]link, b.owned)
	for p, isCut := range b.isCut {
		if isCut {
			links[p].heir = int32(p + 1)
		}
	}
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
