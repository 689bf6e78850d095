package saddle

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/distributed/comm"
)

// slabRows is the height of the column-major slabs in which a panel is stacked. A slab is the
// unit of a task and of a message. The kernels' packed form cannot travel: it depends on the processor.
const slabRows = 2 * kernel.RowMultiple

// panel turns the columns of one step, below their diagonal block, into those of the factor L,
// and gives each rank the two operands of its update: the rows of L that match its own rows
// (left), and those that match its own columns (right).
//
//  1. The ranks of a grid row trade their columns for whole slabs, and solve for those.
//  2. They gather each other's slabs. Each now has its left operand.
//  3. The ranks of a grid column gather, from their left operands, the rows of their right one.
type panel struct {
	*Matrix
	inRow, inCol    *comm.Comm
	solved, crossed []float64 // the operands as stacks, after steps 2 and 3
	// The packed operands. The left one takes over crossed, once the right one has been made from that.
	left, right []float64
	offsets     []int // where each row of a selection starts in its stack

	// The current step: its width, and the indices after it that this rank's grid row and column hold.
	width            int
	myRows, myCols   []int
	rowStart         int // the local number of myRows[0]
	colStart         int
	sends, receives  []int // counts for inRow
	crossings, slots []int // counts for inCol, and the next free row of each piece
}

func newPanel(arena *memory.Arena, m *Matrix, width int) *panel {
	p := &panel{Matrix: m, inRow: m.Layout.Grid.InRow, inCol: m.Layout.Grid.InCol}
	p.sends, p.receives = make([]int, p.inRow.Size()), make([]int, p.inRow.Size())
	p.crossings, p.slots = make([]int, p.inCol.Size()), make([]int, p.inCol.Size())
	rows := kernel.RoundUp(m.rows.Count(p.inCol.Rank(), m.Layout.Order), slabRows)
	cols := kernel.RoundUp(m.cols.Count(p.inRow.Rank(), m.Layout.Order), slabRows)
	right := cols * width
	if p.inRow.Size() > 1 { // step 1 sends from right, and receives in crossed
		ownWidth := 0
		for lo := range m.Layout.Order {
			own, _ := m.cols.between(p.inRow.Rank(), lo, min(lo+width, m.Layout.Order))
			ownWidth = max(ownWidth, len(own))
		}
		right = max(right, rows*ownWidth)
	}
	p.solved, p.right = memory.Make[float64](arena, rows*width), memory.Make[float64](arena, right)
	p.crossed = memory.Make[float64](arena, max(rows, cols+m.rows.Parts*slabRows)*width)
	p.left = p.crossed
	p.offsets = memory.Make[int](arena, cols)
	return p
}

// solveAndSpread stores the step's columns of L in the matrix, and leaves both operands packed.
func (p *panel) solveAndSpread(guard *watch, s step) {
	p.width = s.hi - s.lo
	p.myRows, p.rowStart = p.rows.between(p.inCol.Rank(), s.hi, p.Layout.Order)
	p.myCols, p.colStart = p.cols.between(p.inRow.Rank(), s.hi, p.Layout.Order)

	if p.inRow.Size() > 1 {
		p.countTrade(s)
		guard.do(func() { p.packTrade(guard.w, s) })
		p.inRow.Alltoallv(p.right, p.sends, p.crossed, p.receives)
	}
	guard.do(func() { p.solveShare(guard.w, s) })
	for q := range p.sends {
		lo, hi := p.share(q)
		p.sends[q] = kernel.RoundUp(hi-lo, slabRows) * p.width
	}
	p.inRow.Allgatherv(p.solved, p.sends)

	p.countCrossings()
	guard.do(func() { p.selectCrossing(guard.w) })
	p.inCol.Allgatherv(p.crossed, p.crossings)
	guard.do(func() {
		p.packRight(guard.w)
		p.storeAndPackLeft(guard.w, s)
	})
}

// share returns the rows of the left operand for which rank q of the grid row solves.
func (p *panel) share(q int) (lo, hi int) {
	slabs, sharers := task.Pieces(len(p.myRows), slabRows), p.inRow.Size()
	return slabs * q / sharers * slabRows, min(slabs*(q+1)/sharers*slabRows, len(p.myRows))
}

// slab returns rows [lo, hi) of a stack, where lo starts a slab.
func (p *panel) slab(stack []float64, lo, hi int) *kernel.Block {
	return &kernel.Block{Rows: hi - lo, Cols: p.width, Stride: slabRows, Data: stack[lo*p.width:][:slabRows*p.width]}
}

// offset returns where row i of a stack starts.
func (p *panel) offset(i int) int { return i/slabRows*slabRows*p.width + i%slabRows }

// ownColumns returns the step's columns that this rank holds, and their entries below the diagonal block.
func (p *panel) ownColumns(s step) (cols []int, entries dense.Matrix) {
	cols, first := p.cols.between(p.inRow.Rank(), s.lo, s.hi)
	if len(cols) == 0 || len(p.myRows) == 0 {
		return nil, dense.Matrix{}
	}
	return cols, p.Local.View(p.rowStart, first, len(p.myRows), len(cols))
}

