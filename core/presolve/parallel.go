package presolve

import (
	"math"
	"math/bits"

	"cantle/core/memory"
)

// pairUp finds lines that are multiples of one another, by hashing. It calls merge with a
// line small = factor × large, where |factor| ≤ 1. A line is compared with one earlier line
// only, the latest of its kind that is left.
func (s *workspace) pairUp(l *lines, eligible func(k int32) bool, merge func(large, small int32, factor float64)) {
	for k := range l.size() {
		if l.count[k] > 0 && (l.hash[k] == 0 || l.changed[k]) && !s.halted() {
			l.hash[k] = l.direction(k)
		}
	}
	table := s.emptyTable(len(l.lists))
	mask := uint64(len(table) - 1)
	for k := range l.size() {
		if l.count[k] == 0 || !eligible(k) || s.halted() {
			continue
		}
		slot, tag := l.hash[k]>>1&mask, l.hash[k]>>32
		for table[slot] != 0 && table[slot]>>32 != tag {
			slot = (slot + 1) & mask
		}
		if other := int32(table[slot]) - 1; other != none {
			if factor, ok := s.multiple(l, other, k); ok && math.Abs(factor) <= 1 {
				merge(other, k, factor)
			} else if ok {
				merge(k, other, 1/factor)
			}
		}
		if !l.gone[k] {
			table[slot] = tag<<32 | uint64(k+1)
		}
	}
}

// emptyTable returns a hash table that n lines leave at least a third empty. A slot holds
// the upper half of a line's hash, and its number plus one.
func (s *workspace) emptyTable(n int) []uint64 {
	slots := func(n int) int { return 1 << bits.Len(uint(n+n/2)) }
	if s.table == nil {
		longest := max(len(s.rows.lists), len(s.columns.lists))
		s.table, s.scatter = memory.Make[uint64](s.arena, slots(longest)), memory.Make[float64](s.arena, longest)
	}
	table := s.table[:slots(n)]
	clear(table)
	return table
}

// direction hashes line k's pattern and its ratios to its first entry, in single precision
// so that their rounding errors seldom matter. The hash is odd.
func (l *lines) direction(k int32) uint64 {
	const spread = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	list := l.entries(k)
	first := list[0]
	for _, e := range list {
		if l.across[e] < l.across[first] {
			first = e
		}
	}
	var sum uint64
	for _, e := range list {
		h := (uint64(l.across[e])<<32 | uint64(math.Float32bits(float32(l.value[e]/l.value[first])))) * spread
		h = (h ^ h>>32) * spread
		sum += h ^ h>>32
	}
	return sum | 1
}

// multiple returns the factor by which line a gives line b, if one does to rounding error.
func (s *workspace) multiple(l *lines, a, b int32) (factor float64, ok bool) {
	if l.count[a] != l.count[b] {
		return 0, false
	}
	for _, e := range l.entries(a) {
		s.scatter[l.across[e]] = l.value[e]
	}
	list := l.entries(b)
	factor = l.value[list[0]] / s.scatter[l.across[list[0]]]
	ok = true
	for _, e := range list {
		ok = ok && math.Abs(l.value[e]-factor*s.scatter[l.across[e]]) <= rounding*math.Abs(l.value[e])
	}
	for _, e := range l.entries(a) {
		s.scatter[l.across[e]] = 0
	}
	return factor, ok
}
