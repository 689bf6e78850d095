package columns

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// denseBatch is the inner dimension of an update by dense columns.
	denseBatch = 256
	// sparseBatch is the number of multiplications between two looks for a stop.
	sparseBatch = 1 << 24
	// maxWear is how many columns may pass through the Hessian for each that is in it, before it
	// is formed afresh: those that have left have left their rounding errors behind.
	maxWear = 8
	// multiplyRows is the height of a task in a product.
	multiplyRows = 512
)

// Span is the range [Lo, Hi).
type Span struct{ Lo, Hi int }

// Len returns the number of indices in the span.
func (s Span) Len() int { return s.Hi - s.Lo }

// Meet returns the indices that are in both spans.
func (s Span) Meet(t Span) Span {
	lo := max(s.Lo, t.Lo)
	return Span{lo, max(lo, min(s.Hi, t.Hi))}
}

// panel is a block row of the Hessian, stored as the block column that mirrors it, from row top down.
type panel struct {
	Span
	top int
	dense.Matrix
}

// Hessian is some block rows of Σ θⱼaⱼaⱼᵀ, over the active columns of a Matrix.
type Hessian struct {
	a      *Matrix
	half   bool
	panels []panel
	data   []float64
	origin []int   // entry (k, i) is data[origin[i]+k]
	holder []int32 // the panel of each row, or −1
	buffer dense.Matrix

	member            []int32 // the columns that are in the sum, ascending
	entering, leaving []int32
	wear              int
}

// NewHessian returns the zero matrix with the given block rows, each whole or, with half, up to
// the diagonal only. It unwinds as memory.Make does.
func NewHessian(arena *memory.Arena, a *Matrix, blocks []Span, half bool) *Hessian {
	list := func() []int32 { return memory.Make[int32](arena, a.Cols)[:0] }
	h := &Hessian{a: a, half: half, origin: memory.Make[int](arena, a.Rows), holder: memory.Make[int32](arena, a.Rows),
		member: list(), entering: list(), leaving: list()}
	size := 0
	for _, block := range blocks {
		p := panel{Span: block}
		if half {
			p.top = block.Lo
		}
		p.Matrix = dense.Matrix{Rows: a.Rows - p.top, Cols: block.Len(), Stride: a.Rows - p.top}
		h.panels, size = append(h.panels, p), size+p.Rows*p.Cols
	}
	h.data, size = memory.Make[float64](arena, a.Rows+size), a.Rows // the margin keeps origins from being negative
	arrays.Fill(h.holder, -1)
	for k := range h.panels {
		p := &h.panels[k]
		p.Data = h.data[size : size+p.Rows*p.Cols]
		for i := p.Lo; i < p.Hi; i++ {
			h.holder[i], h.origin[i], size = int32(k), size-p.top, size+p.Rows
		}
	}
	if a.Dense() {
		h.buffer = dense.New(arena, a.Rows, denseBatch)
	}
	return h
}

// Entries returns how many numbers are stored.
func (h *Hessian) Entries() int { return len(h.data) - h.a.Rows }

// Reset empties the sum, as a change of θ requires.
func (h *Hessian) Reset() {
	if h.wear > 0 {
		clear(h.data)
	}
	h.member, h.wear = h.member[:0], 0
}

// Pending returns how many columns Update would add or subtract.
func (h *Hessian) Pending(active []int32) int {
	h.entering, h.leaving = h.entering[:0], h.leaving[:0]
	old := h.member
	for _, j := range active {
		for ; len(old) > 0 && old[0] < j; old = old[1:] {
			h.leaving = append(h.leaving, old[0])
		}
		if len(old) > 0 && old[0] == j {
			old = old[1:]
		} else {
			h.entering = append(h.entering, j)
		}
	}
	h.leaving = append(h.leaving, old...)
	changed := len(h.entering) + len(h.leaving)
	if h.wear+changed > maxWear*len(active) {
		return len(active)
	}
	return min(changed, len(active))
}

