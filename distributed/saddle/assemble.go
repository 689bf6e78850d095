package saddle

import (
	"cmp"
	"sort"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// defaultBuffer is 8 MiB of values: a message that long travels at full bandwidth.
const defaultBuffer = 1 << 20

// Contribution adds this rank's share of the columns [lo, hi) to a zeroed panel. It is called
// on the calling goroutine, for ascending columns, and must make no collective call.
type Contribution = func(lo, hi int, panel dense.Matrix) error

// Assembler sums the ranks' contributions into a leading block of a matrix, a panel of columns
// at a time, so that no rank holds the whole of either (Lubin et al. 2012, section 3.3).
type Assembler struct {
	matrix            *Matrix
	n                 int
	panels            []region
	panel, send, recv []float64
	counts, offsets   []int // of each rank's piece of send
}

// NewAssembler prepares sums into the leading block of order n. A message holds up to buffer
// entries of the matrix, or one column if that is more; 0 chooses the size.
func NewAssembler(arena *memory.Arena, m *Matrix, n, buffer int) (*Assembler, error) {
	a := &Assembler{matrix: m, n: n, counts: make([]int, m.world.Size()), offsets: make([]int, m.world.Size())}
	err := reduce.Catch(func() error {
		if n < 0 || n > m.Layout.Order {
			return model.Invalid("the order of the block to sum is %d, outside [0, %d]", n, m.Layout.Order)
		}
		if buffer < 0 {
			return model.Invalid("the buffer size is %d, and must not be negative", buffer)
		}
		a.cut(max(cmp.Or(buffer, defaultBuffer), n))
		a.allocate(arena)
		return nil
	})
	err = m.world.AgreeOn(err,
		reduce.Claim{Name: "the order of the block to sum", Value: n}, reduce.Claim{Name: "the buffer size", Value: buffer})
	if err != nil {
		return nil, err
	}
	return a, nil
}

// cut chooses the panels. One ends at the largest e with f(e; n, s) ≤ buffer, where f
// is equation 23, so that panels widen as the columns shorten and every message is nearly full.
func (a *Assembler) cut(buffer int) {
	n := a.n
	for s, e := 0, 0; s < n; s = e {
		e = s + sort.Search(n-s, func(k int) bool { return (k+1)*(n-s)-k*(k+1)/2 > buffer })
		a.panels = append(a.panels, trapezoid(s, e, n))
	}
}

func (a *Assembler) allocate(arena *memory.Arena) {
	var panel, send, recv int
	for _, r := range a.panels {
		panel = max(panel, (r.bottom-r.top)*(r.hi-r.lo))
		send = max(send, a.count(r))
		recv = max(recv, a.counts[a.matrix.world.Rank()])
	}
	a.panel, a.send, a.recv = memory.Make[float64](arena, panel), memory.Make[float64](arena, send), memory.Make[float64](arena, recv)
}

// AddLower adds every rank's contribution to the lower triangle. Element (i − lo, j − lo) of
// a panel is entry (i, j), and counts if i ≥ j. After an error the block is undefined.
func (a *Assembler) AddLower(w *task.Worker, contribute Contribution) error {
	world := a.matrix.world
	guard := watch{w: w, world: world}
	for _, r := range a.panels {
		panel := dense.Matrix{Rows: r.bottom - r.top, Cols: r.hi - r.lo, Stride: r.bottom - r.top}
		panel.Data = a.panel[:panel.Rows*panel.Cols]
		clear(panel.Data)
		guard.try(func() error { return contribute(r.lo, r.hi, panel) })
		a.count(r)
		guard.do(func() { a.pack(w, r, panel) })
		flag := guard.flag()
		for _, offset := range a.offsets {
			a.send[offset] = flag
		}
		world.ReduceScatter(a.send, a.recv, a.counts)
		if err := guard.settle(a.recv[0]); err != nil {
			return err
		}
		guard.do(func() { a.unpack(r) })
	}
	return guard.agree()
}

// count lays out the message of a panel and returns its length. Each rank's piece is the
// failure flag, and then its entries in storage order.
func (a *Assembler) count(r region) (length int) {
	for rank := range a.counts {
		a.offsets[rank], a.counts[rank] = length, 1
		row, col := a.matrix.Layout.Grid.Position(rank)
		for s := range a.matrix.segments(row, col, r) {
			a.counts[rank] += len(s.rows)
		}
		length += a.counts[rank]
	}
	return length
}

func (a *Assembler) pack(w *task.Worker, r region, panel dense.Matrix) {
	w.For(len(a.counts), func(_ *task.Worker, rank int) {
		piece := a.send[a.offsets[rank]+1:]
		row, col := a.matrix.Layout.Grid.Position(rank)
		for s := range a.matrix.segments(row, col, r) {
			column := panel.Col(s.j - r.lo)
			for k, i := range s.rows {
				piece[k] = column[i-r.top]
			}
			piece = piece[len(s.rows):]
		}
	})
}

func (a *Assembler) unpack(r region) {
	sums := a.recv[1:]
	for s := range a.matrix.own(r) {
		values := a.matrix.values(s)
		for k, sum := range sums[:len(values)] {
			values[k] += sum
		}
		sums = sums[len(values):]
	}
}
