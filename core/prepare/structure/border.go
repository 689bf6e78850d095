package structure

import (
	"iter"
	"math"
	"slices"
	"sync/atomic"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// The sides of a matrix.
const (
	ofColumns = iota
	ofRows
)

// search is the search for the cheapest border.
type search struct {
	arena     *memory.Arena
	lines     [2]*sparse.Matrix // the pattern by columns, and by rows once that is needed
	size      int
	firstSpan int
	enough    float64     // the cost that ends it
	ended     atomic.Bool // whether the first of two sweeps has made the second needless
}

// borders yields the labellings that could serve, the most promising first. It seeks a border of columns and one of
// rows, then chains and trees, and then a border of both columns and rows, starting from either side's
// dense lines. Two searches run at once, but the second counts only if the first is not good enough.
func borders(w *task.Worker, arena *memory.Arena, flat *model.Block, size int, goal Goal) iter.Seq[labelling] {
	return func(yield func(labelling) bool) {
		scratch := arena.Child()
		defer scratch.Release()
		ceiling := float64(size) + denseCost(int(separatorFactor*math.Sqrt(float64(size))))
		s := &search{arena: scratch, size: size, firstSpan: kernel.LeastInLanes - 1, enough: goodEnough * ceiling}
		if goal.Any {
			ceiling, s.firstSpan = math.Inf(1), 1
		}
		s.lines[ofColumns] = incidence(scratch, flat)
		best := s.both(w, s.sweepOne)
		if size >= leastInTime || goal.Any {
			if labels := s.inTime(w, arena, best); labels.columns != nil && !yield(labels) {
				return
			}
		}
		if !s.ended.Load() && w.Err() == nil {
			best = cheaper(best, s.both(w, s.sweepTwo))
		}
		if best != nil && best.cost < ceiling && w.Err() == nil {
			labels := best.labels(w, arena)
			scratch.Release()
			yield(labels)
		}
	}
}

// inTime cuts the chains and trees, unless a good cut has left components that are too small to be any.
func (s *search) inTime(w *task.Worker, arena *memory.Arena, best *cut) labelling {
	a := s.lines[ofColumns]
	vertices := a.Rows + a.Cols
	if vertices < leastChain || vertices > sparse.MaxOrder ||
		s.suffices(best) && best.largestShare*float64(vertices) < float64(max(leastChain, vertices/mostChains)) {
		return labelling{}
	}
	stop := func() bool { return w.Err() != nil }
	if s.lines[ofRows] == nil {
		s.lines[ofRows] = transposed(s.arena, a, stop)
	}
	if stop() {
		return labelling{}
	}
	scratch := s.arena.Child()
	defer scratch.Release()
	return cutInTime(w, arena, scratch, s.lines, s.size)
}

// cheaper prefers a, and takes nil for no cut.
func cheaper(a, b *cut) *cut {
	if a == nil || b != nil && b.cost < a.cost {
		return b
	}
	return a
}

func (s *search) both(w *task.Worker, seek func(w *task.Worker, side int) *cut) *cut {
	var cuts [2]*cut
	w.For(len(cuts), func(w *task.Worker, side int) {
		if cuts[side] = seek(w, side); side == ofColumns && s.suffices(cuts[side]) {
			s.ended.Store(true)
		}
	})
	if s.ended.Load() {
		return cuts[ofColumns]
	}
	s.ended.Store(s.suffices(cuts[ofRows]))
	return cheaper(cuts[ofColumns], cuts[ofRows])
}

func (s *search) suffices(c *cut) bool { return c != nil && c.cost <= s.enough }

func (s *search) stopped(w *task.Worker) bool { return s.ended.Load() || w.Err() != nil }

// sweepOne seeks a border on one side.
func (s *search) sweepOne(w *task.Worker, side int) *cut {
	if side == ofRows {
		s.lines[ofRows] = transposed(s.arena, s.lines[ofColumns], func() bool { return s.stopped(w) })
	}
	return s.sweep(w, side, nil)
}

// sweepTwo finds one side's border while the other's dense lines are set aside. Those may be
// more than need be, so it then finds the other side's border with the first set aside.
func (s *search) sweepTwo(w *task.Worker, side int) *cut {
	dense := denseLines(s.arena, s.lines[1-side])
	if dense == nil {
		return nil
	}
	first := s.sweep(w, side, dense)
	if first == nil {
		return nil
	}
	border := memory.Make[bool](s.arena, s.lines[side].Cols)
	for _, net := range first.border {
		border[net] = true
	}
	return cheaper(first, s.sweep(w, 1-side, border))
}

func (s *search) sweep(w *task.Worker, side int, excluded []bool) *cut {
	if s.stopped(w) {
		return nil
	}
	c := newSweep(s.arena, s.lines[side], excluded, func() bool { return s.stopped(w) }).run(s.size, s.firstSpan)
	if c != nil {
		c.side = side
	}
	return c
}

// denseLines marks the longest columns of a, few enough for a border. It returns nil if there are none.
func denseLines(arena *memory.Arena, a *sparse.Matrix) []bool {
	shortest, aboveGap := longLines(a, 1)
	if shortest = max(shortest, aboveGap); shortest == 0 {
		return nil
	}
	dense := memory.Make[bool](arena, a.Cols)
	for j := range dense {
		dense[j] = len(a.Pattern(j)) >= shortest
	}
	return dense
}

// longLines considers the longest columns of a, as many as a border may have, down to the length least. It
// returns the length of the shortest, and of the shortest above a gap in the lengths, or 0 for none.
func longLines(a *sparse.Matrix, least int) (shortest, aboveGap int) {
	var count []int32
	for j := range a.Cols {
		length := len(a.Pattern(j))
		for len(count) <= length {
			count = append(count, 0)
		}
		count[length]++
	}
	most, longer := min(borderNets*float64(a.Cols), separatorFactor*math.Sqrt(float64(a.Entries()))), 0
	for length := len(count) - 1; length > 0; length-- {
		if count[length] == 0 {
			continue
		}
		if float64(shortest) >= degreeGap*float64(length) {
			aboveGap = shortest
		}
		if longer += int(count[length]); float64(longer) > most || length < least {
			break
		}
		shortest = length
	}
	return shortest, aboveGap
}

// incidence returns the pattern of A, with one more row for each pair in a forest that connects the
// same columns as Q does. Those cannot be parted, so the other pairs would add only work.
func incidence(arena *memory.Arena, flat *model.Block) *sparse.Matrix {
	a, pairs := flat.A, spanningPairs(arena, flat.Q)
	if len(pairs) == 0 || a.Rows+len(pairs)/2 > sparse.MaxOrder {
		return a
	}
	return bucketed(arena, a.Rows+len(pairs)/2, a.Cols, func(add func(row, column int32)) {
		for j := range int32(a.Cols) {
			for _, i := range a.Pattern(int(j)) {
				add(i, j)
			}
		}
		for k, j := range pairs {
			add(int32(a.Rows+k/2), j)
		}
	})
}

// spanningPairs returns the edges of a spanning forest of q's graph, end to end.
func spanningPairs(arena *memory.Arena, q *sparse.Matrix) []int32 {
	if offDiagonal(q) == 0 {
		return nil
	}
	sets, pairs := newForest(arena, q.Cols), memory.Make[int32](arena, 2*q.Cols)[:0]
	for j := range int32(q.Cols) {
		own := sets.find(j)
		for _, i := range q.Pattern(int(j)) {
			if other := sets.find(i); other != own {
				own, pairs = sets.unite(own, other), append(pairs, j, i)
			}
		}
	}
	return pairs
}

// transposed returns the pattern of aᵀ, or nil once stop is true.
func transposed(arena *memory.Arena, a *sparse.Matrix, stop func() bool) *sparse.Matrix {
	if stop() {
		return nil
	}
	start := memory.Make[int](arena, a.Rows+1)
	for rows := range slices.Chunk(a.Index[:a.Entries()], pollColumns) {
		if stop() {
			return nil
		}
		for _, i := range rows {
			start[i+1]++
		}
	}
	index := memory.Make[int32](arena, arrays.Starts(start[1:]))
	for j := range a.Cols {
		if j%batch == 0 && stop() {
			return nil
		}
		for _, i := range a.Pattern(j) {
			index[start[i+1]] = int32(j)
			start[i+1]++
		}
	}
	return &sparse.Matrix{Rows: a.Cols, Cols: a.Rows, Start: start, Index: index}
}

// bucketed returns the pattern whose entries each lists, twice. Its columns need not be sorted.
func bucketed(arena *memory.Arena, rows, columns int, each func(add func(row, column int32))) *sparse.Matrix {
	start := memory.Make[int](arena, columns+1)
	each(func(_, column int32) { start[column+1]++ })
	index := memory.Make[int32](arena, arrays.Starts(start[1:]))
	each(func(row, column int32) {
		index[start[column+1]] = row
		start[column+1]++
	})
	return &sparse.Matrix{Rows: rows, Cols: columns, Start: start, Index: index}
}
