package arrowhead

import (
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// part is a set of scenarios that one task works through. It finds its entries in flat vectors
// itself. It has one border or several, which lie end to end in its border vectors. What it
// puts in those is weighted.
type part interface {
	factor(w *task.Worker, diagonal []float64, rule dense.Repair) (perturbed int, err error)
	addSchur(w *task.Worker, border int, panel dense.Matrix, place []int32, lo, hi int) error
	forward(w *task.Worker, rhs, border, x []float64)
	backward(w *task.Worker, rhs, border, x []float64)
	multiply(w *task.Worker, x, border, product, borderProduct []float64)
}

// leaf is a part with its connection to the root.
type leaf struct {
	part
	place   []int32   // of each border index in C
	in, out []float64 // border vectors
	cliques []clique
}

// clique is a part's contribution to C on one of its borders.
type clique struct {
	part   part
	border int
	place  []int32
	// A ready contribution is formed by its leaf's task, so that adding it takes no more
	// arithmetic. It is in kept, unless the part keeps it.
	ready bool
	kept  dense.Matrix
}

// worthKeeping reports whether to store a contribution beside the factors that it comes from.
func worthKeeping(entries int, factorEntries float64) bool {
	return float64(entries) <= max(factorEntries, smallClique)
}

// addLeaf takes the part made of the members [lo, hi) of c.
func (s *System) addLeaf(arena *memory.Arena, p part, c *class, lo, hi int) {
	borders := c.borders
	if c.apart() {
		borders = borders[lo:hi]
	}
	place, n := s.root.places(slices.Concat(borders...)), c.matrix.Border
	l := leaf{p, place, memory.Make[float64](arena, len(place)), memory.Make[float64](arena, len(place)), make([]clique, len(borders))}
	for k := range l.cliques {
		q := &l.cliques[k]
		*q = clique{part: p, border: k, place: place[k*n : (k+1)*n], ready: n == 0 || c.plan != nil}
		if !q.ready && worthKeeping(n*n, c.work().Entries) {
			q.ready, q.kept = true, dense.New(arena, n, n)
		}
		if n > 0 {
			s.cliques = append(s.cliques, q)
		}
	}
	s.leaves = append(s.leaves, l)
}

// factor also forms the contributions that are kept.
func (l *leaf) factor(w *task.Worker, diagonal []float64, rule dense.Repair) (int, error) {
	perturbed, err := l.part.factor(w, diagonal, rule)
	for k := 0; err == nil && k < len(l.cliques); k++ {
		if q := &l.cliques[k]; q.kept.Cols > 0 {
			err = q.form(w, q.kept)
		}
	}
	return perturbed, err
}

// identity is a worker's list 0, 1, 2, …
type identity []int32

// form sets the lower triangle of local to the contribution, in the border's own numbering.
func (q *clique) form(w *task.Worker, local dense.Matrix) error {
	place := task.Grown[identity](w, len(q.place))
	for j := range place {
		place[j] = int32(j)
		clear(local.Col(j)[j:])
	}
	return q.part.addSchur(w, q.border, local, place, 0, len(place))
}

// addTo adds the contribution's columns [lo, hi) to a panel of C.
func (q *clique) addTo(w *task.Worker, panel dense.Matrix, lo, hi int) error {
	if q.kept.Cols == 0 {
		return q.part.addSchur(w, q.border, panel, q.place, lo, hi)
	}
	for j, to := range q.place {
		if int(to) < lo || int(to) >= hi {
			continue
		}
		column := panel.Col(int(to) - lo)
		for i, value := range q.kept.Col(j)[j:] {
			column[int(q.place[j+i])-lo] += value
		}
	}
	return nil
}
