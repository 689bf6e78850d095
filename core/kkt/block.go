package kkt

import (
	"cantle/core/dense"
	"cantle/core/kernel"
	"cantle/core/ldl"
	"cantle/core/memory"
	"cantle/core/sparse"
	"cantle/core/task"
)

// Block is the numeric factorization of one block. Vectors have the matrix's whole order.
type Block struct {
	*Analysis
	arena *memory.Arena
	g     *sparse.Matrix
	// The strips of columns come first. Those before firstKept have no kept index.
	strips                  []strip
	columnStrips, firstKept int
	own                     []float64 // the diagonal of Q at the condensed columns
	theta                   []float64 // Θ, and zero at kept columns
	assembly                *assembly // nil before the first factorization
	factor                  *ldl.Factor
	reduced                 []float64 // the right-hand side of R, between Forward and Backward
}

// strip is a span's rows of the matrix, as two terms.
type strip struct {
	span
	coupling sparse.Sliced // G_ck in a span of columns, and G_kc in any other
	rest     sparse.Sliced // G_kk, and the diagonal G_cc
}

// NewBlock returns a block whose entries are values, which it keeps. Entries between two kept
// indices may change between calls of Factor, though Multiply does not follow them.
func (an *Analysis) NewBlock(arena *memory.Arena, values []float64) (*Block, error) {
	return an.newBlock(task.Serial(), arena, values)
}

func (an *Analysis) newBlock(w *task.Worker, arena *memory.Arena, values []float64) (b *Block, err error) {
	defer memory.Recover(&err)
	b = &Block{Analysis: an, arena: arena, g: an.WithValues(values), strips: make([]strip, len(an.spans)),
		own: memory.Make[float64](arena, an.Columns), theta: memory.Make[float64](arena, an.Columns),
		reduced: memory.Make[float64](arena, len(an.Kept))}
	for k, s := range an.spans {
		if b.strips[k].span = s; s.lo < an.Columns {
			b.columnStrips++
		}
		if s.end == 0 {
			b.firstKept++
		}
	}
	slicers := make([]stripSlicer, w.Threads())
	each(w, b.strips, func(w *task.Worker, s *strip) {
		if w.Err() == nil {
			slicers[w.ID()].fill(b, s)
		}
	})
	if err := w.Err(); err != nil {
		return nil, err
	}
	b.factor, err = an.symbolic.NewFactor(arena)
	return b, err
}

func each[T any](w *task.Worker, items []T, body func(w *task.Worker, item *T)) {
	w.For(len(items), func(w *task.Worker, k int) { body(w, &items[k]) })
}

// cacheLine keeps the workers' builders apart in memory.
type cacheLine [64]byte

type stripSlicer struct {
	coupling, rest sparse.Slicer
	_              cacheLine
}

func (t *stripSlicer) fill(b *Block, s *strip) {
	require(b.arena, sparse.SlicerBytes*int64(b.Start[s.hi]-b.Start[s.lo]))
	position, columns := b.Position, int32(b.Columns)
	for i := s.lo; i < s.hi; i++ {
		row, isKept := int32(i-s.lo), position[i] >= 0
		indices, values := b.g.Column(i)
		for p, j := range indices {
			if isKept != (j >= columns || position[j] >= 0) {
				t.coupling.Add(row, j, values[p])
				continue
			}
			if t.rest.Add(row, j, values[p]); !isKept {
				b.own[i] = values[p]
			}
		}
	}
	s.coupling, s.rest = t.coupling.Slice(b.arena, s.hi-s.lo), t.rest.Slice(b.arena, s.hi-s.lo)
}

// assembled and partial are a worker's space for the values of R and for a strip's products.
type (
	assembled []float64
	partial   []float64
)

