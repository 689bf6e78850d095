package structure

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// maxSpreads is the number of passes over the matrix that still cost less than labelling each piece.
	maxSpreads = 12
	// maxSpreaders bounds the tasks of a pass, since each has a sum for every row.
	maxSpreaders = 4
)

// mask is all ones if the trait is in the set, and otherwise zero.
func (t traits) mask(trait int) uint32 { return -uint32(t >> trait & 1) }

// rowColour hashes a flat row's bounds and its entries in the border.
func (pt *partition) rowColour(use traits, i int32) uint32 {
	lower, upper := pt.flat.RowLower[i], pt.flat.RowUpper[i]
	colour, values := uint64(hashBounds(lower, upper)&use.mask(rowTrait(lower, upper))), use.mask(matrixTrait)
	for k := pt.coupling.Start[i]; k < pt.coupling.Start[i+1]; k++ {
		colour = colour*golden + uint64(pt.coupling.Index[k]+1)<<32 + uint64(hashValue(pt.coupling.Value[k])&values)
	}
	return fold(colour)
}

// columnColour is an odd hash of a flat column's cost, its bounds and its diagonal entry of Q.
func (pt *partition) columnColour(use traits, scale float64, j int32) uint32 {
	flat := pt.flat
	cost := hashCost(flat.Cost[j], scale)
	if q := flat.Q; len(q.Index) > 0 && q.Start[j] < q.Start[j+1] && q.Index[q.Start[j]] == j {
		cost += 3 * hashCost(q.Value[q.Start[j]], scale)
	}
	return (cost&use.mask(costTrait)+5*hashBounds(flat.Lower[j], flat.Upper[j])&use.mask(boundTrait))<<1 | 1
}

// columnKey joins a column's colour and the sum of the keys of its entries.
func columnKey(colour uint32, edges uint64) uint64 { return (uint64(colour)<<31 + edges) << 1 }

// rowKey joins a row's colour and its last total, which keeps two of many rows from colliding.
func rowKey(colour, total uint32) uint64 { return uint64(colour)<<1 + uint64(total)<<32 }

// absorbed returns a row's colour for the next pass.
func absorbed(colour, total uint32) uint32 { return fold(uint64(colour)<<32 | uint64(total)) }

// colourRows gives each row its own colour. A linking row's is its number, and stays that.
func (s *stream) colourRows(w *task.Worker) {
	w.Ranges(len(s.colour), streamGrain, func(w *task.Worker, lo, hi int) {
		s.batches(w, s.rows.label, lo, hi, func(lo, hi int) {
			for i := int32(lo); i < int32(hi); i++ {
				if label := s.rows.label[i]; label < 0 {
					s.colour[i] = uint32(mix(uint64(i)))
				} else if g := s.guides[s.pieces[label].guide]; g != nil {
					s.colour[i] = s.rowColour(g.use, i)
				}
			}
		})
	})
}

// colourColumns puts each column's colour in its place, or 0 if it has no guide.
func (s *stream) colourColumns(w *task.Worker) {
	w.Ranges(len(s.columns.label), streamGrain, func(w *task.Worker, lo, hi int) {
		s.batches(w, s.columns.label, lo, hi, func(lo, hi int) {
			for j := int32(lo); j < int32(hi); j++ {
				s.columns.place[j] = 0
				if label := s.columns.label[j]; label >= 0 && s.pieces[label].guide > 0 {
					p := &s.pieces[label]
					s.columns.place[j] = int32(s.columnColour(s.guides[p.guide].use, p.scale, j))
				}
			}
		})
	})
}

// rehearse spreads colours through a template alone, and returns the number of passes after which no
// more rows are told apart. It reports whether that is few enough, and whether ties can be broken blindly.
func (s *stream) rehearse(w *task.Worker, g *guide) (passes int, ok bool) {
	t, rows, columns := g.template, s.rows.of(g.members[0]), s.columns.of(g.members[0])
	colours, totals, columnColours := make([]uint32, len(rows)), make([]uint32, len(rows)), make([]int32, len(columns))
	arrays.Gather(colours, s.colour, rows)
	for k, j := range columns {
		own := s.columnColour(g.use, t.scale, j)
		for _, i := range t.f.Pattern(k) {
			own += 2 * fold(uint64(i))
		}
		columnColours[k] = int32(own)
	}
	for distinct := 0; passes <= maxSpreads && w.Err() == nil; passes++ {
		if g.rows.fill(len(rows), func(k int) uint64 { return rowKey(colours[k], totals[k]) }); g.rows.distinct == len(rows) {
			return passes, true
		} else if g.rows.distinct <= distinct {
			// Rows that differ in values which the colours leave out should be paired by those.
			return passes - 1, g.use&columnTraits == columnTraits
		}
		distinct = g.rows.distinct
		for k, total := range totals {
			colours[k], totals[k] = absorbed(colours[k], total), 0
		}
		eachRun(w, &t.a, columns, 0, len(columns), func(r run, space *runSpace) { r.spread(space, s.mask, columnColours, colours, totals) })
	}
	return 0, false
}

// spread makes the passes over all pieces that have a guide. Its sums are of integers, so the
// ranges may depend on the threads.
func (s *stream) spread(w *task.Worker, arena *memory.Arena, passes int) {
	for passes > 0 && len(s.sums) < min(w.Threads(), maxSpreaders) {
		s.sums = append(s.sums, memory.Make[uint32](arena, len(s.colour)))
	}
	n := s.flat.Columns()
	grain := max(1, task.Pieces(n, len(s.sums)))
	for pass := range passes {
		w.Ranges(n, grain, func(w *task.Worker, lo, hi int) {
			eachRun(w, s.flat.A, s.columns.label, lo, hi, func(r run, space *runSpace) {
				r.spread(space, s.mask, s.columns.place, s.colour, s.sums[lo/grain])
			})
		})
		w.Ranges(len(s.colour), streamGrain, func(_ *task.Worker, lo, hi int) { s.collect(lo, hi, pass+1 < passes) })
	}
}

// collect adds up the tasks' sums for some rows, and absorbs them if another pass is to come.
func (s *stream) collect(lo, hi int, again bool) {
	total := s.sums[0][lo:hi]
	for _, part := range s.sums[1:] {
		for k, sum := range part[lo:hi] {
			total[k] += sum
		}
		clear(part[lo:hi])
	}
	for i := lo; again && i < hi; i++ {
		if s.rows.label[i] >= 0 {
			s.colour[i], total[i-lo] = absorbed(s.colour[i], total[i-lo]), 0
		}
	}
}
