package lanes

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
)

// stored is the part of L that a group keeps for its solves, without the zeros of supernodes.
// With the border's rows, a solve is one sweep forward and one back (Lubin et al. 2012, equations
// 10–16). Without them it is two solves with the interior (Petra et al. 2014, algorithm 1), of
// which the middle two sweeps need only the columns that reach the border.
//
// Positions number the pivots for the solves: first the columns that are swept once each way,
// then those that are swept twice, then the border.
type stored struct {
	once, twice pattern // the rows of twice count from its first column
	dropsBorder bool
}

// pattern is some columns as the kernels read them. Each begins with its diagonal.
type pattern struct {
	start, rows []int32
}

func (p *pattern) columns() int { return len(p.start) - 1 }

func (s *stored) entries() int { return len(s.once.rows) + len(s.twice.rows) }

// eachEntry visits the entries of L's first rows, row by row: the paths from the matrix's entries
// up the tree (Liu 1986). The matrix is given by its upper triangle.
func (s *structure) eachEntry(b *budget, upper *sparse.Matrix, rows int32, visit func(i, j int32)) error {
	mark := make([]int32, s.pivots)
	for i := range rows {
		if i < s.pivots {
			mark[i] = i + 1
			visit(i, i)
		}
		for _, j := range upper.Pattern(int(i)) {
			for ; j >= 0 && j < s.pivots && mark[j] != i+1; j = s.parent[j] {
				mark[j] = i + 1
				visit(i, j)
			}
		}
		if err := b.w.Err(); err != nil {
			return err
		}
	}
	return nil
}

// innerCounts returns the number of entries in each column of L, without the border's rows.
func (s *structure) innerCounts(b *budget, upper *sparse.Matrix) ([]int32, error) {
	counts := make([]int32, s.pivots)
	return counts, s.eachEntry(b, upper, s.pivots, func(_, j int32) { counts[j]++ })
}

// build chooses what to store, given the inner counts, and has the steps store it. It returns the
// position of each turn.
func (t *stored) build(b *budget, s *structure, upper *sparse.Matrix, counts []int32) (position []int32, err error) {
	inner, whole, rows := 0, 0, s.pivots
	for j, count := range counts {
		if count < s.counts[j] {
			inner, whole = inner+int(count), whole+int(s.counts[j])
		}
	}
	if t.dropsBorder = float64(inner) < (1-borderShare)*float64(whole); !t.dropsBorder {
		counts, rows = s.counts, int32(len(s.filled))
	}
	position, start := t.arrange(s, counts)
	entries := int(start[s.pivots])
	if err := b.spend(4 * entries); err != nil {
		return nil, err
	}
	turns, next := make([]int32, entries), arrays.Gather(make([]int32, s.pivots), start, position[:s.pivots])
	if err := s.eachEntry(b, upper, rows, func(i, j int32) { turns[next[j]], next[j] = i, next[j]+1 }); err != nil {
		return nil, err
	}
	if err := s.listStores(b, turns, next, counts); err != nil {
		return nil, err
	}
	t.number(turns, position, start)
	return position, nil
}

// arrange returns the position of each turn, and where the column at each position starts.
func (t *stored) arrange(s *structure, counts []int32) (position, start []int32) {
	position, start = make([]int32, len(s.filled)), make([]int32, 1, s.pivots+1)
	for _, twice := range []bool{false, true} {
		for j, count := range counts {
			if twice == (count < s.counts[j]) {
				position[j], start = int32(len(start)-1), append(start, start[len(start)-1]+count)
			}
		}
		if !twice {
			t.once.start = start
		}
	}
	for j := s.pivots; int(j) < len(position); j++ {
		position[j] = j
	}
	return position, start
}

// number turns the rows into positions, and cuts the second pattern off.
func (t *stored) number(rows, position, start []int32) {
	split := t.once.columns()
	arrays.Gather(rows, position, rows)
	t.once.rows, t.twice.rows = rows[:start[split]], rows[start[split]:]
	for q := range t.twice.rows {
		t.twice.rows[q] -= int32(split)
	}
	for _, q := range start[split:] {
		t.twice.start = append(t.twice.start, q-start[split])
	}
}

// listStores takes the stored rows of column j from the counts[j] elements of turns before end[j].
func (s *structure) listStores(b *budget, turns, end, counts []int32) error {
	moves, left, index := make([]kernel.Move, 0, len(turns)), slices.Clone(counts), make([]int32, len(s.filled))
	// take lists the entries of the columns [lo, hi) that are left, up to a row.
	take := func(lo, hi, limit int32, source func(j, index int32) int32) []kernel.Move {
		first := len(moves)
		for j := lo; j < hi; j++ {
			for q := end[j] - left[j]; left[j] > 0 && turns[q] <= limit; q, left[j] = q+1, left[j]-1 {
				moves = append(moves, kernel.Move{To: q, From: source(j, index[turns[q]])})
			}
		}
		return moves[first:]
	}
	for lo, hi := int32(0), int32(0); lo < s.pivots; lo = hi {
		c := &s.filled[lo]
		arrays.Invert(index, c.rows)
		hi = lo + 1
		taker, last := &s.steps[c.taker], c.rows[len(c.rows)-1]
		if p := taker.panel; p != nil {
			hi, last = lo+p.width, lo+p.width-1
		}
		own := take(lo, hi, last, func(j, index int32) int32 { return s.filled[j].start + index - (j - lo) })
		taker.stores = moves[len(moves)-len(own)-len(taker.stores):]
		if p := taker.panel; p != nil {
			for k := range p.stores {
				p.stores[k] = take(lo, hi, c.rows[int(p.width)+min((k+1)*stripRows, p.height)-1], func(j, index int32) int32 {
					return int32(s.panelStart()+s.panelLanes) + (index-p.width)*kernel.PanelStride + j - lo
				})
			}
		}
		if err := b.w.Err(); err != nil {
			return err
		}
	}
	return nil
}
