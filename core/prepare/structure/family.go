package structure

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/machine/kernel"
)

// portion is some members of a class.
type portion struct {
	*class
	pieces []int32
}

// family is the scenarios of one base. Scenario k consists of piece k of each portion.
type family []portion

func (f family) scenarios() int { return len(f[0].pieces) }

// together returns the number of scenarios that have, or will be padded to, the family's pattern.
func (f family) together() int { return max(f[0].alike, f.scenarios()) }

// size returns that of one scenario.
func (f family) size() (size int) {
	for _, p := range f {
		size += p.size
	}
	return size
}

// families makes scenarios of connected components. A scenario that falls apart leaves a multiple of N
// components in each of several classes; put together again in any way, they are N scenarios with one
// base. What is left out belongs to the first stage.
func (pt *partition) families(classes []*class) (families []family) {
	classes = slices.Clone(classes)
	total := func(c *class) int { return len(c.members) * c.size }
	slices.SortStableFunc(classes, func(a, b *class) int { return cmp.Compare(total(b), total(a)) })
	var repeated []int // the families that others may join
	for _, c := range classes {
		left := c.members
		if k := slices.IndexFunc(repeated, func(k int) bool { return c.joins(families[k]) }); k >= 0 && c.alike == 0 && !pt.nested() {
			families[repeated[k]], left = pt.deal(c, families[repeated[k]])
		}
		if len(left) >= kernel.LeastInLanes && c.alike == 0 {
			repeated = append(repeated, len(families))
		}
		if len(left) > 0 {
			families = append(families, family{{c, left}})
		}
	}
	if families = pt.withoutFirstStage(families); pt.nested() { // so that a rank gets neighbours
		slices.SortFunc(families, func(a, b family) int { return cmp.Compare(a[0].pieces[0], b[0].pieces[0]) })
	}
	return families
}

// joins reports whether c seems to hold parts of the scenarios of f. Components away from the border,
// such as empty columns, can have a few lookalikes in the first stage.
func (c *class) joins(f family) bool {
	count := len(c.members)
	return count%f.scenarios() == 0 || count > f.scenarios() && c.anchors == 0 && c.size*unlikeSize < f.size()
}

// deal gives each scenario of f equally many members of c, and returns those that are left.
func (pt *partition) deal(c *class, f family) (_ family, left []int32) {
	if len(f) == 1 {
		f[0].pieces = pt.byScale(f[0])
	}
	for left = pt.byScale(portion{c, c.members}); len(left) >= f.scenarios(); left = left[f.scenarios():] {
		f = append(f, portion{c, left[:f.scenarios()]})
	}
	return f, left
}

// byScale orders pieces so that those of one probability, and then those with the same values, meet.
func (pt *partition) byScale(of portion) []int32 {
	pieces := of.pieces
	order := func(a, b int32) int {
		p, q := &pt.pieces[a], &pt.pieces[b]
		if p.scale != q.scale {
			return cmp.Compare(p.scale, q.scale)
		}
		return slices.Compare(p.values[:equationTrait], q.values[:equationTrait])
	}
	if of.uniform || slices.IsSortedFunc(pieces, order) {
		return pieces
	}
	pieces = slices.Clone(pieces)
	slices.SortFunc(pieces, func(a, b int32) int { return cmp.Or(order(a, b), cmp.Compare(a, b)) })
	return pieces
}

// withoutFirstStage drops the families without columns, and the rare ones of an untypical size.
func (pt *partition) withoutFirstStage(families []family) []family {
	families = slices.DeleteFunc(families, func(f family) bool {
		return !slices.ContainsFunc(f, func(p portion) bool { return len(pt.columns.of(p.pieces[0])) > 0 })
	})
	bySize := slices.Clone(families)
	slices.SortStableFunc(bySize, func(a, b family) int { return cmp.Compare(a.size(), b.size()) })
	total, seen, typical := 0, 0, 0
	for _, f := range families {
		total += f.scenarios() * f.size()
	}
	for k := 0; 2*seen < total; k++ {
		typical = bySize[k].size()
		seen += bySize[k].scenarios() * typical
	}
	return slices.DeleteFunc(families, func(f family) bool {
		size := f.size()
		rare := f.together() == 1 || float64(f.together()*size) < minorShare*float64(total)
		return rare && (size*unlikeSize < typical || size > typical*unlikeSize)
	})
}

// largestBlock is the most columns, rows and entries of a block, whose elements have 32-bit numbers. Only tests lower it.
var largestBlock = math.MaxInt32

// tooLarge reports whether a piece, or a scenario of one of the families, is beyond largestBlock.
func (pt *partition) tooLarge(families []family) bool {
	return slices.ContainsFunc(pt.pieces, func(p piece) bool { return p.size > largestBlock }) ||
		slices.ContainsFunc(families, func(f family) bool { return f.size() > largestBlock })
}
