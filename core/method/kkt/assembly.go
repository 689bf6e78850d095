package kkt

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// assembly computes the values of R = G_kk + D_k − G_kc Θ G_ck. The last term is linear in Θ: for
// short columns it is one product of a sparse matrix with Θ's diagonal.
type assembly struct {
	*operator
	shares  []share
	bundles *bundles // the long columns
}

// share is one task's columns of R.
type share struct {
	span
	listed sparse.Sliced // a row for each entry of R, and a column for each of the matrix
	// G_kk: entry direct[2k] of the share's values gains entry direct[2k+1] of the span's columns, which
	// has 32 bits because of maxOrder.
	direct []int32
}

// shareBuilder is a worker's space for making shares.
type shareBuilder struct {
	slicer sparse.Slicer
	place  []int32 // of each index's entry in the current column of R, within the share
	direct []int32
	_      cacheLine
}

// newAssembly fails as memory.Make does, or returns the cause of a stop.
func newAssembly(w *task.Worker, g *operator) (*assembly, error) {
	if err := w.Err(); err != nil {
		return nil, err
	}
	longest, products := g.longestListed()
	a := &assembly{operator: g, bundles: newBundles(w, g, longest)}
	largest := 0
	for _, rest := range g.spans {
		for rest.first < rest.end {
			s := g.takeShare(&rest)
			a.shares = append(a.shares, share{span: s})
			largest = max(largest, g.Lower.Start[s.end]-g.Lower.Start[s.first]+g.entriesOf(s)*(longest+1)/2)
		}
	}
	// A dense row makes one share large, but all workers together hold no more than all shares.
	workers := min(w.Threads(), len(a.shares))
	g.arena.Require(4*int64(g.Order()*workers) + sparse.SlicerBytes*int64(min(largest*workers, g.Lower.Entries()+products)))
	builders := make([]shareBuilder, w.Threads())
	eachUntilStop(w, a.shares, func(w *task.Worker, s *share) { builders[w.ID()].fill(g, s, longest) })
	if err := w.Err(); err != nil {
		return nil, err
	}
	return a, nil
}

// takeShare cuts the first share off a span that has a kept index.
func (r *Reduced) takeShare(rest *span) span {
	s, start := *rest, r.Lower.Start
	fitting, _ := slices.BinarySearch(start[s.first+1:s.end+1], start[s.first]+shareEntries+1)
	if end := s.first + max(fitting, 1); end < s.end {
		s.hi, s.end = int(r.Kept[end]), end
	}
	rest.lo, rest.first = s.hi, s.end
	return s
}

// coupled returns the entries of condensed column j that lie off the diagonal.
func (g *operator) coupled(j int32) (rows []int32, values []float64) {
	if rows, values = g.Column(int(j)); len(rows) > 0 && rows[0] == j {
		return rows[1:], values[1:]
	}
	return rows, values
}

// longestListed returns the length of the longest column whose products are listed, and the number of products.
func (g *operator) longestListed() (longest, products int) {
	var count [listedLength + 1]int
	for j := range int32(g.Columns) {
		if rows, _ := g.coupled(j); g.Position[j] < 0 && len(rows) <= listedLength {
			count[len(rows)]++
		}
	}
	room := listedProducts + listedGrowth*g.Entries()
	for length, columns := range count {
		more := columns * length * (length + 1) / 2
		if products+more > room {
			break
		}
		if products += more; columns > 0 {
			longest = length
		}
	}
	return longest, products
}

func (t *shareBuilder) fill(g *operator, s *share, longest int) {
	if t.place == nil {
		t.place = make([]int32, g.Order())
	}
	top, entries := g.Lower.Start[s.first], g.Lower.Start[s.end]-g.Lower.Start[s.first]
	place, direct := t.place, t.direct[:0]
	for k := s.first; k < s.end; k++ {
		for p, row := range g.Lower.Pattern(k) {
			place[g.Kept[row]] = int32(g.Lower.Start[k] - top + p)
		}
		i := g.Kept[k]
		indices, values := g.Column(int(i))
		for p, j := range indices {
			if g.Position[j] >= 0 {
				if j >= i {
					direct = append(direct, place[j], int32(g.Start[i]-g.Start[s.lo]+p))
				}
			} else if rows, column := g.coupled(j); len(rows) <= longest {
				for q := len(rows) - 1; q >= 0 && rows[q] >= i; q-- {
					t.slicer.Add(place[rows[q]], j, -values[p]*column[q])
				}
			}
		}
	}
	s.listed, s.direct, t.direct = t.slicer.Slice(g.arena, entries), memory.Make[int32](g.arena, len(direct)), direct
	copy(s.direct, direct)
}

// run computes the values of R.
func (a *assembly) run(w *task.Worker, diagonal, values []float64) {
	eachUntilStop(w, a.shares, func(w *task.Worker, s *share) {
		own, entries := values[a.Lower.Start[s.first]:], a.Value[a.Start[s.lo]:]
		s.listed.Multiply(a.theta, own)
		for direct := s.direct; len(direct) >= 2; direct = direct[2:] {
			own[direct[0]] += entries[direct[1]]
		}
		start := a.Lower.Start[s.first:s.end]
		for k, i := range a.Kept[s.first:s.end] {
			values[start[k]] += diagonal[i]
		}
		if a.bundles != nil {
			a.bundles.subtract(w, s.span, values)
		}
	})
}