// Update makes the sum run over the active columns, which ascend. It returns the cause of a stop,
// and the sum is then undefined.
func (h *Hessian) Update(w *task.Worker, active []int32, theta []float64) error {
	entering, leaving := active, []int32(nil)
	if h.Pending(active) == len(active) {
		h.Reset()
	} else {
		entering, leaving = h.entering, h.leaving
	}
	h.wear += len(entering) + len(leaving)
	h.member = append(h.member[:0], active...)
	h.add(w, entering, theta, 1)
	h.add(w, leaving, theta, -1)
	return w.Err()
}

func (h *Hessian) add(w *task.Worker, list []int32, theta []float64, sign float64) {
	batch, length := denseBatch, 1+h.a.Entries/max(h.a.Cols, 1)
	if !h.a.Dense() {
		batch = 1 + sparseBatch/(length*length)
	}
	for ; len(list) > 0 && w.Err() == nil; list = list[min(batch, len(list)):] {
		if part := list[:min(batch, len(list))]; h.a.Dense() {
			h.addDense(w, h.a.gather(part, theta, h.buffer), sign)
		} else {
			h.addSparse(w, part, theta, sign)
		}
	}
}

func (h *Hessian) addDense(w *task.Worker, b dense.Matrix, sign float64) {
	product := dense.AddProduct
	if h.half {
		product = dense.AddProductLower
	}
	w.For(len(h.panels), func(w *task.Worker, k int) {
		p := h.panels[k]
		product(w, p.Matrix, sign, b.View(p.top, 0, p.Rows, b.Cols), b.View(p.Lo, 0, p.Cols, b.Cols))
	})
}

// addSparse deals the panels to the threads, each of which reads all the columns. Every entry
// gets its terms in the list's order, so the bits do not depend on the deal.
func (h *Hessian) addSparse(w *task.Worker, list []int32, theta []float64, sign float64) {
	work := len(list) * (1 + h.a.Entries/h.a.Cols)
	tasks := min(w.Threads(), len(h.panels), 1+work/h.a.grain())
	w.For(tasks, func(_ *task.Worker, t int) {
		mine := make([]bool, len(h.panels)+1)
		for k := t; k < len(h.panels); k += tasks {
			mine[k+1] = true
		}
		for _, j := range list {
			rows, values := h.a.Sparse.Column(int(j))
			for k, i := range rows {
				if !mine[h.holder[i]+1] {
					continue
				}
				from, target, factor := 0, h.data[h.origin[i]:], sign*theta[j]*values[k]
				if h.half {
					from = k
				}
				for q := from; q < len(rows); q++ {
					target[rows[q]] += factor * values[q]
				}
			}
		}
	})
}

// Multiply sets out to x times the stored entries and, with half, those that mirror them.
func (h *Hessian) Multiply(w *task.Worker, x, out []float64) {
	clear(out)
	w.For(len(h.panels), func(_ *task.Worker, k int) {
		p := h.panels[k]
		kernel.GemvT(p.Rows, p.Cols, 1, p.Data, p.Stride, x[p.top:], out[p.Lo:p.Hi])
		for i := p.Lo; h.half && i < p.Hi; i++ {
			out[i] -= h.data[h.origin[i]+i] * x[i] // it is added again below
		}
	})
	if !h.half {
		return
	}
	w.Ranges(len(out), multiplyRows, func(_ *task.Worker, lo, hi int) {
		for _, p := range h.panels {
			if top := max(lo, p.top); top < hi {
				kernel.Gemv(hi-top, p.Cols, 1, p.Data[top-p.top:], p.Stride, x[p.Lo:p.Hi], out[top:hi])
			}
		}
	})
}

// CopyLower sets the lower triangle of whole to the stored entries, and to zero elsewhere.
func (h *Hessian) CopyLower(w *task.Worker, whole dense.Matrix) {
	m := whole.Rows
	w.Ranges(m, 1+taskEntries/(m+1), func(_ *task.Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			if h.holder[i] < 0 {
				clear(whole.Col(i)[i:])
			} else {
				copy(whole.Col(i)[i:], h.data[h.origin[i]+i:])
			}
		}
	})
}
