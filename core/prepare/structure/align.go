package structure

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Kin are pieces that have equally many columns and rows, but too few exact copies to fill lanes. Slices of a chain
// differ in the cuts that they touch, and any blocks may differ in the zeros that a modelling tool has dropped.
// If they are in corresponding orders, Pad can give them one pattern.

// findKin gives the small candidates their kin, where those are enough for lanes.
func (pt *partition) findKin(candidates []*class) {
	all := map[[2]int][]int32{}
	key := func(c *class) [2]int {
		return [...]int{len(pt.columns.of(c.members[0])), len(pt.rows.of(c.members[0]))}
	}
	small := slices.DeleteFunc(slices.Clone(candidates), func(c *class) bool { return len(c.members) >= kernel.Lanes && !pt.nested() || key(c)[0] == 0 })
	for _, c := range small {
		all[key(c)] = append(all[key(c)], c.members...)
	}
	for _, c := range small {
		if kin := all[key(c)]; len(kin) >= kernel.LeastInLanes && len(kin) > len(c.members) {
			c.kin, c.alike = kin, len(kin)
		}
	}
}

// match returns the classes of the candidates' pieces: those with kin are aligned, and the others classified.
func (pt *partition) match(w *task.Worker, arena *memory.Arena, candidates []*class) (classes []*class, err error) {
	var exact []*class
	aligned := map[int32]bool{} // by the first of the kin
	for _, c := range candidates {
		if c.kin != nil && c.kin[0] == c.members[0] {
			more, err := pt.align(w, arena, c.kin)
			if err != nil {
				return nil, err
			}
			classes, aligned[c.kin[0]] = append(classes, more...), more != nil
		}
		if c.kin == nil || !aligned[c.kin[0]] {
			c.alike, exact = 0, append(exact, c)
		}
	}
	exact, err = pt.classify(w, arena, exact)
	classes = append(classes, exact...)
	slices.SortFunc(classes, func(a, b *class) int { return cmp.Compare(a.members[0], b.members[0]) })
	return classes, err
}

// aligner is a worker's space for labelling skeletons.
type aligner struct {
	labeller
	skeleton local
}

// align puts the pieces in corresponding orders and returns a class for each, or none if they do not correspond.
func (pt *partition) align(w *task.Worker, arena *memory.Arena, kin []int32) ([]*class, error) {
	whole := pt.newClass(kin)
	classes := task.Map(w, make([]*class, len(kin)), func(_ *task.Worker, m int) *class { return pt.newClass(kin[m : m+1]) })
	if err := arena.Check(heapNeed(classes, 0) + int64(w.Threads()*whole.size)*labellerBytes); err != nil {
		return nil, err
	}
	if err := pt.makeTemplates(w, classes); err != nil {
		return nil, err
	}
	orders, certificates := correspond(w, classes, whole.use)
	if err := w.Err(); err != nil {
		return nil, err
	}
	w.For(len(orders), func(_ *task.Worker, m int) { pt.reorder(classes[m], orders[m]) })
	if !countAlike(w, classes, certificates) {
		return nil, nil
	}
	mean := 0.0
	for _, c := range classes {
		mean += c.template.scale / float64(len(classes))
	}
	for _, c := range classes {
		if whole.proportional && !whole.uniform && mean < math.MaxFloat64 {
			c.weight = c.template.scale / mean
		}
	}
	return classes, nil
}

// countAlike tells each class how many have its certificate and nearly the pattern of the first such. It
// reports whether any are enough for lanes.
func countAlike(w *task.Worker, classes []*class, certificates []uint64) (enough bool) {
	for _, group := range groupBy(arrays.Identity[int32](len(classes)), func(m int32) uint64 { return certificates[m] }) {
		first := classes[group[0]].template
		w.For(len(group), func(_ *task.Worker, k int) {
			if !overlap(classes[group[k]].template, first) {
				group[k] = -1
			}
		})
		group = slices.DeleteFunc(group, func(m int32) bool { return m < 0 })
		for _, m := range group {
			classes[m].alike = len(group)
		}
		enough = enough || len(group) >= kernel.LeastInLanes
	}
	return enough
}

// correspond returns the canonical orders of the templates' skeletons, with their certificates. If the first few
// all differ, it returns no orders and equal certificates: the orders that the pieces came in may do better.
func correspond(w *task.Worker, classes []*class, use traits) (orders [][]int32, certificates []uint64) {
	shared, aligners := newCensus(w, classes), make([]aligner, w.Threads())
	orders, certificates = make([][]int32, len(classes)), make([]uint64, len(classes))
	label := func(use traits, lo, hi int) {
		w.RangesUntilStop(hi-lo, 1, func(w *task.Worker, m, _ int) {
			a := &aligners[w.ID()]
			shared.strip(&a.skeleton, classes[lo+m].template)
			orders[lo+m] = slices.Clone(a.label(&a.skeleton, use, w.Err))
			certificates[lo+m] = a.certificate()
		})
	}
	const sample = kernel.LeastInLanes
	// As in review, the same values may lie in different places.
	for _, use := range slices.Compact([]traits{use | 1<<matrixTrait, 1 << matrixTrait, 0}) {
		label(use, 0, sample)
		for m := range sample {
			if slices.Contains(certificates[:m], certificates[m]) {
				label(use, sample, len(classes))
				return orders, certificates
			}
		}
	}
	return nil, make([]uint64, len(classes))
}

// overlap reports whether two templates of one shape are near enough to be padded.
func overlap(l, other *local) bool {
	a, b := shaped(l.a, 0, l.columns()), shaped(other.a, 0, l.columns())
	lines := l.columns() + l.rows()
	return float64(lines+a.Union(b).Entries()) <= mostPadded*float64(lines+min(a.Entries(), b.Entries()))
}

// reorder gives the one piece of c, and its template, the order of the listed columns and then rows.
func (pt *partition) reorder(c *class, order []int32) {
	l, n := c.template, c.template.columns()
	columns, rows := order[:n], slices.Clone(order[n:])
	for k := range rows {
		rows[k] -= int32(n)
	}
	permute(pt.columns.of(c.members[0]), columns)
	permute(pt.rows.of(c.members[0]), rows)
	for f := range vectors {
		if f < model.RowLower {
			permute(l.vector[f], columns)
		} else {
			permute(l.vector[f], rows)
		}
	}
	l.q, l.a = *permutedLower(shaped(l.q, n, n), columns), *permuted(shaped(l.a, len(rows), n), rows, columns)
	l.t, l.f = *shaped(l.t, 0, len(rows)).Select(rows, nil), *shaped(l.f, 0, n).Select(columns, nil)
}
