package arrowhead

import (
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// part is a set of scenarios that one task works through. It finds its entries in flat vectors
// itself. It has one border or several, which lie end to end in its border vectors. What it
// puts in those is weighted.
type part interface {
	source
	factor(w *task.Worker, diagonal []float64, rule dense.Repair) (perturbed int, err error)
	forward(w *task.Worker, rhs, border, x []float64)
	backward(w *task.Worker, rhs, border, x []float64)
	multiply(w *task.Worker, x, border, product, borderProduct []float64)
}

// source is what leaves Schur complements. It adds one to a panel as ldl.Factor.AddSchur does.
type source interface {
	addSchur(w *task.Worker, border int, panel dense.Matrix, place []int32, lo, hi int) error
}

// leaf is a part with its connection to the root.
type leaf struct {
	part
	place   []int32   // of each border index in the first stage
	in, out []float64 // border vectors
	cliques []clique
}

// clique is a source's Schur complement on one of its borders.
type clique struct {
	source source
	border int
	place  []int32 // in the first stage, and once it is attached in the matrix that it is added to
	// A ready contribution is formed by its leaf's task, so that adding it takes no more
	// arithmetic. It is in kept, unless the part keeps it.
	ready bool
	kept  dense.Matrix
}

// packed returns the contribution as lanes.Batch.Schur does, or no values if its source does not hold it so.
func (q *clique) packed() (pattern *sparse.Matrix, values []float64) {
	if b, ok := q.source.(*batch); ok {
		return b.groups.Schur(q.border)
	}
	return nil, nil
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
	place, n := slices.Concat(borders...), c.matrix.Border
	l := leaf{p, place, memory.Make[float64](arena, len(place)), memory.Make[float64](arena, len(place)), make([]clique, len(borders))}
	for k := range l.cliques {
		q := &l.cliques[k]
		*q = clique{source: p, border: k, place: place[k*n : (k+1)*n], ready: n == 0 || c.plan != nil}
		if !q.ready && worthKeeping(n*n, c.work().Entries) {
			q.keep(arena)
		}
		if n > 0 {
			s.cliques = append(s.cliques, q)
		}
	}
	s.leaves = append(s.leaves, l)
}

func (q *clique) keep(arena *memory.Arena) {
	q.ready, q.kept = true, dense.New(arena, len(q.place), len(q.place))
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
	return q.source.addSchur(w, q.border, local, place, 0, len(place))
}

// addTo adds the contribution's columns [lo, hi) to a panel of C. Its places must ascend unless it is kept.
func (q *clique) addTo(w *task.Worker, panel dense.Matrix, lo, hi int) error {
	if q.kept.Cols == 0 {
		return q.source.addSchur(w, q.border, panel, q.place, lo, hi)
	}
	for j, to := range q.place {
		if int(to) < lo || int(to) >= hi {
			continue
		}
		column := panel.Col(int(to) - lo)
		for i, value := range q.kept.Col(j)[j:] {
			if row := q.place[j+i]; row >= to {
				column[int(row)-lo] += value
			}
		}
		for i, row := range q.place[:j] {
			if row > to {
				column[int(row)-lo] += q.kept.Col(i)[j]
			}
		}
	}
	return nil
}
