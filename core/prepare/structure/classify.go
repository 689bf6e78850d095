package structure

import (
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// widestScales is the greatest ratio of two pieces' costs that is read as one of probabilities.
	widestScales = 1e8
	// Heap bytes for each column, row and entry: of a template, its lookup and then a base, of a
	// worker's labeller, and of a change in the worst case.
	templateBytes, labellerBytes, changeBytes = 192, 160, 24
	// bytesPerClass covers the headers of a template and of a base.
	bytesPerClass = 1536
)

// class is a set of pieces that have one pattern, or are candidates for that.
type class struct {
	members []int32
	waiting []int32 // the members that are yet to be matched
	size    int     // of each member
	contact
	uniform      bool    // whether the members' columns seem to have the same values
	use          traits  // those by which the vertices are coloured
	proportional bool    // whether the members' costs seem to be multiples of each other
	kin          []int32 // the pieces that it is to be aligned with, its own included
	alike        int     // 0, or the number of pieces that may be padded to its pattern
	weight       float64 // its probability over that of the others of its kin
	lastTry      bool
	template     *local  // the first member
	order        []int32 // the template's canonical order
}

// ratio returns the factor by which a member's costs are expected to exceed the template's.
func (c *class) ratio(scale float64) float64 {
	if c.proportional {
		return scale / c.template.scale
	}
	return 1
}

// groupBy returns the sets of members that have one key, in order of first appearance.
func groupBy(members []int32, key func(piece int32) uint64) (groups [][]int32) {
	var counts []int
	var recent [256]struct { // spares most look-ups in the map
		key   uint64
		group int32
		valid bool
	}
	number, group := map[uint64]int32{}, make([]int32, len(members))
	for k, piece := range members {
		own := key(piece)
		seen := &recent[own%uint64(len(recent))]
		if !seen.valid || seen.key != own {
			if _, known := number[own]; !known {
				number[own], counts = int32(len(counts)), append(counts, 0)
			}
			seen.key, seen.group, seen.valid = own, number[own], true
		}
		group[k] = seen.group
		counts[seen.group]++
	}
	room := make([]int32, len(members))
	for _, count := range counts {
		groups, room = append(groups, room[:0:count]), room[count:]
	}
	for k, piece := range members {
		groups[group[k]] = append(groups[group[k]], piece)
	}
	return groups
}

// candidates groups the pieces by shape.
func (pt *partition) candidates() (classes []*class) {
	all := arrays.Identity[int32](len(pt.pieces))
	for _, members := range groupBy(all, func(k int32) uint64 { return pt.pieces[k].shape() }) {
		classes = append(classes, pt.newClass(members))
	}
	pt.findKin(classes)
	return classes
}

// newClass colours by the traits in which all members have the same values, in some order.
func (pt *partition) newClass(members []int32) *class {
	first := &pt.pieces[members[0]]
	c := &class{members: members, waiting: members[1:], size: first.size, contact: pt.contact(members[0]), use: allTraits, weight: 1}
	least, most := first.scale, first.scale
	var differ [traitCount]uint16
	for _, k := range members {
		p := &pt.pieces[k]
		least, most = min(least, p.scale), max(most, p.scale)
		for trait := range differ {
			differ[trait] |= p.values[trait] ^ first.values[trait]
		}
	}
	for trait, bits := range differ {
		if bits != 0 {
			c.use &^= 1 << trait
		}
	}
	c.proportional = c.use.has(costTrait) && most/widestScales < least
	c.uniform = c.use&columnTraits == columnTraits && least == most
	return c
}

// classify confirms or divides the candidates. Each piece then has its order and its changes.
func (pt *partition) classify(w *task.Worker, arena *memory.Arena, pending []*class) (classes []*class, err error) {
	mismatch := memory.Make[uint64](arena, len(pt.pieces)) // 0, or the piece's certificate
	comparers := slices.Repeat([]comparer{{partition: pt}}, w.Threads())
	for round := 0; len(pending) > 0; round++ {
		if err := arena.Check(heapNeed(pending, w.Threads())); err != nil {
			return nil, err
		}
		if err = pt.makeTemplates(w, pending); err == nil && round == 0 {
			err = pt.stream(w, arena, comparers, pending)
		}
		if err == nil {
			err = pt.matchWaiting(w, comparers, pending, mismatch)
		}
		if err != nil {
			return nil, err
		}
		var again []*class
		for _, c := range pending {
			confirmed, retry := pt.review(c, mismatch)
			if again = append(again, retry...); confirmed {
				classes = append(classes, c)
			}
		}
		pending = again
	}
	return classes, nil
}

func heapNeed(classes []*class, threads int) (bytes int64) {
	largest, matched := int64(0), 0
	for _, c := range classes {
		size := int64(c.size)
		bytes += bytesPerClass + size*templateBytes + size*changeBytes*int64(len(c.waiting))
		if len(c.members) > 1 {
			largest, matched = max(largest, size), matched+len(c.members)
		}
	}
	return bytes + largest*labellerBytes*int64(min(threads, matched))
}

// review keeps in c the members that matched, and returns what is to be tried again. Pieces can
// have the same values in different places, so a failure first costs the colours their values.
func (pt *partition) review(c *class, mismatch []uint64) (confirmed bool, retry []*class) {
	matched := func(k int32) bool { return mismatch[k] == 0 }
	failed := slices.DeleteFunc(slices.Clone(c.waiting), matched)
	c.waiting = failed
	switch {
	case len(failed) == 0:
		return true, nil
	case c.use&^(1<<matrixTrait) != 0:
		c.use &= 1 << matrixTrait
		return false, []*class{c}
	case c.use != 0:
		c.use = 0
		return false, []*class{c}
	}
	for _, members := range groupBy(failed, func(k int32) uint64 {
		if c.lastTry {
			return uint64(k)
		}
		return mismatch[k]
	}) {
		other := pt.newClass(members)
		other.lastTry, retry = true, append(retry, other)
	}
	c.members = slices.DeleteFunc(c.members, func(k int32) bool { return k != c.members[0] && !matched(k) })
	return true, retry
}

func (pt *partition) makeTemplates(w *task.Worker, classes []*class) error {
	return w.Try(len(classes), func(w *task.Worker, k int) error {
		if c := classes[k]; c.template == nil && w.Err() == nil {
			c.template = new(local)
			pt.extract(c.template, c.members[0])
		}
		return w.Err()
	})
}
