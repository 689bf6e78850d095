package structure

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// streamGrain is the number of rows or columns in one task of a pass.
const streamGrain = 1 << 12

// stream matches all pieces at once, in passes that read the flat problem in its own order; copying a
// piece out of a shuffled problem would cost several cache misses for each column. Colours spread
// until they tell the templates' rows apart. Each row is then looked up by its colour, and each column
// by its rows. Rows that stay alike are taken for interchangeable. Where they are not, the
// comparison fails, and the piece is left to the labeller.
type stream struct {
	*partition
	guides    []*guide // by piece.guide; the first is nil
	colour    []uint32
	sums      [][]uint32 // by task and row: what the columns have passed to it
	mask      uint32     // of the entries' weights: all ones, or 1 to ignore the values
	cells     []cell     // of all stencils; the first belongs to none
	comparers []comparer
}

// guide is a class whose members are streamed.
type guide struct {
	*class
	rows, columns lookup
	stencils      []stencil
}

// phase is the matching of the rows, or of the columns.
type phase struct {
	*side
	table   func(g *guide) *lookup
	key     func(g *guide, index int32) uint64 // of a member of the template
	breaker func(scale float64, index int32) uint64
	compare func(m *comparer, c *class, piece, index, to int32) bool
	lookUp  func(w *task.Worker, m *comparer, lo, hi int)
}

// stream leaves in each class's waiting list the members that it could not match.
func (pt *partition) stream(w *task.Worker, arena *memory.Arena, comparers []comparer, classes []*class) error {
	s := &stream{partition: pt, guides: []*guide{nil}, comparers: comparers, cells: make([]cell, 1)}
	largest := slices.MaxFunc(classes, func(a, b *class) int { return cmp.Compare(len(a.waiting)*a.size, len(b.waiting)*b.size) })
	s.mask = largest.use.mask(matrixTrait) | 1
	for _, c := range classes {
		if len(c.members) > 1 && len(s.guides) <= math.MaxUint16 && (s.mask == 1 || c.use.has(matrixTrait)) {
			s.guides = append(s.guides, &guide{class: c})
			s.assign(c, len(s.guides)-1)
		}
	}
	if len(s.guides) == 1 {
		return nil
	}
	scratch := arena.Child()
	defer scratch.Release()
	s.colour, s.sums = memory.Make[uint32](scratch, pt.flat.Rows()), [][]uint32{memory.Make[uint32](scratch, pt.flat.Rows())}
	s.colourRows(w)
	passes := s.passes(w)
	if !slices.ContainsFunc(s.guides, func(g *guide) bool { return g != nil }) {
		return w.Err()
	}
	w.For(2, func(w *task.Worker, job int) {
		if job == 0 {
			s.makeStencils(w)
		} else {
			s.colourColumns(w)
		}
	})
	s.spread(w, scratch, passes)
	found := slices.Concat(s.match(w, s.rowPhase()), s.match(w, s.columnPhase()))
	if s.listWaiting() {
		for k, list := range found {
			found[k] = slices.DeleteFunc(list, func(c change) bool { return pt.pieces[c.piece].guide == 0 })
		}
	}
	pt.found = append(pt.found, found...)
	return w.Err()
}

func (s *stream) assign(c *class, guide int) {
	for _, piece := range c.members {
		s.pieces[piece].guide = uint16(guide)
	}
}

// passes returns the number that the classes need, and drops those that no number would serve.
func (s *stream) passes(w *task.Worker) (most int) {
	for k, g := range s.guides[1:] {
		if passes, ok := s.rehearse(w, g); ok {
			most = max(most, passes)
		} else {
			s.assign(g.class, 0)
			s.guides[k+1] = nil
		}
	}
	return most
}

// listWaiting reports whether any piece has lost its guide.
func (s *stream) listWaiting() (lost bool) {
	for _, g := range s.guides {
		if g == nil {
			continue
		}
		g.waiting = nil
		for _, piece := range g.members[1:] {
			if s.pieces[piece].guide == 0 {
				g.waiting, lost = append(g.waiting, piece), true
			}
		}
	}
	return lost
}

// batches cuts [lo, hi) into batches, and fetches the pieces of each before it is visited.
func (s *stream) batches(w *task.Worker, labels []int32, lo, hi int, visit func(lo, hi int)) {
	for first := lo; first < hi; first += batch {
		if (first-lo)%pollColumns == 0 && w.Err() != nil {
			return
		}
		last := min(first+batch, hi)
		s.fetchSummaries(labels[first:last])
		visit(first, last)
	}
}

