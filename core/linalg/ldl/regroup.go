package ldl

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/machine/task"
)

const (
	// Below regroupedFlops, a factorization is too cheap to repay the regrouping.
	regroupedFlops = 5e7
	// Panels narrower than guidingWidth do too little work to have a say.
	guidingWidth = 2
	// renumberedPanels is the number of panels in a task: few, because the last are far taller than the rest.
	renumberedPanels = 128
)

// regroup reorders the columns within each run that has exactly one pattern, which costs no
// fill, so that the rows of the heaviest panels become contiguous in the panels that they update
// (partition refinement, after Jacquelin, Ng and Peyton 2018). leads marks each run's first
// column, which stays first because its pattern is the run's.
func (b *builder) regroup(leads []bool) {
	guides := b.heaviestFirst()
	classes := newPartition(leads[:b.pivots])
	for count, key := range guides {
		if count%pollInterval == 0 && b.w.Err() != nil {
			return
		}
		rows := b.rowsBelow(&b.panels[uint32(key)])
		pivots, _ := slices.BinarySearch(rows, int32(b.pivots))
		classes.split(rows[:pivots])
	}
	for _, c := range classes.classes {
		slices.Sort(classes.order[c.lo:c.hi])
	}
	old := slices.Clone(b.perm)
	for position, column := range classes.order {
		b.perm[position], b.inverse[old[column]], classes.place[column] = old[column], int32(position), int32(position)
	}
	b.w.RangesUntilStop(b.owned, renumberedPanels, func(_ *task.Worker, lo, hi int) {
		for k := lo; k < hi; k++ {
			b.renumberRows(&b.panels[k], leads, classes.place)
		}
	})
}

// heaviestFirst returns the panels that have a say, each in the low half of the key by which it is sorted.
func (b *builder) heaviestFirst() []uint64 {
	keys := make([]uint64, 0, b.owned)
	for k, p := range b.panels[:b.owned] {
		if p.width >= guidingWidth {
			size := uint32(min(int64(p.width)*int64(p.below), math.MaxUint32))
			keys = append(keys, uint64(^size)<<32|uint64(k))
		}
	}
	slices.Sort(keys)
	return keys
}

// renumberRows moves p's rows to their new places. A run that goes on below p is there whole, and stays.
func (b *builder) renumberRows(p *panel, leads []bool, place []int32) {
	rows := b.rowsBelow(p)
	for j := int(p.end()); j < b.pivots && !leads[j]; j++ {
		rows = rows[1:]
	}
	sorted, last := true, int32(0)
	for k, row := range rows {
		if int(row) < b.pivots {
			rows[k] = place[row]
			sorted, last = sorted && last < rows[k], rows[k]
		}
	}
	if !sorted {
		slices.Sort(rows)
	}
}

// partition is an order of columns, cut into classes that may still be reordered.
type partition struct {
	order, place []int32 // inverse permutations
	classOf      []int32
	classes      []class
	touched      []int32
}

// class is order[lo:hi]. During a split it has members in the set, which go to the class part.
type class struct{ lo, hi, members, part int32 }

func newPartition(leads []bool) *partition {
	n := len(leads)
	p := &partition{order: make([]int32, n), place: make([]int32, n), classOf: make([]int32, n), classes: make([]class, 0, n)}
	for j := range int32(n) {
		if leads[j] || leads[j-1] {
			p.classes = append(p.classes, class{lo: j})
		}
		p.order[j], p.place[j], p.classOf[j] = j, j, int32(len(p.classes)-1)
		p.classes[p.classOf[j]].hi = j + 1
	}
	return p
}

// split separates the set from the other columns in each class. It puts the set's part on the
// left if that joins it to the part in the class before, and otherwise on the right.
func (p *partition) split(set []int32) {
	p.touched = p.touched[:0]
	for _, j := range set {
		c := &p.classes[p.classOf[j]]
		if c.members++; c.members == 1 {
			p.touched = append(p.touched, p.classOf[j])
		}
	}
	if !p.makeParts() {
		return
	}
	for _, j := range set {
		id := p.classes[p.classOf[j]].part
		if id == p.classOf[j] {
			continue
		}
		part := &p.classes[id]
		from, to := p.place[j], part.hi
		p.order[from], p.place[p.order[to]] = p.order[to], from
		p.order[to], p.place[j], p.classOf[j] = j, to, id
		part.hi++
	}
}

// makeParts adds an empty class beside each touched class that the set does not fill, and
// reports whether there was any.
func (p *partition) makeParts() bool {
	before := len(p.classes)
	partial := func(id int32) bool { c := p.classes[id]; return c.members < c.hi-c.lo }
	if slices.ContainsFunc(p.touched, partial) {
		slices.SortFunc(p.touched, func(j, k int32) int { return cmp.Compare(p.classes[j].lo, p.classes[k].lo) })
	}
	end := int32(-1) // of the set's latest part
	for _, id := range p.touched {
		c := p.classes[id]
		switch c.part = int32(len(p.classes)); {
		case !partial(id):
			c.part, end = id, c.hi
		case c.lo == end:
			p.classes = append(p.classes, class{lo: c.lo, hi: c.lo})
			c.lo += c.members
		default:
			end, c.hi = c.hi, c.hi-c.members
			p.classes = append(p.classes, class{lo: c.hi, hi: c.hi})
		}
		c.members = 0
		p.classes[id] = c
	}
	return len(p.classes) > before
}
