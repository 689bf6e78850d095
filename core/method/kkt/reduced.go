package kkt

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Reduced is the structure of what is left of a Matrix after condensing some columns:
// R = G_kk + D_k − G_kc Θ G_ck, with k the kept indices, c the condensed ones and Θ = (Q_cc + D_c)⁻¹.
type Reduced struct {
	Kept     []int32        // ascending, so the border is last
	Position []int32        // of each index in Kept; −1 if it is condensed
	Lower    *sparse.Matrix // the pattern of the lower triangle of R, with its whole diagonal
	spans    []span
}

// taskEntries is the number of matrix entries and indices that one task covers.
const taskEntries = 8192

// span is one task's indices: [lo, hi) of the matrix, of which Kept[first:end] are kept. It holds
// columns only, or none.
type span struct{ lo, hi, first, end int }

// pollColumns is the number of columns of R that are computed between looks for a stop.
const pollColumns = 64

// separable reports whether column j may be condensed: Q couples it to no other column.
func (m *Matrix) separable(j int) bool {
	for _, i := range m.Pattern(j) {
		if int(i) >= m.Columns {
			break
		}
		if int(i) != j {
			return false
		}
	}
	return true
}

// condense returns the structure left by the columns for which chosen holds, all separable.
// It fails if w is stopped, or unless there is memory to order that structure too.
func (m *Matrix) condense(w *task.Worker, arena *memory.Arena, chosen func(j int) bool) (*Reduced, error) {
	if err := w.Err(); err != nil {
		return nil, err
	}
	r := m.partition(chosen)
	finders := make([]patternFinder, w.Threads())
	if err := r.checkRoom(w, arena, m, finders); err != nil {
		return nil, err
	}
	n := len(r.Kept)
	r.Lower = &sparse.Matrix{Rows: n, Cols: n, Start: make([]int, n+1)}
	pieces := task.Map(w, make([][]int32, len(r.spans)), func(w *task.Worker, k int) []int32 {
		return finders[w.ID()].columns(w, m, r, r.spans[k])
	})
	if err := w.Err(); err != nil {
		return nil, err
	}
	arrays.Accumulate(r.Lower.Start)
	r.Lower.Index = make([]int32, r.Lower.Start[n])
	w.For(len(pieces), func(_ *task.Worker, k int) { copy(r.Lower.Index[r.Lower.Start[r.spans[k].first]:], pieces[k]) })
	return r, nil
}

// partition returns a Reduced without its pattern.
func (m *Matrix) partition(chosen func(j int) bool) *Reduced {
	r := &Reduced{Position: make([]int32, m.Order()), Kept: make([]int32, 0, m.Order()-m.Columns)}
	for s := (span{}); s.hi < m.Order(); {
		i := s.hi
		if r.Position[i] = -1; i >= m.Columns || !chosen(i) {
			r.Position[i], r.Kept = int32(len(r.Kept)), append(r.Kept, int32(i))
		}
		if s.hi, s.end = i+1, len(r.Kept); s.hi == m.Order() || s.hi == m.Columns || m.Start[s.hi]-m.Start[s.lo]+s.hi-s.lo >= taskEntries {
			r.spans = append(r.spans, s)
			s.lo, s.first = s.hi, s.end
		}
	}
	return r
}

// checkRoom returns an error unless there is memory for the pattern of R and for ordering it. The
// number of products bounds its entries. Columns that overlap, as in a band, have far fewer
// entries than products, so those are counted before anything is refused.
func (r *Reduced) checkRoom(w *task.Worker, arena *memory.Arena, m *Matrix, finders []patternFinder) error {
	const perEntry = 12 // in a finder, in its piece and in R
	check := func(entries int) error {
		return arena.Check(order.HeapBytes(len(r.Kept), entries) + perEntry*int64(entries))
	}
	n := float64(len(r.Kept))
	bound := n + float64(m.Entries()/2)
	for j, k := range r.Position[:m.Columns] {
		if length := float64(m.Start[j+1] - m.Start[j]); k < 0 {
			bound += length * (length - 1) / 2
		}
	}
	if check(int(min(bound, n*(n+1)/2, math.MaxInt64>>10))) == nil {
		return nil
	}
	var entries atomic.Int64
	each(w, r.spans, func(w *task.Worker, s *span) { entries.Add(int64(finders[w.ID()].count(w, m, r, *s))) })
	return cmp.Or(w.Err(), check(int(entries.Load())))
}

// patternFinder is a worker's space for the pattern of R.
type patternFinder struct {
	// The set of rows has a bit for each, and words lists the words that are not zero.
	set   []uint64
	words []int32
	rows  []int32
	_     cacheLine
}

// columns returns the rows of a span's columns of R, and leaves their counts in r.Lower.Start.
func (f *patternFinder) columns(w *task.Worker, m *Matrix, r *Reduced, s span) []int32 {
	rows := f.rows[:0]
	for k := s.first; k < s.end && ((k-s.first)%pollColumns != 0 || w.Err() == nil); k++ {
		before, words := len(rows), f.mark(m, r, int32(k))
		slices.Sort(words)
		for _, word := range words {
			for set := f.set[word]; set != 0; set &= set - 1 {
				rows = append(rows, word<<6+int32(bits.TrailingZeros64(set)))
			}
			f.set[word] = 0
		}
		r.Lower.Start[k+1] = len(rows) - before
	}
	f.rows = rows
	return slices.Clone(rows)
}

// count returns the number of entries in a span's columns of R.
func (f *patternFinder) count(w *task.Worker, m *Matrix, r *Reduced, s span) (entries int) {
	for k := s.first; k < s.end && ((k-s.first)%pollColumns != 0 || w.Err() == nil); k++ {
		for _, word := range f.mark(m, r, int32(k)) {
			entries += bits.OnesCount64(f.set[word])
			f.set[word] = 0
		}
	}
	return entries
}

// mark puts the rows of column k of R into the empty set, and returns the words that hold them.
func (f *patternFinder) mark(m *Matrix, r *Reduced, k int32) []int32 {
	if f.set == nil {
		f.set, f.words = make([]uint64, len(r.Kept)/64+1), make([]int32, len(r.Kept)/64+2)
	}
	set, words, count := f.set, f.words, 0
	add := func(row int32) {
		old := set[row>>6]
		if old == 0 {
			words[count] = row >> 6
			count++
		}
		set[row>>6] = old | 1<<(row&63)
	}
	add(k)
	own, condensed := r.Kept[k], int32(m.Order()-len(r.Kept))
	for _, i := range m.Pattern(int(own)) {
		if r.Position[i] >= 0 {
			add(max(r.Position[i], k))
			continue
		}
		neighbours := m.Pattern(int(i)) // those after own follow all the condensed columns
		for q := len(neighbours) - 1; neighbours[q] > own; q-- {
			add(neighbours[q] - condensed)
		}
	}
	return words[:count]
}