func (p *panel) countTrade(s step) {
	own, _ := p.cols.between(p.inRow.Rank(), s.lo, s.hi)
	myLo, myHi := p.share(p.inRow.Rank())
	for q := range p.sends {
		theirs, _ := p.cols.between(q, s.lo, s.hi)
		lo, hi := p.share(q)
		p.sends[q], p.receives[q] = (hi-lo)*len(own), (myHi-myLo)*len(theirs)
	}
}

func (p *panel) packTrade(w *task.Worker, s step) {
	_, entries := p.ownColumns(s)
	w.For(len(p.sends), func(_ *task.Worker, q int) {
		lo, hi := p.share(q)
		for k := range entries.Cols {
			copy(p.right[lo*entries.Cols+k*(hi-lo):], entries.Col(k)[lo:hi])
		}
	})
}

// solveShare computes this rank's slabs of L, as B·D⁻ᵀ where D is the factored diagonal block.
func (p *panel) solveShare(w *task.Worker, s step) {
	start, end := p.share(p.inRow.Rank())
	_, entries := p.ownColumns(s)
	w.RangesUntilStop(end-start, slabRows, func(_ *task.Worker, lo, hi int) {
		slab := p.slab(p.solved, start+lo, start+hi)
		if p.inRow.Size() == 1 {
			kernel.Copy(slab, block(entries.View(lo, 0, hi-lo, p.width)))
		} else {
			p.unpackTrade(slab, s, lo, end-start)
		}
		kernel.SolveRightTransposed(block(s.diagonal), slab, false)
	})
}

// unpackTrade fills a slab from row lo of the received columns, which have the given height.
func (p *panel) unpackTrade(slab *kernel.Block, s step, lo, height int) {
	for q := range p.cols.Parts {
		cols, _ := p.cols.between(q, s.lo, s.hi)
		for _, j := range cols {
			copy(slab.Data[(j-s.lo)*slabRows:], p.crossed[lo:lo+slab.Rows])
			lo += height
		}
	}
}

// countCrossings lays out step 3. Each rank of the grid column supplies a stack of the rows of
// the right operand that it holds, and slots tells where each stack starts.
func (p *panel) countCrossings() {
	clear(p.crossings)
	for _, j := range p.myCols {
		p.crossings[p.rows.Owner(j)]++
	}
	next := 0
	for r, rows := range p.crossings {
		p.slots[r], p.crossings[r] = next, kernel.RoundUp(rows, slabRows)*p.width
		next += kernel.RoundUp(rows, slabRows)
	}
}

func (p *panel) selectCrossing(w *task.Worker) {
	offsets := p.offsets[:0]
	for k, i := range p.myRows {
		if p.cols.Owner(i) == p.inRow.Rank() {
			offsets = append(offsets, p.offset(k))
		}
	}
	start := p.slots[p.inCol.Rank()]
	w.Ranges(len(offsets), slabRows, func(_ *task.Worker, lo, hi int) {
		selectRows(p.slab(p.crossed, start+lo, start+hi), p.solved, offsets[lo:hi])
	})
}

func (p *panel) packRight(w *task.Worker) {
	for k, j := range p.myCols {
		slot := &p.slots[p.rows.Owner(j)]
		p.offsets[k] = p.offset(*slot)
		*slot++
	}
	w.Ranges(len(p.myCols), slabRows, func(w *task.Worker, lo, hi int) {
		rows := p.slab(scratch(w, slabRows*p.width), 0, hi-lo)
		selectRows(rows, p.crossed, p.offsets[lo:hi])
		packRows(p.right, len(p.myCols), lo, rows)
	})
}

func (p *panel) storeAndPackLeft(w *task.Worker, s step) {
	cols, entries := p.ownColumns(s)
	w.Ranges(len(p.myRows), slabRows, func(_ *task.Worker, lo, hi int) {
		rows := p.slab(p.solved, lo, hi)
		for k, j := range cols {
			copy(entries.Col(k)[lo:hi], rows.Data[(j-s.lo)*slabRows:])
		}
		packRows(p.left, len(p.myRows), lo, rows)
	})
}

// packRows copies a slab into a packed operand of the given height, from row lo on.
func packRows(operand []float64, height, lo int, slab *kernel.Block) {
	whole := kernel.Packed(operand, height, slab.Cols)
	part := whole.RowRange(lo, lo+slab.Rows)
	kernel.Copy(&part, slab)
}

// selectRows fills a slab with the rows of a stack that start at the given offsets.
func selectRows(slab *kernel.Block, stack []float64, offsets []int) {
	if isWholeSlab(offsets) {
		copy(slab.Data, stack[offsets[0]:])
		return
	}
	for j := range slab.Cols {
		arrays.Gather(slab.Data[j*slabRows:], stack[j*slabRows:], offsets)
	}
}

func isWholeSlab(offsets []int) bool {
	for i, offset := range offsets {
		if offset != offsets[0]+i {
			return false
		}
	}
	return len(offsets) == slabRows
}
