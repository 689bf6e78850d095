package ldl

import (
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// tileRows is tall enough to repay packing the other operand of an update. It is more
	// than twice panelWidth, so that a diagonal block is never cut.
	tileRows = 576
	// tileWork is the least work, in flops, that is worth a tile of its own: some 50 µs.
	tileWork = 4e6
	// The whole work has tileShares shares, and a tile of about one share has shortTile rows or more.
	tileShares, shortTile = 64, 144
	// Sparse work is slower than its flops suggest. These are the flops that the dense product
	// does in the time of starting an update, and of scattering one of its entries.
	updateCost  = 1500
	scatterCost = 16
)

// tile is a run of a panel's rows. The first tile of a panel holds the diagonal block.
type tile struct {
	updates int   // where its list starts in Analysis.updates
	lo, hi  int32 // its rows, counted from the top of the panel
	panel   int32
	end     int32 // the row of M that follows its last
}

// update is the product L[rows] D L[columns]ᵀ of one source panel that falls into one tile.
// The two ranges count within the source's rows below its diagonal block.
type update struct {
	source       int32
	column, cols int32
	row, rows    int32
}

func (an *Analysis) updatesOf(t int32) []update {
	return an.updates[an.tiles[t].updates:an.tiles[t+1].updates]
}

// eachTarget calls visit for each run rows[lo:hi] of a source's rows that are the columns of
// one target panel, sources ascending.
func (b *builder) eachTarget(visit func(source, target int32, rows []int32, lo, hi int)) {
	for source := range int32(b.owned) {
		if source%pollInterval == 0 && b.w.Err() != nil {
			return
		}
		rows := b.rowsBelow(&b.panels[source])
		for lo, hi := 0, 0; lo < len(rows); lo = hi {
			target := b.panelOf[rows[lo]]
			for end := b.panels[target].end(); hi < len(rows) && rows[hi] < end; {
				hi++
			}
			visit(source, target, rows, lo, hi)
		}
	}
}

// updateWork returns the cost of an update of so many entries from a source of the given width.
func updateWork(entries float64, width int32) float64 {
	return updateCost + entries*float64(scatterCost+2*width)
}

// cutTiles estimates each panel's work, and cuts the panels that are both tall and costly.
func (b *builder) cutTiles() {
	b.work = make([]float64, len(b.panels))
	b.eachTarget(func(source, target int32, rows []int32, lo, hi int) {
		b.work[target] += updateWork(float64(hi-lo)*float64(len(rows)-(lo+hi-1)/2), b.panels[source].width)
	})
	b.tiles = make([]tile, 0, len(b.panels)+1)
	for k := range b.panels {
		p := &b.panels[k]
		b.work[k] += updateCost + float64(p.height())*float64(p.width)*float64(scatterCost+p.width)
	}
	share := max(tileWork, arrays.Sum(b.work)/tileShares)
	for k := range b.panels {
		p := &b.panels[k]
		p.tile = int32(len(b.tiles))
		top, step := p.tileHeights(b.work[k], share)
		for lo, hi := 0, top; lo < p.height(); lo, hi = hi, hi+step {
			p.tiles++
			t := tile{lo: int32(lo), hi: int32(min(hi, p.height())), panel: int32(k)}
			if t.end = p.first + t.hi; k < b.owned && t.hi > p.width {
				t.end = b.rowsBelow(p)[t.hi-p.width-1] + 1
			}
			memory.RequireIndex(len(b.tiles)+1, "tiles in one factor")
			b.tiles = append(b.tiles, t)
		}
	}
	b.tiles = append(b.tiles, tile{})
}

// tileHeights returns the heights of p's first tile and of its others. A panel with two shares of
// the whole work would hold up other threads, so its diagonal block is a tile, and the rest are short.
func (p *panel) tileHeights(work, share float64) (top, step int) {
	if work >= 2*share && p.below >= shortTile/2 {
		pieces := max(task.Pieces(int(p.below), tileRows), min(int(p.below)/shortTile, int(work/share)-1))
		return kernel.RoundUp(int(p.width), lineLength), kernel.RoundUp(task.Pieces(int(p.below), pieces), kernel.RowMultiple)
	}
	pieces := min(task.Pieces(p.height(), tileRows), 1+int(work/tileWork))
	step = kernel.RoundUp(task.Pieces(p.height(), pieces), lineLength)
	return step, step
}

// listUpdates gives each tile its updates, sources ascending.
func (b *builder) listUpdates() {
	next := make([]int, len(b.tiles))
	b.eachUpdate(func(t int32, _ update) { next[t]++ })
	total := 0
	for t, count := range next {
		b.tiles[t].updates, next[t], total = total, total, total+count
	}
	b.updates = records[update](b.arena, total)
	b.eachUpdate(func(t int32, u update) {
		b.updates[next[t]] = u
		next[t]++
	})
}

func (b *builder) eachUpdate(visit func(t int32, u update)) {
	b.eachTarget(func(source, target int32, rows []int32, lo, hi int) {
		p := &b.panels[target]
		for t, row := p.tile, lo; row < len(rows); t++ {
			count := len(rows) - row
			if t < p.tile+p.tiles-1 {
				count, _ = slices.BinarySearch(rows[row:], b.tiles[t].end)
			}
			if count > 0 {
				visit(t, update{source: source, column: int32(lo), cols: int32(hi - lo), row: int32(row), rows: int32(count)})
			}
			row += count
		}
	})
}
