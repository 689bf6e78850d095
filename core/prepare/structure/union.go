package structure

import (
	"slices"

	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// pattern is Q, A, T and Fᵀ, the last two with a column for each port: a first-stage column, or row,
// that the block touches or may.
type pattern [4]*sparse.Matrix

func (p pattern) size() int {
	size := p[1].Rows + p[1].Cols
	for _, a := range p {
		size += a.Entries()
	}
	return size
}

// union is a common pattern, with the members that it holds.
type union struct {
	pattern
	members  []*member
	smallest int
}

// unite adds each member to the first of the latest patterns that it leaves small enough. Only with within may Q and A grow.
func unite(w *task.Worker, members []*member, within bool) (unions []*union) {
	for _, m := range members {
		if w.Err() != nil {
			return nil
		}
		if !slices.ContainsFunc(unions[max(len(unions)-openPatterns, 0):], func(u *union) bool { return u.add(m, within) }) {
			unions = append(unions, &union{m.own, []*member{m}, m.own.size()})
		}
	}
	return unions
}

func (u *union) add(m *member, within bool) bool {
	var joined pattern
	for k, a := range u.pattern {
		if a.Cols != m.own[k].Cols || k < 2 && !within && !a.SamePattern(m.own[k]) {
			return false
		}
		joined[k] = a.Union(m.own[k])
	}
	smallest := min(u.smallest, m.own.size())
	if float64(joined.size()) > mostPadded*float64(smallest) {
		return false
	}
	u.pattern, u.members, u.smallest = joined, append(u.members, m), smallest
	return true
}

// work predicts that of a factorization of Q and A, by minimum degree.
func (p pattern) work(w *task.Worker, arena *memory.Arena) (float64, error) {
	q, a := p[0], p[1]
	n := a.Cols + a.Rows
	if err := arena.Check(order.HeapBytes(n, q.Entries()+a.Entries())); err != nil {
		return 0, err
	}
	lower := sparse.Zero(n, n)
	for j := range n {
		if j < a.Cols {
			lower.Index = append(lower.Index, q.Pattern(j)...)
			for _, i := range a.Pattern(j) {
				lower.Index = append(lower.Index, int32(a.Cols)+i)
			}
		}
		lower.Start[j+1] = len(lower.Index)
	}
	tree, err := order.Best(w, arena, lower, 0, 0)
	if err != nil {
		return 0, err
	}
	return tree.Flops() + kernel.FlopsPerEntry*float64(tree.Entries()), nil
}

// fillsIn reports whether the common pattern is much harder to factor than its first member's. A few entries
// can make it so, if the members' columns and rows do not correspond.
func (u *union) fillsIn(w *task.Worker, arena *memory.Arena) (bool, error) {
	own := u.members[0].own
	if own[0].Entries() == u.pattern[0].Entries() && own[1].Entries() == u.pattern[1].Entries() {
		return false, nil
	}
	before, err := own.work(w, arena)
	if err != nil {
		return false, err
	}
	after, err := u.work(w, arena)
	return after > oneByOne/inLanes*before, err
}

// commonPatterns returns the unions that have scenarios enough for lanes.
func commonPatterns(w *task.Worker, arena *memory.Arena, members []*member) (kept []*union, err error) {
	enough := func(unions []*union) []*union {
		return slices.DeleteFunc(unions, func(u *union) bool {
			scenarios := 0
			for _, m := range u.members {
				scenarios += len(m.Members)
			}
			return scenarios < kernel.LeastInLanes
		})
	}
	// Those that differ only in the border come first, since its padding causes no fill among their own columns and rows.
	var rest []*member
	for _, u := range unite(w, members, false) {
		if len(u.members) >= kernel.Lanes {
			kept = append(kept, u)
		} else {
			rest = append(rest, u.members...)
		}
	}
	for _, u := range enough(unite(w, rest, true)) {
		if fills, err := u.fillsIn(w, arena); err != nil {
			return nil, err
		} else if fills {
			kept = append(kept, enough(unite(w, u.members, false))...)
		} else {
			kept = append(kept, u)
		}
	}
	return kept, nil
}
