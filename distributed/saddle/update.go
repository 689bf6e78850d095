package saddle

import (
	"sort"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

const (
	// A tile's rows of the left operand stay in the second-level cache while tileCols rows of
	// the right one pass by. A tile takes a millisecond or two.
	tileRows = 8 * kernel.RowMultiple
	tileCols = 5 * tileRows
	// strip is the finest cut that a packed operand allows.
	strip = kernel.RowMultiple
)

// update subtracts left·rightᵀ from this rank's entries after the panel, on every rounds-th
// tile from number round on. In the local array the diagonal is a staircase.
func (p *panel) update(w *task.Worker, round, rounds int) {
	down, across := task.Pieces(len(p.myRows), tileRows), task.Pieces(len(p.myCols), tileCols)
	w.For(task.Pieces(down*across-round, rounds), func(w *task.Worker, k int) {
		if tile := round + k*rounds; w.Err() == nil {
			top, lo := tile%down*tileRows, tile/down*tileCols
			p.updateTile(w, top, min(top+tileRows, len(p.myRows)), lo, min(lo+tileCols, len(p.myCols)))
		}
	})
}

// updateTile works on rows [top, bottom) and columns [lo, hi) of the trailing array. Strips of
// columns that the staircase crosses are cut into the rows that it misses and the few that it meets.
func (p *panel) updateTile(w *task.Worker, top, bottom, lo, hi int) {
	below := lo + sort.SearchInts(p.myCols[lo:hi], p.myRows[top]+1)
	if below < hi {
		below -= below % strip
	}
	p.subtract(top, bottom, lo, below)
	for j := below; j < hi && p.myCols[j] <= p.myRows[bottom-1]; j += strip {
		end := min(j+strip, hi)
		first := top + sort.SearchInts(p.myRows[top:bottom], p.myCols[j])/strip*strip
		whole := min(top+kernel.RoundUp(sort.SearchInts(p.myRows[top:bottom], p.myCols[end-1]), strip), bottom)
		p.subtractLower(w, first, whole, j, end)
		p.subtract(whole, bottom, j, end)
	}
}

// operands returns rows [top, bottom) of the left operand and rows [lo, hi) of the right one.
func (p *panel) operands(top, bottom, lo, hi int) (left, right kernel.Block) {
	left, right = kernel.Packed(p.left, len(p.myRows), p.width), kernel.Packed(p.right, len(p.myCols), p.width)
	return left.RowRange(top, bottom), right.RowRange(lo, hi)
}

func (p *panel) subtract(top, bottom, lo, hi int) {
	if top < bottom && lo < hi {
		left, right := p.operands(top, bottom, lo, hi)
		kernel.Product(kernel.Add, block(p.Local.View(p.rowStart+top, p.colStart+lo, bottom-top, hi-lo)), -1, &left, &right)
	}
}

// subtractLower is subtract on the entries of the lower triangle alone.
func (p *panel) subtractLower(w *task.Worker, top, bottom, lo, hi int) {
	if top == bottom {
		return
	}
	left, right := p.operands(top, bottom, lo, hi)
	product := dense.Matrix{Rows: bottom - top, Cols: hi - lo, Stride: tileRows, Data: scratch(w, tileRows*strip)}
	kernel.Product(kernel.Set, block(product), 1, &left, &right)
	first := top
	for j := lo; j < hi; j++ {
		for first < bottom && p.myRows[first] < p.myCols[j] {
			first++
		}
		column := p.Local.Col(p.colStart + j)[p.rowStart+first:]
		for i, value := range product.Col(j - lo)[first-top:] {
			column[i] -= value
		}
	}
}

func block(m dense.Matrix) *kernel.Block {
	return &kernel.Block{Rows: m.Rows, Cols: m.Cols, Stride: m.Stride, Data: m.Data}
}

// scratchSpace is a worker's room for one slab or tile.
type scratchSpace struct{ task.Buffer }

func scratch(w *task.Worker, n int) []float64 { return task.Local[scratchSpace](w).Get(w, n) }
