package kkt

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// operator is a block's matrix, laid out for products and for the steps between it and R. It
// does not depend on the elimination order.
type operator struct {
	*Matrix
	*Reduced
	arena *memory.Arena
	// The strips of columns come first. Those before firstKept have no kept index.
	strips                  []strip
	columnStrips, firstKept int
	own                     []float64 // the diagonal of Q at the condensed columns
	theta                   []float64 // Θ, and zero at kept columns
}

// strip is a span's rows of the matrix, as two terms.
type strip struct {
	span
	coupling sparse.Sliced // G_ck in a span of columns, and G_kc in any other
	rest     sparse.Sliced // G_kk, and the diagonal G_cc
}

// newOperator fails as memory.Make does. The result is incomplete if w was stopped.
func newOperator(w *task.Worker, arena *memory.Arena, m *Matrix, r *Reduced) *operator {
	g := &operator{Matrix: m, Reduced: r, arena: arena, strips: make([]strip, len(r.spans)),
		own: memory.Make[float64](arena, m.Columns), theta: memory.Make[float64](arena, m.Columns)}
	largest := 0
	for k, s := range r.spans {
		if g.strips[k].span = s; s.lo < m.Columns {
			g.columnStrips++
		}
		if s.end == 0 {
			g.firstKept++
		}
		largest = max(largest, g.entriesOf(s))
	}
	arena.Require(sparse.SlicerBytes * int64(min(largest*w.Threads(), m.Entries())))
	slicers := make([]stripSlicer, w.Threads())
	eachUntilStop(w, g.strips, func(w *task.Worker, s *strip) { slicers[w.ID()].fill(g, s) })
	return g
}

func (g *operator) entriesOf(s span) int { return g.Start[s.hi] - g.Start[s.lo] }

type stripSlicer struct {
	coupling, rest sparse.Slicer
	_              cacheLine
}

func (t *stripSlicer) fill(g *operator, s *strip) {
	position, columns := g.Position, int32(g.Columns)
	for i := s.lo; i < s.hi; i++ {
		row, isKept := int32(i-s.lo), position[i] >= 0
		indices, values := g.Column(i)
		for p, j := range indices {
			if isKept != (j >= columns || position[j] >= 0) {
				t.coupling.Add(row, j, values[p])
				continue
			}
			if t.rest.Add(row, j, values[p]); !isKept {
				g.own[i] = values[p]
			}
		}
	}
	s.coupling, s.rest = t.coupling.Slice(g.arena, s.hi-s.lo), t.rest.Slice(g.arena, s.hi-s.lo)
}

// setTheta computes Θ for a diagonal.
func (g *operator) setTheta(w *task.Worker, diagonal []float64) {
	each(w, g.strips[:g.columnStrips], func(_ *task.Worker, s *strip) {
		theta := g.theta[s.lo:s.hi]
		copy(theta, g.own[s.lo:])
		kernel.Axpy(1, diagonal[s.lo:s.hi], theta)
		kernel.Reciprocal(theta, 0, theta)
		for _, j := range g.Kept[s.first:s.end] {
			g.theta[j] = 0
		}
	})
}

// reduce sets kept to the right-hand side of R, rhs_k − G_kc Θ rhs_c.
func (g *operator) reduce(w *task.Worker, rhs, space, kept []float64) {
	each(w, g.strips[:g.columnStrips], func(_ *task.Worker, s *strip) {
		kernel.Multiply(g.theta[s.lo:s.hi], rhs[s.lo:s.hi], space[s.lo:s.hi])
	})
	each(w, g.strips[g.firstKept:], func(w *task.Worker, s *strip) {
		reduced := kept[s.first:s.end]
		if s.lo < g.Columns { // no condensed column is a column's neighbour
			arrays.Gather(reduced, rhs, g.Kept[s.first:s.end])
			return
		}
		s.coupling.Multiply(space, reduced)
		kernel.Affine(-1, reduced, 0, reduced)
		kernel.Axpy(1, rhs[s.lo:s.hi], reduced)
	})
}

// expand sets x_k to kept, the solution of R, and x_c to Θ(rhs_c − G_ck x_k).
func (g *operator) expand(w *task.Worker, rhs, kept, x []float64) {
	each(w, g.strips[g.columnStrips:], func(_ *task.Worker, s *strip) { copy(x[s.lo:s.hi], kept[s.first:]) })
	each(w, g.strips[:g.columnStrips], func(_ *task.Worker, s *strip) {
		own := x[s.lo:s.hi]
		s.coupling.Multiply(x, own)
		kernel.Affine(-1, own, 0, own)
		kernel.Axpy(1, rhs[s.lo:s.hi], own)
		kernel.Multiply(g.theta[s.lo:s.hi], own, own)
		arrays.Scatter(x, kept[s.first:], g.Kept[s.first:s.end])
	})
}

// partial is a worker's space for a strip's product.
type partial []float64

func (g *operator) multiply(w *task.Worker, x, product []float64) {
	each(w, g.strips, func(w *task.Worker, s *strip) {
		own := product[s.lo:s.hi]
		if s.coupling.IsZero() {
			s.rest.Multiply(x, own)
			return
		}
		if s.coupling.Multiply(x, own); !s.rest.IsZero() {
			rest := task.Grown[partial](w, len(own))
			s.rest.Multiply(x, rest)
			kernel.Axpy(1, rest, own)
		}
	})
}

func each[T any](w *task.Worker, items []T, body func(w *task.Worker, item *T)) {
	w.For(len(items), func(w *task.Worker, k int) { body(w, &items[k]) })
}

// cacheLine keeps the workers' builders apart in memory.
type cacheLine [64]byte

// eachUntilStop is each without the items that come after a stop.
func eachUntilStop[T any](w *task.Worker, items []T, body func(w *task.Worker, item *T)) {
	w.RangesUntilStop(len(items), 1, func(w *task.Worker, k, _ int) { body(w, &items[k]) })
}
