package kkt

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// bundles holds the long condensed columns. Those with similar patterns form a bundle: a dense
// matrix W on the union of their rows, so that WΘWᵀ is scattered once for them all.
type bundles struct {
	*operator
	all []bundle
	// Kept index k is row uses[2u+1] of bundle uses[2u], for u in [start[k], start[k+1]).
	start []int
	uses  []int32
}

type bundle struct {
	columns []int32
	rows    []int32 // as positions in Kept, ascending
	values  []float64
}

// newBundles bundles the condensed columns of more than the given length, or returns nil if there
// are none. The result is incomplete if w was stopped.
func newBundles(w *task.Worker, g *operator, length int) *bundles {
	columns := g.alikeInOrder(length)
	if len(columns) == 0 {
		return nil
	}
	const bytesPerColumn, bytesPerEntry = 200, 4
	g.arena.Require(bytesPerColumn*int64(len(columns)) + bytesPerEntry*int64(g.Entries()+len(g.Kept)))
	s := &bundles{operator: g}
	s.cut(w, columns)
	eachUntilStop(w, s.all, func(_ *task.Worker, u *bundle) { s.fill(u) })
	s.listUses()
	return s
}

// alikeInOrder returns the condensed columns of more than the given length. Columns whose rarest
// row is the same are neighbours, because they tend to share their other rows too.
func (g *operator) alikeInOrder(length int) (columns []int32) {
	var rarest []int64
	for j := range int32(g.Columns) {
		rows, _ := g.coupled(j)
		if g.Position[j] >= 0 || len(rows) <= length {
			continue
		}
		if rarest == nil {
			rarest = make([]int64, g.Columns)
		}
		columns, rarest[j] = append(columns, j), math.MaxInt64
		for _, i := range rows {
			if count := len(g.Pattern(int(i))); count > fewColumns {
				rarest[j] = min(rarest[j], int64(count)<<32|int64(i))
			}
		}
	}
	slices.SortFunc(columns, func(j, k int32) int { return cmp.Or(cmp.Compare(rarest[j], rarest[k]), cmp.Compare(j, k)) })
	return columns
}

// cut makes a bundle of each run of columns that is cheaper together than apart.
func (s *bundles) cut(w *task.Worker, columns []int32) {
	cost := func(rows, columns int) float64 { return float64(rows) * float64(rows) * float64(scatteredCost+columns) }
	member := make([]int32, len(s.Kept)) // the number of bundles when the row last joined one
	var last *bundle
	for c, j := range columns {
		if c%pollColumns == 0 && w.Err() != nil {
			return
		}
		rows, _ := s.coupled(j)
		fresh := 0
		for _, i := range rows {
			if int(member[s.Position[i]]) != len(s.all) {
				fresh++
			}
		}
		if last == nil || len(last.columns) == bundleWidth ||
			cost(len(last.rows)+fresh, len(last.columns)+1) > cost(len(last.rows), len(last.columns))+cost(len(rows), 1) {
			s.all = append(s.all, bundle{columns: columns[c:c]})
			last = &s.all[len(s.all)-1]
		}
		last.columns = last.columns[:len(last.columns)+1]
		for _, i := range rows {
			if k := s.Position[i]; int(member[k]) != len(s.all) {
				member[k], last.rows = int32(len(s.all)), append(last.rows, k)
			}
		}
	}
}

func (s *bundles) fill(u *bundle) {
	slices.Sort(u.rows)
	u.values = memory.Make[float64](s.arena, len(u.rows)*len(u.columns))
	for c, j := range u.columns {
		rows, values := s.coupled(j)
		at := 0
		for p, i := range rows {
			for u.rows[at] != s.Position[i] {
				at++
			}
			u.values[c*len(u.rows)+at] = values[p]
		}
	}
}

func (s *bundles) listUses() {
	start := memory.Make[int](s.arena, len(s.Kept)+2)
	for _, u := range s.all {
		for _, k := range u.rows {
			start[k+2]++
		}
	}
	arrays.Accumulate(start)
	s.start, s.uses = start, memory.Make[int32](s.arena, 2*start[len(s.Kept)+1])
	for number, u := range s.all {
		for row, k := range u.rows {
			s.uses[2*start[k+1]], s.uses[2*start[k+1]+1] = int32(number), int32(row)
			start[k+1]++
		}
	}
}

// bundleSums is a worker's space for a column of R, for one of a bundle's WΘWᵀ, and for a row of WΘ.
type bundleSums []float64

// subtract takes the bundles' terms from the span's columns of R. A bundle's zeros may reach
// outside the pattern of R, to sums that are never read.
func (s *bundles) subtract(w *task.Worker, columns span, values []float64) {
	space := task.Grown[bundleSums](w, 2*len(s.Kept)+bundleWidth)
	sums, product := space[:len(s.Kept)], space[len(s.Kept):]
	for k := columns.first; k < columns.end && (k%pollColumns != 0 || w.Err() == nil); k++ {
		uses := s.uses[2*s.start[k] : 2*s.start[k+1]]
		if len(uses) == 0 {
			continue
		}
		rows := s.Lower.Pattern(k)
		own := values[s.Lower.Start[k]:][:len(rows)]
		arrays.Scatter(sums, own, rows)
		for ; len(uses) >= 2; uses = uses[2:] {
			s.all[uses[0]].subtractColumn(int(uses[1]), s.theta, product, sums)
		}
		arrays.Gather(own, sums, rows)
	}
}

// subtractColumn takes column t of WΘWᵀ, from the diagonal down, from sums.
func (u *bundle) subtractColumn(t int, theta, space, sums []float64) {
	rows := u.rows[t:]
	product, scale := u.values[t:][:len(rows)], u.values[t]*theta[u.columns[0]]
	if len(u.columns) > 1 {
		factors := space[len(rows):][:len(u.columns)]
		for c, j := range u.columns {
			factors[c] = u.values[t+c*len(u.rows)] * theta[j]
		}
		product, scale = space[:len(rows)], 1
		clear(product)
		kernel.Gemv(len(rows), len(u.columns), 1, u.values[t:], len(u.rows), factors, product)
	}
	for p, row := range rows {
		sums[row] -= scale * product[p]
	}
}
