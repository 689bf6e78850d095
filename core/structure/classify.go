package structure

import (
	"cmp"
	"slices"

	"cantle/core/memory"
	"cantle/core/task"
)

const (
	// taskSize is the total size of the pieces that one task matches.
	taskSize = 1 << 15
	// widestScales is the greatest ratio of two pieces' costs that is read as one of probabilities.
	widestScales = 1e8
	// Heap bytes for each column, row and entry: of a template and then a base, of a worker's
	// matcher, and of a change in the worst case.
	templateBytes, matcherBytes, changeBytes = 96, 160, 16
	// bytesPerClass covers the headers of a template and of a base.
	bytesPerClass = 1536
)

// class is a set of pieces that have one pattern, or are candidates for that.
type class struct {
	members      []int32
	use          traits // those by which the vertices are coloured
	proportional bool   // whether the members' costs seem to be multiples of each other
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
func groupBy[K comparable](members []int32, key func(piece int32) K) (groups [][]int32) {
	number := map[K]int{}
	for _, piece := range members {
		k, known := number[key(piece)]
		if !known {
			k, number[key(piece)] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[k] = append(groups[k], piece)
	}
	return groups
}

// candidates groups the pieces by shape.
func (pt *partition) candidates() (classes []*class) {
	all := make([]int32, len(pt.pieces))
	for k := range all {
		all[k] = int32(k)
	}
	for _, members := range groupBy(all, func(k int32) shape { return pt.pieces[k].shape }) {
		classes = append(classes, pt.newClass(members))
	}
	return classes
}

// newClass colours by the traits in which all members have the same values, in some order.
func (pt *partition) newClass(members []int32) *class {
	c, first := &class{members: members, use: allTraits}, &pt.pieces[members[0]]
	least, most := first.scale, first.scale
	for _, k := range members {
		p := &pt.pieces[k]
		least, most = min(least, p.scale), max(most, p.scale)
		for trait, hash := range p.values {
			if hash != first.values[trait] {
				c.use &^= 1 << trait
			}
		}
	}
	c.proportional = c.use.has(costTrait) && most/widestScales < least
	return c
}

// classify confirms or divides the candidates. Each piece then has its order and its changes.
func (pt *partition) classify(w *task.Worker, arena *memory.Arena, pending []*class) (classes []*class, err error) {
	mismatch := memory.Make[uint64](arena, len(pt.pieces)) // 0, or the piece's certificate
	for len(pending) > 0 {
		if err := arena.Check(pt.heapNeed(pending, w.Threads())); err != nil {
			return nil, err
		}
		matchers := make([]matcher, w.Threads())
		if err := pt.makeTemplates(w, matchers, pending); err != nil {
			return nil, err
		}
		if err := pt.matchMembers(w, matchers, pending, mismatch); err != nil {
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
	slices.SortFunc(classes, func(a, b *class) int { return cmp.Compare(a.members[0], b.members[0]) })
	return classes, nil
}

func (pt *partition) heapNeed(classes []*class, threads int) (bytes int64) {
	largest, matched := int64(0), 0
	for _, c := range classes {
		size := int64(pt.pieces[c.members[0]].size)
		bytes += bytesPerClass + size*templateBytes + size*changeBytes*int64(len(c.members)-1)
		if len(c.members) > 1 {
			largest, matched = max(largest, size), matched+len(c.members)
		}
	}
	return bytes + largest*matcherBytes*int64(min(threads, matched))
}

// review keeps in c the members that matched, and returns what is to be tried again. Pieces can
// have the same values in different places, so a failure first costs the colours their values.
func (pt *partition) review(c *class, mismatch []uint64) (confirmed bool, retry []*class) {
	matched := func(k int32) bool { return mismatch[k] == 0 }
	failed := slices.DeleteFunc(slices.Clone(c.members[1:]), matched)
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

func (pt *partition) makeTemplates(w *task.Worker, matchers []matcher, classes []*class) error {
	return w.Try(len(classes), func(w *task.Worker, k int) error {
		c, first := classes[k], classes[k].members[0]
		c.template, pt.changes[first] = new(local), nil
		pt.extract(c.template, first)
		for _, s := range []*side{&pt.columns, &pt.rows} {
			copy(s.of(s.matched, first), s.of(s.members, first))
		}
		if len(c.members) > 1 {
			c.order = slices.Clone(matchers[w.ID()].labeller.label(c.template, c.use, w.Err))
		}
		return w.Err()
	})
}

func (pt *partition) matchMembers(w *task.Worker, matchers []matcher, classes []*class, mismatch []uint64) error {
	var tasks []portion
	for _, c := range classes {
		for members := range slices.Chunk(c.members[1:], 1+taskSize/pt.pieces[c.members[0]].size) {
			tasks = append(tasks, portion{c, members})
		}
	}
	return w.Try(len(tasks), func(w *task.Worker, t int) error {
		m, c, members := &matchers[w.ID()], tasks[t].class, tasks[t].pieces
		m.changes = m.changes[:0]
		ends, stop := make([]int, len(members)), w.Err
		together := 2 * fetchAhead / (c.template.columns() + c.template.rows())
		for k, piece := range members {
			if together > 1 && k%together == 0 {
				pt.fetchPieces(members[k:min(k+together, len(members))])
			}
			pt.extract(&m.piece, piece)
			if mismatch[piece] = 0; m.match(c, m.labeller.label(&m.piece, c.use, stop)) {
				pt.columns.arrange(piece, m.image[:m.piece.columns()])
				pt.rows.arrange(piece, m.image[m.piece.columns():])
			} else {
				mismatch[piece] = m.labeller.certificate() | 1
			}
			ends[k] = len(m.changes)
		}
		changes, start := slices.Clone(m.changes), 0
		for k, piece := range members {
			pt.changes[piece], start = changes[start:ends[k]:ends[k]], ends[k]
		}
		return w.Err()
	})
}

// arrange records which of the template's indices each of a piece's corresponds to.
func (s *side) arrange(piece int32, image []int32) {
	matched := s.of(s.matched, piece)
	for k, index := range s.of(s.members, piece) {
		matched[image[k]] = index
	}
}
