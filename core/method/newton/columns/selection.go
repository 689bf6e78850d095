package columns

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// compactShare is the part of a sparse block, one in this many entries, that a selection may copy.
// More columns than that lie close enough together where they are.
const compactShare = 6

// Selection is the active columns of a Matrix, for products with Σ θⱼaⱼaⱼᵀ.
type Selection struct {
	a       *Matrix
	list    []int32
	theta   []float64
	compact sparse.Matrix // the columns side by side, since scattered ones each cost a cache miss
	copied  bool
}

// NewSelection returns an empty selection. It unwinds as memory.Make does.
func NewSelection(arena *memory.Arena, a *Matrix) *Selection {
	s := &Selection{a: a}
	if !a.Dense() {
		s.compact = sparse.Matrix{Start: memory.Make[int](arena, a.Cols/compactShare+1),
			Index: memory.Make[int32](arena, a.Entries/compactShare), Value: memory.Make[float64](arena, a.Entries/compactShare)}
	}
	return s
}

// Set selects the listed columns, and keeps both slices.
func (s *Selection) Set(w *task.Worker, list []int32, theta []float64) {
	s.list, s.theta, s.copied = list, theta, false
	c := &s.compact
	if len(list) >= len(c.Start) {
		return
	}
	for k, j := range list {
		c.Start[k+1] = c.Start[k] + len(s.a.Sparse.Pattern(int(j)))
	}
	if s.copied = c.Start[len(list)] <= len(c.Value); !s.copied {
		return
	}
	w.Ranges(len(list), s.a.grain(), func(_ *task.Worker, lo, hi int) {
		for k := lo; k < hi; k++ {
			rows, values := s.a.Sparse.Column(int(list[k]))
			copy(c.Index[c.Start[k]:], rows)
			copy(c.Value[c.Start[k]:], values)
		}
	})
}

// dots sets out to θⱼaⱼᵀp for the selected columns from number first on.
func (s *Selection) dots(first int, p, out []float64) {
	if s.copied {
		kernel.ColumnDots(s.compact.Start[first:], s.compact.Index, s.compact.Value, p, out)
	}
	for k, j := range s.list[first : first+len(out)] {
		if !s.copied {
			out[k] = s.a.dot(int(j), p)
		}
		out[k] *= s.theta[j]
	}
}

// add adds multiples of those columns to sum.
func (s *Selection) add(first int, factors, sum []float64) {
	for k, factor := range factors {
		if s.copied {
			addColumn(&s.compact, first+k, factor, sum)
		} else {
			s.a.add(int(s.list[first+k]), factor, sum)
		}
	}
}

// Gram sets out = Σ θⱼaⱼaⱼᵀp, taking a few columns at a time so that each comes from memory once.
func (s *Selection) Gram(w *task.Worker, p, out []float64) {
	s.a.accumulate(w, len(s.list), out, func(lo, hi int, sum []float64) {
		var buffer [256]float64
		for batch := min(len(buffer), s.a.grain()); lo < hi; lo += batch {
			factors := buffer[:min(batch, hi-lo)]
			s.dots(lo, p, factors)
			s.add(lo, factors, sum)
		}
	})
}

// Pack is the first half of Gram: it sets packed to θⱼaⱼᵀp for each selected column.
func (s *Selection) Pack(w *task.Worker, p, packed []float64) {
	w.Ranges(len(s.list), s.a.grain(), func(_ *task.Worker, lo, hi int) { s.dots(lo, p, packed[lo:hi]) })
}

// Unpack is the second half: it sets out to the sum of the columns, each times its element of packed.
func (s *Selection) Unpack(w *task.Worker, packed, out []float64) {
	s.a.accumulate(w, len(s.list), out, func(lo, hi int, sum []float64) { s.add(lo, packed[lo:hi], sum) })
}
