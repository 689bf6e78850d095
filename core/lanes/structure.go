package lanes

import (
	"math"
	"slices"

	"cantle/core/kernel"
	"cantle/core/memory"
	"cantle/core/sparse"
)

// columns is a pattern as the kernels read it. Each column begins with its diagonal.
type columns struct {
	start, rows []int32
}

func (c *columns) of(j int) []int32 { return c.rows[c.start[j]:c.start[j+1]] }

func (c *columns) add(rows []int32) {
	if c.start == nil {
		c.start = []int32{0}
	}
	c.rows = append(c.rows, rows...)
	c.start = append(c.start, int32(len(c.rows)))
}

// structure is the symbolic factorization.
type structure struct {
	// filled has a column for each position: a pivot's is that of L, and the others hold what
	// the pivots leave of the matrix.
	filled columns
	// rest is the pattern of those others, counted from the first of them.
	rest *sparse.Matrix
	// updates[firstUpdate[j]:firstUpdate[j+1]] make column j.
	updates     []kernel.Update
	firstUpdate []int32

	// stored is the part of L that a group keeps for its solves. With the border's rows, a solve
	// is one sweep forward and one back (Lubin et al. 2012, equations 10–16). Without them it is
	// two solves with the interior (Petra et al. 2014, algorithm 1), which reads less memory when
	// they are a good part of L.
	stored      columns
	dropsBorder bool
}

// borderShare is the share of L in the border's rows from which they are not stored.
const borderShare = 0.3

// bytesPerEntry bounds the heap that an entry of the structure takes while it is built.
const bytesPerEntry = 64

// build analyses the elimination of the first pivots of lower. If borderNext, the rest is border.
func (s *structure) build(arena *memory.Arena, lower *sparse.Matrix, pivots int, borderNext bool) error {
	if err := s.fill(arena, lower, pivots); err != nil {
		return err
	}
	s.listUpdates(lower.Cols, pivots)

	offset, n := s.filled.start[pivots], lower.Cols-pivots
	s.rest = &sparse.Matrix{Rows: n, Cols: n}
	for _, start := range s.filled.start[pivots:] {
		s.rest.Start = append(s.rest.Start, int(start-offset))
	}
	for _, row := range s.filled.rows[offset:] {
		s.rest.Index = append(s.rest.Index, row-int32(pivots))
	}

	s.stored = columns{s.filled.start[:pivots+1], s.filled.rows[:offset]}
	if borderNext && pivots > 0 {
		var interior columns
		for j := range pivots {
			count, _ := slices.BinarySearch(s.filled.of(j), int32(pivots))
			interior.add(s.filled.of(j)[:count])
		}
		if float64(len(interior.rows)) < (1-borderShare)*float64(offset) {
			s.stored, s.dropsBorder = interior, true
		}
	}
	return nil
}

// fill merges into each column the columns that update it, of which it is enough to take
// its children in the tree, and for a column that is no pivot, the roots that reach it.
func (s *structure) fill(arena *memory.Arena, lower *sparse.Matrix, pivots int) error {
	s.filled.start = []int32{0}
	sources, mark := make([][]int32, lower.Cols), make([]int, lower.Cols)
	var rows []int32
	checked := 0
	for j := range lower.Cols {
		rows = append(rows[:0], lower.Pattern(j)...)
		for _, row := range rows {
			mark[row] = j + 1
		}
		for _, k := range sources[j] {
			for _, row := range s.filled.of(int(k)) {
				if int(row) > j && mark[row] != j+1 {
					mark[row], rows = j+1, append(rows, row)
				}
			}
		}
		slices.Sort(rows)
		if size := len(s.filled.rows) + len(rows); size > math.MaxInt32 {
			return &memory.LimitError{Needed: int64(size) * bytesPerEntry, Limit: "the size of a scenario's factor"}
		} else if size > 2*checked {
			if err := arena.Check(int64(size) * 2 * bytesPerEntry); err != nil {
				return err
			}
			checked = size
		}
		s.filled.add(rows)
		if j >= pivots || len(rows) == 1 {
			continue
		}
		targets := rows[1:]
		if int(rows[1]) < pivots {
			targets = rows[1:2]
		}
		for _, target := range targets {
			sources[target] = append(sources[target], int32(j))
		}
	}
	return nil
}

// listUpdates finds the pivots that update each column, and joins neighbours of one supernode.
func (s *structure) listUpdates(n, pivots int) {
	f := &s.filled
	lists := make([][]kernel.Update, n)
	for k := range pivots {
		count := f.start[k+1] - f.start[k]
		continues := k > 0 && len(f.of(k-1)) == int(count)+1 && f.of(k - 1)[1] == int32(k) && count <= math.MaxInt16
		for p := f.start[k] + 1; p < f.start[k+1]; p++ {
			list := lists[f.rows[p]]
			if last := len(list) - 1; continues && list[last].Width < kernel.MaxUpdateWidth {
				if list[last].Width++; list[last].Width == 2 {
					list[last].Stride = int16(count)
				}
				continue
			}
			lists[f.rows[p]] = append(list, kernel.Update{Position: p, Length: f.start[k+1] - p, Column: int32(k), Width: 1})
		}
	}
	s.firstUpdate = []int32{0}
	for _, list := range lists {
		s.updates = append(s.updates, list...)
		s.firstUpdate = append(s.firstUpdate, int32(len(s.updates)))
	}
}
