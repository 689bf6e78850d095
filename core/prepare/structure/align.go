package structure

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// kin is a set of pieces that have equally many columns and rows, but too few exact copies to fill lanes.
// Slices of a chain differ in the cuts that they touch, and any blocks may differ in the zeros that a
// modelling tool has dropped. If they are in corresponding orders, Pad can give them one pattern.
type kin struct {
	pieces []int32
	alike  int // how many of them correspond, or may
}

// findKin gives the small candidates their kin, where that is enough for lanes.
func (pt *partition) findKin(candidates []*class) {
	all := map[[2]int]*kin{}
	for _, c := range candidates {
		key := [2]int{len(pt.columns.of(c.members[0])), len(pt.rows.of(c.members[0]))}
		if len(c.members) >= kernel.Lanes || key[0] == 0 {
			continue
		}
		if all[key] == nil {
			all[key] = new(kin)
		}
		c.kin = all[key]
		c.kin.pieces = append(c.kin.pieces, c.members...)
	}
	for _, c := range candidates {
		if k := c.kin; k == nil || len(k.pieces) < kernel.LeastInLanes || len(k.pieces) == len(c.members) {
			c.kin = nil
		} else {
			k.alike = len(k.pieces)
		}
	}
}

// match returns the classes of the candidates' pieces: those with kin are aligned, and the others classified.
func (pt *partition) match(w *task.Worker, arena *memory.Arena, candidates []*class) (classes []*class, err error) {
	var exact []*class
	for _, c := range candidates {
		if c.kin != nil && c.kin.pieces[0] == c.members[0] {
			aligned, err := pt.align(w, arena, c.kin)
			if err != nil {
				return nil, err
			}
			classes = append(classes, aligned...)
		}
	}
	for _, c := range candidates {
		if c.kin == nil || c.kin.alike == 0 {
			c.kin, exact = nil, append(exact, c)
		}
	}
	exact, err = pt.classify(w, arena, exact)
	classes = append(classes, exact...)
	slices.SortFunc(classes, func(a, b *class) int { return int(a.members[0] - b.members[0]) })
	return classes, err
}

// aligner is a worker's space for labelling skeletons.
type aligner struct {
	labeller
	skeleton local
}

// align puts the pieces in corresponding orders and returns a class for each, or none if they do not correspond.
func (pt *partition) align(w *task.Worker, arena *memory.Arena, k *kin) ([]*class, error) {
	classes, whole := make([]*class, len(k.pieces)), pt.newClass(k.pieces)
	for m := range classes {
		classes[m] = pt.newClass(k.pieces[m : m+1])
	}
	if err := arena.Check(heapNeed(classes, 0) + int64(w.Threads()*whole.size)*labellerBytes); err != nil {
		return nil, err
	}
	if err := pt.makeTemplates(w, classes); err != nil {
		return nil, err
	}
	shared, aligners := newCensus(w, classes), make([]aligner, w.Threads())
	label := func(w *task.Worker, c *class, use traits) (order []int32, certificate uint64) {
		a := &aligners[w.ID()]
		shared.strip(&a.skeleton, c.template)
		return a.label(&a.skeleton, use, w.Err), a.certificate()
	}
	// As in review, the same values may lie in different places. A few pieces show whether they do.
	sample, use := classes[:kernel.LeastInLanes], whole.use|1<<matrixTrait
	for _, mask := range [...]traits{allTraits, 1 << matrixTrait, 0} {
		use &= mask
		certificates := task.Map(w, make([]uint64, len(sample)), func(w *task.Worker, m int) uint64 {
			_, certificate := label(w, sample[m], use)
			return certificate
		})
		if mostEqual(certificates) > 1 {
			k.alike = mostEqual(task.Map(w, make([]uint64, len(classes)), func(w *task.Worker, m int) uint64 {
				order, certificate := label(w, classes[m], use)
				pt.reorder(classes[m], order)
				return certificate
			}))
			return adopt(k, whole, classes), w.Err()
		}
	}
	if !overlap(&sample[0].template.a, &sample[1].template.a) {
		k.alike = 0
		return nil, w.Err()
	}
	return adopt(k, whole, classes), w.Err() // in the order that they came in
}

// adopt tells the classes of their kin, and weighs them by their costs if those are proportional.
func adopt(k *kin, whole *class, classes []*class) []*class {
	mean := 0.0
	for _, c := range classes {
		mean += c.template.scale / float64(len(classes))
	}
	for _, c := range classes {
		if c.kin = k; whole.proportional && !whole.uniform && mean < math.MaxFloat64 {
			c.weight = c.template.scale / mean
		}
	}
	return classes
}

// mostEqual returns the length of the longest run in list, once that is sorted.
func mostEqual(list []uint64) (most int) {
	slices.Sort(list)
	for lo, hi := 0, 0; lo < len(list); lo = hi {
		for hi < len(list) && list[hi] == list[lo] {
			hi++
		}
		most = max(most, hi-lo)
	}
	return most
}

// overlap reports whether two patterns of one shape are near enough to be padded.
func overlap(a, b *sparse.Matrix) bool {
	a, b = shaped(*a, 0, len(a.Start)-1), shaped(*b, 0, len(b.Start)-1)
	return float64(a.Union(b).Entries()) <= mostPadded*float64(min(a.Entries(), b.Entries()))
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