func (s *stream) rowPhase() *phase {
	return &phase{side: &s.rows, table: func(g *guide) *lookup { return &g.rows }, compare: (*comparer).row,
		key:     func(_ *guide, i int32) uint64 { return rowKey(s.colour[i], s.sums[0][i]) },
		breaker: func(_ float64, i int32) uint64 { return uint64(s.rowColour(allTraits, i)) },
		lookUp: func(w *task.Worker, m *comparer, lo, hi int) {
			s.batches(w, s.rows.label, lo, hi, func(lo, hi int) { s.lookUpRows(m, lo, hi) })
		}}
}

func (s *stream) columnPhase() *phase {
	key := func(colour, mask uint32, j int32) uint64 {
		rows, values := s.flat.A.Column(int(j))
		edges := uint64(0)
		for k, i := range rows {
			edges += edgeKey(s.rows.place[i], edgeWeight(values[k])&mask)
		}
		return columnKey(colour, edges)
	}
	return &phase{side: &s.columns, table: func(g *guide) *lookup { return &g.columns }, compare: (*comparer).column,
		key: func(g *guide, j int32) uint64 { return key(uint32(s.columns.place[j]), s.mask, j) },
		breaker: func(scale float64, j int32) uint64 {
			return key(s.columnColour(allTraits, scale, j), math.MaxUint32, j)
		},
		lookUp: func(w *task.Worker, m *comparer, lo, hi int) {
			eachRun(w, s.flat.A, s.columns.label, lo, hi, func(r run, space *runSpace) { s.lookUpColumns(m, r, space) })
		}}
}

// match puts one side of each piece into its template's order, or takes away its guide.
func (s *stream) match(w *task.Worker, f *phase) []changeList {
	w.For(len(s.guides), func(w *task.Worker, k int) {
		if g := s.guides[k]; g != nil && w.Err() == nil {
			members := f.of(g.members[0])
			key := func(place int) uint64 { return f.key(g, members[place]) }
			f.table(g).fill(len(members), key)
			f.table(g).listTies(key, func(place int) uint64 { return f.breaker(g.template.scale, members[place]) })
		}
	})
	looks, grain := task.Pieces(len(f.label), streamGrain), 1+streamGrain*len(s.pieces)/(len(f.members)+1)
	found := make([]changeList, looks+task.Pieces(len(s.pieces), grain))
	w.Ranges(len(f.label), streamGrain, func(w *task.Worker, lo, hi int) {
		m := &s.comparers[w.ID()]
		f.lookUp(w, m, lo, hi)
		found[lo/streamGrain] = m.take()
	})
	w.RangesUntilStop(len(s.pieces), grain, func(w *task.Worker, lo, hi int) {
		m := &s.comparers[w.ID()]
		s.settle(m, f, int32(lo), int32(hi))
		found[looks+lo/grain] = m.take()
	})
	return found
}

// lookUpRows finds the places of a batch, and compares the rows that are not tied.
func (s *stream) lookUpRows(m *comparer, lo, hi int) {
	for i := int32(lo); i < int32(hi); i++ {
		piece := s.rows.label[i]
		if piece < 0 || s.pieces[piece].guide == 0 {
			continue
		}
		g := s.guides[s.pieces[piece].guide]
		to := g.rows.find(rowKey(s.colour[i], s.sums[0][i]))
		if to >= 0 && !m.row(g.class, piece, i, to) {
			to = unmatched
		}
		s.rows.place[i] = to
	}
}

// settle arranges the pieces in [lo, hi).
func (s *stream) settle(m *comparer, f *phase, lo, hi int32) {
	fetch(f.place, f.members[f.start[lo]:f.start[hi]])
	for piece := lo; piece < hi; piece++ {
		p := &s.pieces[piece]
		if g := s.guides[p.guide]; g != nil && (!m.arrange(f, g, piece) || f.side == &s.columns && !m.quadratic(g.class, piece)) {
			p.guide = 0
		}
	}
}

// arrange reports whether a piece's members take each of the template's places once, and puts them in that order.
func (m *comparer) arrange(f *phase, g *guide, piece int32) bool {
	members, table := f.of(piece), f.table(g)
	if len(members) != table.size {
		return false
	}
	m.order, m.ties = resized(m.order, len(members)), m.ties[:0]
	order := arrays.Fill(m.order, unmatched)
	for _, index := range members {
		switch to := f.place[index]; {
		case to < unmatched:
			m.ties = append(m.ties, tie{tied(to), f.breaker(m.pieces[piece].scale, index), index})
		case to == unmatched || order[to] != unmatched:
			return false
		default:
			order[to] = index
		}
	}
	if len(m.ties) != len(table.ties) {
		return false
	}
	if len(m.ties) > 1 {
		sortTies(m.ties)
	}
	for k, own := range m.ties {
		to := table.ties[k].index
		if own.first != table.ties[k].first || !f.compare(m, g.class, piece, own.index, to) {
			return false
		}
		order[to], f.place[own.index] = own.index, to
	}
	copy(members, order)
	return true
}
