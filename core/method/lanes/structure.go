package lanes

import (
	"slices"

	"cantle/core/linalg/sparse"
)

// structure is the symbolic factorization, in turns.
type structure struct {
	*layout
	// rest is the pattern of the border's columns, counted from the first of them. It lies above the stack.
	rest *sparse.Matrix
	// If denseSchur, panels add their part of the Schur complement to a packed triangle of
	// numbers, summed over the lanes, and rest has only the other part.
	denseSchur bool
	// Above rest lie a panel's U and then its L, of so many Lanes each.
	panelLanes int
}

func (s *structure) border() int { return len(s.filled) - int(s.pivots) }

func (s *structure) panelStart() int { return s.stack + s.rest.Entries() }

// space returns the number of Lanes in which a group is factored.
func (s *structure) space() int { return s.panelStart() + 2*s.panelLanes }

func (s *structure) inPanel(j int32) bool { return s.steps[s.filled[j].taker].panel != nil }

func triangle(n int) int { return n * (n + 1) / 2 }

// worthDense reports whether there are panels, and the cliques that the tree's roots leave on
// the border are a fair part of it.
func (s *structure) worthDense() bool {
	cliques, panels := 0, false
	for j, parent := range s.parent {
		if parent < 0 && s.counts[j] > 1 {
			cliques, panels = cliques+triangle(int(s.counts[j]-1)), panels || s.inPanel(int32(j))
		}
	}
	return panels && triangle(s.border()) <= denseRatio*cliques && addressable(triangle(s.border())) == nil
}

// fill finds the columns' rows. A supernode's are those of its columns of the matrix and of its
// children. A column of the border merges the topmost columns that update it in lanes.
func (s *structure) fill(b *budget, lower *sparse.Matrix) error {
	n := int32(lower.Cols)
	sources, mark := make([][]int32, n), make([]int32, n)
	var rows []int32
	for head, end := int32(0), int32(0); head < n; head = end {
		rows = rows[:0]
		add := func(more []int32) {
			for _, row := range more {
				if row >= head && mark[row] != head+1 {
					mark[row], rows = head+1, append(rows, row)
				}
			}
		}
		for ; end < n && s.filled[end].head == head; end++ {
			add(lower.Pattern(int(end)))
			for _, k := range sources[end] {
				add(s.filled[k].rows[1:])
			}
		}
		if err := b.spend(2 * len(rows)); err != nil {
			return err
		}
		slices.Sort(rows)
		own := slices.Clone(rows)
		for j := head; j < end; j++ {
			s.filled[j].rows = own[j-head:]
		}
		if head < s.pivots {
			s.offer(end-1, sources)
		}
	}
	s.layRest()
	return nil
}

// offer enters j, the last column of a supernode, as a source of the columns that merge it.
func (s *structure) offer(j int32, sources [][]int32) {
	parent, rows := s.parent[j], s.filled[j].rows
	if parent >= 0 {
		sources[parent] = append(sources[parent], j)
	}
	inLanes := func(j int32) bool { return j >= 0 && !(s.denseSchur && s.inPanel(j)) }
	if inLanes(j) && !inLanes(parent) {
		for _, row := range rows[s.interiorRows(rows):] {
			sources[row] = append(sources[row], j)
		}
	}
}

// interiorRows returns how many of the rows come before the border.
func (s *structure) interiorRows(rows []int32) int {
	count, _ := slices.BinarySearch(rows, s.pivots)
	return count
}

// layRest places the border's columns, and finds their supernodes.
func (s *structure) layRest() {
	s.rest = &sparse.Matrix{Rows: s.border(), Cols: s.border(), Start: []int{0}}
	for j := s.pivots; int(j) < len(s.filled); j++ {
		c := &s.filled[j]
		if j > s.pivots && slices.Equal(s.filled[j-1].rows[1:], c.rows) {
			c.head = s.filled[j-1].head
		}
		c.start = int32(s.stack + len(s.rest.Index))
		for _, row := range c.rows {
			s.rest.Index = append(s.rest.Index, row-s.pivots)
		}
		s.rest.Start = append(s.rest.Start, len(s.rest.Index))
	}
	s.steps[0].lo, s.steps[0].hi = s.stack, s.panelStart()
}

// locate returns the address of the entry between turns a and b, and the step that assembles it.
func (s *structure) locate(a, b int32) (address int32, opener *step) {
	c := &s.filled[min(a, b)]
	k, _ := slices.BinarySearch(c.rows, max(a, b))
	return c.start + int32(k), &s.steps[c.opener]
}

// appendIndices appends offset plus the index in all of each of some, which both ascend.
func appendIndices(list []int32, offset int32, all, some []int32) []int32 {
	k := 0
	for _, row := range some {
		if all[k] != row {
			skipped, _ := slices.BinarySearch(all[k:], row)
			k += skipped
		}
		list = append(list, offset+int32(k))
		k++
	}
	return list
}
