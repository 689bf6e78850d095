package structure

import (
	"math"
	"math/bits"

	"cantle/core/machine/task"
	"cantle/core/model"
)

const (
	// longestStencil is the length up to which a perfect hash of a column is small, and soon found.
	longestStencil = 16
	// stencilTries is the number of multipliers that are tried before the table is doubled.
	stencilTries = 24
)

// stencil is a column of a template, laid out for the commonest outcome of a comparison: no difference at all.
type stencil struct {
	cost, lower, upper float64
	length             int32 // −1 if it has no table
	perfectHash
}

// perfectHash finds a column's entry by the place of its row, in a table without collisions.
type perfectHash struct {
	base, multiplier, shift uint32
}

func (h perfectHash) slot(place uint32) int {
	return int(h.base) + int(place*h.multiplier>>(h.shift&31))
}

// cell is an entry of a stencil. A slot without one repeats another, which no row that hashes to it can equal.
type cell struct {
	place uint32
	value uint64
}

// makeStencils gives each guide its stencils, and appends their tables to s.cells.
func (s *stream) makeStencils(w *task.Worker) {
	for _, g := range s.guides {
		if g != nil && w.Err() == nil {
			s.makeStencilsOf(g)
		}
	}
}

func (s *stream) makeStencilsOf(g *guide) {
	t := g.template
	g.stencils = make([]stencil, t.columns())
	var entries []cell
	for j := range g.stencils {
		entries = entries[:0]
		for k := t.a.Start[j]; k < t.a.Start[j+1]; k++ {
			entries = append(entries, cell{uint32(t.a.Index[k]), math.Float64bits(t.a.Value[k])})
		}
		for k := t.f.Start[j]; k < t.f.Start[j+1]; k++ {
			entries = append(entries, cell{uint32(^t.f.Index[k]), math.Float64bits(t.f.Value[k])})
		}
		own := stencil{cost: t.vector[model.Cost][j], lower: t.vector[model.Lower][j], upper: t.vector[model.Upper][j], length: -1}
		if len(entries) <= longestStencil && len(s.cells) < math.MaxInt32 && s.tabulate(&own.perfectHash, entries) {
			own.length = int32(len(entries))
		}
		g.stencils[j] = own
	}
}

// tabulate seeks a perfect hash for some entries in at most 64 slots, and appends its table.
func (s *stream) tabulate(h *perfectHash, entries []cell) bool {
	if len(entries) == 0 {
		return true
	}
	for order := max(1, bits.Len(uint(len(entries)-1))); order <= 6; order++ {
		for try := range uint64(stencilTries) {
			trial, taken := perfectHash{0, uint32(mix(try)) | 1, uint32(32 - order)}, uint64(0)
			for _, e := range entries {
				taken |= 1 << (trial.slot(e.place) & 63)
			}
			if bits.OnesCount64(taken) < len(entries) {
				continue
			}
			*h = perfectHash{uint32(len(s.cells)), trial.multiplier, trial.shift}
			for range 1 << order {
				s.cells = append(s.cells, entries[0])
			}
			for _, e := range entries {
				s.cells[h.slot(e.place)] = e
			}
			return true
		}
	}
	return false
}

// lookUpColumns finds the places of a run's columns, and compares those that are not tied: against
// their stencils, and again in full if they differ.
func (s *stream) lookUpColumns(m *comparer, r run, space *runSpace) {
	var hashes [batch]perfectHash
	var differs [batch]bool
	r.sumEdges(space, s.mask, s.rows.place)
	s.fetchSummaries(s.columns.label[r.first:][:len(r.start)-1])
	s.findStencils(r, space, &hashes, &differs)
	n := len(r.rows)
	places, steps, cells, column := space.own[:n], space.steps[:n+1], s.cells, ^uint32(0)
	for k, value := range r.values[:n] {
		column, steps[k] = column+steps[k], 0
		c := &cells[hashes[column%batch].slot(places[k])]
		if c.place != places[k] || c.value != math.Float64bits(value) {
			differs[column%batch] = true
		}
	}
	steps[n] = 0
	for k, place := range s.columns.place[r.first:][:len(r.start)-1] {
		if differs[k%batch] && place >= 0 {
			j := int32(r.first + k)
			if piece := s.columns.label[j]; !m.column(s.guides[s.pieces[piece].guide].class, piece, j, place) {
				s.columns.place[j] = unmatched
			}
		}
	}
}

// findStencils replaces the colour of each column by its place, compares all but its entries, and
// counts in space.steps the columns that start at each entry.
func (s *stream) findStencils(r run, space *runSpace, hashes *[batch]perfectHash, differs *[batch]bool) {
	n := len(r.start) - 1
	labels, places := s.columns.label[r.first:][:n], s.columns.place[r.first:][:n]
	cost, lower, upper := s.flat.Cost[r.first:][:n], s.flat.Lower[r.first:][:n], s.flat.Upper[r.first:][:n]
	for k, colour := range places {
		from, to := r.start[k]-r.start[0], r.start[k+1]-r.start[0]
		space.steps[from]++
		if places[k] = unmatched; colour == 0 {
			continue
		}
		p := &s.pieces[labels[k]]
		g := s.guides[p.guide]
		if g == nil {
			continue
		}
		if places[k] = g.columns.find(columnKey(uint32(colour), space.sums[to]-space.sums[from])); places[k] < 0 {
			continue
		}
		t := &g.stencils[places[k]]
		hashes[k%batch] = t.perfectHash
		if int(t.length) != to-from || t.lower != lower[k] || t.upper != upper[k] || !sameCost(cost[k], g.ratio(p.scale)*t.cost) {
			differs[k%batch] = true
		}
	}
}