// Factor eliminates the interior of the matrix plus diag(diagonal).
func (b *Block) Factor(w *task.Worker, diagonal []float64, rule dense.Repair) (perturbed int, err error) {
	defer memory.Recover(&err)
	if b.assembly == nil {
		if b.assembly, err = newAssembly(w, b); err != nil {
			return 0, err
		}
	}
	each(w, b.strips[:b.columnStrips], func(_ *task.Worker, s *strip) {
		theta := b.theta[s.lo:s.hi]
		copy(theta, b.own[s.lo:])
		kernel.Axpy(1, diagonal[s.lo:s.hi], theta)
		kernel.Reciprocal(theta, 0, theta)
		for _, j := range b.Kept[s.first:s.end] {
			b.theta[j] = 0
		}
	})
	if len(*task.Local[assembled](w)) < b.Lower.Entries() {
		require(b.arena, 8*int64(b.Lower.Entries()))
	}
	values := task.Grown[assembled](w, b.Lower.Entries())
	b.assembly.run(w, diagonal, values)
	return b.factor.FactorSigned(w, values, b.signs, rule)
}

// AddSchur adds a multiple of the border's Schur complement to a panel, as ldl.Factor.AddSchur does.
func (b *Block) AddSchur(w *task.Worker, c dense.Matrix, scale float64, place []int32, lo, hi int) error {
	return b.factor.AddSchur(w, c, scale, place, lo, hi)
}

// Forward eliminates the interior from rhs, using space. It returns what is left on the
// border, which the caller replaces with the border's solution before Backward.
func (b *Block) Forward(w *task.Worker, rhs, space []float64) (border []float64) {
	b.reduce(w, rhs, space)
	_ = b.factor.Forward(w, b.reduced) // it fails only when w is stopped, which the caller learns from w
	return b.BorderPart()
}

// BorderPart returns the slice that Forward does.
func (b *Block) BorderPart() []float64 { return b.reduced[len(b.reduced)-b.Border:] }

// Backward completes the solve that Forward began for rhs.
func (b *Block) Backward(w *task.Worker, rhs, x []float64) {
	_ = b.factor.Backward(w, b.reduced) // as in Forward
	b.expand(w, rhs, x)
}

// Solve is Forward and Backward for a block without a border.
func (b *Block) Solve(w *task.Worker, rhs, x []float64) {
	b.reduce(w, rhs, x)
	_ = b.factor.Solve(w, b.reduced) // as in Forward
	b.expand(w, rhs, x)
}

// reduce sets the right-hand side of R to rhs_k − G_kc Θ rhs_c.
func (b *Block) reduce(w *task.Worker, rhs, space []float64) {
	each(w, b.strips[:b.columnStrips], func(_ *task.Worker, s *strip) {
		kernel.Multiply(b.theta[s.lo:s.hi], rhs[s.lo:s.hi], space[s.lo:s.hi])
	})
	each(w, b.strips[b.firstKept:], func(w *task.Worker, s *strip) {
		reduced := b.reduced[s.first:s.end]
		if s.lo < b.Columns { // no condensed column is a column's neighbour
			for k, j := range b.Kept[s.first:s.end] {
				reduced[k] = rhs[j]
			}
			return
		}
		s.coupling.Multiply(space, reduced)
		kernel.Affine(-1, reduced, 0, reduced)
		kernel.Axpy(1, rhs[s.lo:s.hi], reduced)
	})
}

// expand sets x_k to the solution of R, and x_c to Θ(rhs_c − G_ck x_k).
func (b *Block) expand(w *task.Worker, rhs, x []float64) {
	each(w, b.strips[b.columnStrips:], func(_ *task.Worker, s *strip) { copy(x[s.lo:s.hi], b.reduced[s.first:]) })
	each(w, b.strips[:b.columnStrips], func(_ *task.Worker, s *strip) {
		own := x[s.lo:s.hi]
		s.coupling.Multiply(x, own)
		kernel.Affine(-1, own, 0, own)
		kernel.Axpy(1, rhs[s.lo:s.hi], own)
		kernel.Multiply(b.theta[s.lo:s.hi], own, own)
		for k, j := range b.Kept[s.first:s.end] {
			x[j] = b.reduced[s.first+k]
		}
	})
}

// Multiply sets product to the matrix, without the diagonal given to Factor, times x.
func (b *Block) Multiply(w *task.Worker, x, product []float64) {
	each(w, b.strips, func(w *task.Worker, s *strip) {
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

// require fails as memory.Make does unless the arena's budget has room for bytes on the Go heap.
func require(arena *memory.Arena, bytes int64) {
	if err := arena.Check(bytes); err != nil {
		panic(err)
	}
}
