package structure

import (
	"math"

	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/sparse"
	"cantle/core/task"
)

const (
	// A cut whose border adds less than this share to its cost ends the search.
	negligibleBorder = 0.25
	// degreeGap is the least ratio between the lengths of dense lines and those of all others.
	degreeGap = 2.0
)

// The sides of a matrix.
const (
	ofColumns = iota
	ofRows
)

// search is the search for the cheapest border.
type search struct {
	w         *task.Worker
	arena     *memory.Arena
	lines     [2]*sparse.Matrix // the pattern by columns, and by rows once that is needed
	size      int
	firstSpan int

	labels  []int32 // each column's component under the best cut so far
	ceiling float64 // its cost, or what a cut must beat
}

// findBorder returns each column's component under the cheapest cut that could serve, or nil. It seeks a
// border of columns, then one of rows, and then one of both, starting from either side's dense lines.
func findBorder(w *task.Worker, arena *memory.Arena, flat *model.Block, size int, goal Goal) ([]int32, error) {
	s := &search{w: w, arena: arena, size: size, firstSpan: leastInLanes - 1,
		ceiling: float64(size) + denseCost(int(separatorFactor*math.Sqrt(float64(size))))}
	if goal.Any {
		s.ceiling, s.firstSpan = math.Inf(1), 1
	}
	s.lines[ofColumns] = incidence(arena, flat)
	if _, err := s.sweep(ofColumns, nil); err != nil || s.satisfied() {
		return s.labels, err
	}
	s.lines[ofRows] = transposed(arena, s.lines[ofColumns])
	_, err := s.sweep(ofRows, nil)
	for side := ofColumns; side <= ofRows && err == nil && !s.satisfied(); side++ {
		err = s.sweepBoth(side)
	}
	return s.labels, err
}

func (s *search) satisfied() bool { return s.ceiling <= (1+negligibleBorder)*inLanes*float64(s.size) }

// sweepBoth finds one side's border while the other's dense lines are set aside. Those may be
// more than need be, so it then finds the other side's border with the first set aside.
func (s *search) sweepBoth(side int) error {
	dense := denseLines(s.arena, s.lines[1-side])
	if dense == nil {
		return nil
	}
	border, err := s.sweep(side, dense)
	if border != nil {
		_, err = s.sweep(1-side, border)
	}
	return err
}

// sweep seeks a border on one side, and keeps it if it is the best so far. It marks the border
// that it finds, best or not.
func (s *search) sweep(side int, excluded []bool) (border []bool, err error) {
	scratch := s.arena.Child()
	defer scratch.Release()
	c, err := sweepNets(s.w, scratch, s.lines[side], excluded, s.size, s.firstSpan)
	if c == nil {
		return nil, err
	}
	if c.cost < s.ceiling {
		if s.ceiling = c.cost; side == ofColumns {
			s.labels = c.netLabels(s.arena)
		} else {
			s.labels = c.vertexLabels(s.arena)
		}
	}
	border = memory.Make[bool](s.arena, s.lines[side].Cols)
	for _, net := range c.border {
		border[net] = true
	}
	return border, nil
}

// denseLines marks the longest columns of a, few enough for a border: those above the lowest gap in
// their lengths, or without a gap as many as may be. It returns nil if there are none.
func denseLines(arena *memory.Arena, a *sparse.Matrix) []bool {
	count := memory.Make[int32](arena, a.Rows+1)
	for j := range a.Cols {
		count[len(a.Pattern(j))]++
	}
	most := min(borderNets*float64(a.Cols), separatorFactor*math.Sqrt(float64(a.Entries())))
	aboveGap, shortest, longer := 0, 0, 0
	for length := a.Rows; length > 0; length-- {
		if count[length] == 0 {
			continue
		}
		if float64(shortest) >= degreeGap*float64(length) {
			aboveGap = shortest
		}
		if longer += int(count[length]); float64(longer) > most {
			break
		}
		shortest = length
	}
	if shortest = max(shortest, aboveGap); shortest == 0 {
		return nil
	}
	dense := memory.Make[bool](arena, a.Cols)
	for j := range dense {
		dense[j] = len(a.Pattern(j)) >= shortest
	}
	return dense
}

// incidence returns the pattern of A, with one more row for each pair of columns that Q couples.
func incidence(arena *memory.Arena, flat *model.Block) *sparse.Matrix {
	a, q := flat.A, flat.Q
	pairs := offDiagonal(q)
	if pairs == 0 || a.Rows+pairs > sparse.MaxOrder {
		return a
	}
	return bucketed(arena, a.Rows+pairs, a.Cols, func(add func(row, column int32)) {
		pair := int32(a.Rows)
		for j := range int32(a.Cols) {
			for _, i := range a.Pattern(int(j)) {
				add(i, j)
			}
			for _, other := range q.Pattern(int(j)) {
				if other != j {
					add(pair, j)
					add(pair, other)
					pair++
				}
			}
		}
	})
}

func transposed(arena *memory.Arena, a *sparse.Matrix) *sparse.Matrix {
	return bucketed(arena, a.Cols, a.Rows, func(add func(row, column int32)) {
		for j := range a.Cols {
			for _, i := range a.Pattern(j) {
				add(int32(j), i)
			}
		}
	})
}

// bucketed returns the pattern whose entries each lists, twice. Its columns need not be sorted.
func bucketed(arena *memory.Arena, rows, columns int, each func(add func(row, column int32))) *sparse.Matrix {
	start, total := memory.Make[int](arena, columns+1), 0
	each(func(_, column int32) { start[column+1]++ })
	for j := range columns {
		start[j+1], total = total, total+start[j+1]
	}
	index := memory.Make[int32](arena, total)
	each(func(row, column int32) {
		index[start[column+1]] = row
		start[column+1]++
	})
	return &sparse.Matrix{Rows: rows, Cols: columns, Start: start, Index: index}
}
