package presolve

import (
	"math"
	"math/bits"
	"slices"

	"cantle/core/machine/memory"
)

// sieveRoom is the least number of a sieve's places for each line, so that few meet there by chance.
const sieveRoom = 16

// pairUp finds lines that are multiples of one another, by hashing. It calls merge with a
// line small = factor × large, where |factor| ≤ 1. A line is compared with one earlier line
// only, the latest of its kind that is left.
func (s *workspace) pairUp(l *lines, eligible func(k int32) bool, merge func(large, small int32, factor float64)) {
	candidates := s.sift(l)
	if len(candidates) == 0 {
		return
	}
	table, hashes := s.emptyTable(len(candidates)), emptied(s.arena, &s.hashes, len(candidates))
	s.inParallel(len(candidates), func(lo, hi int) {
		for p := lo; p < hi; p++ {
			if eligible(candidates[p]) {
				hashes[p] = l.direction(candidates[p]) | 1
			}
		}
	})
	mask := uint64(len(table) - 1)
	for p, k := range candidates {
		if l.count[k] == 0 || hashes[p] == 0 || s.halted() {
			continue
		}
		slot, tag := hashes[p]>>1&mask, hashes[p]>>32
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

// sift returns the lines whose pattern seems to be that of another, where one of the two has changed.
func (s *workspace) sift(l *lines) []int32 {
	const fresh, once, twice = 1, 2, 3
	if s.candidates == nil {
		s.candidates = memory.Make[int32](s.arena, max(len(s.rows.count), len(s.columns.count)))
	}
	list := s.candidates[:0]
	for k, count := range l.count {
		if (l.due[k] || l.changed[k]) && count > 0 {
			list = append(list, int32(k))
		}
	}
	sieve := s.emptySieve(1 << bits.Len(uint(sieveRoom*len(list))))
	mask := uint32(len(sieve) - 1)
	for _, k := range list {
		sieve[l.pattern[k]&mask] = fresh
	}
	list = list[:0]
	for k, pattern := range l.pattern {
		if met := sieve[pattern&mask]; met != 0 && l.count[k] > 0 {
			sieve[pattern&mask], list = min(met+1, twice), append(list, int32(k))
		}
	}
	return slices.DeleteFunc(list, func(k int32) bool { return sieve[l.pattern[k]&mask] == once })
}

func (s *workspace) emptySieve(n int) []uint8 { return emptied(s.arena, &s.sieve, n) }

// emptyTable returns a hash table that n lines leave at least a third empty. A slot holds
// the upper half of a line's hash, and its number plus one.
func (s *workspace) emptyTable(n int) []uint64 {
	return emptied(s.arena, &s.table, 1<<bits.Len(uint(n+n/2)))
}

// emptied returns n zeros, from space if that has room.
func emptied[T memory.Element](arena *memory.Arena, space *[]T, n int) []T {
	if len(*space) < n {
		*space = memory.Make[T](arena, n)
	} else {
		clear((*space)[:n])
	}
	return (*space)[:n]
}

// direction hashes line k's pattern and its ratios to its first entry, in single precision
// so that their rounding errors seldom matter.
func (l *lines) direction(k int32) uint64 {
	list := l.entries(k)
	first := list[0]
	for _, e := range list {
		if l.across[e] < l.across[first] {
			first = e
		}
	}
	var sum uint64
	for _, e := range list {
		h := (uint64(l.across[e])<<32 | uint64(math.Float32bits(float32(l.value[e]/l.value[first])))) * golden
		h = (h ^ h>>32) * golden
		sum += h ^ h>>32
	}
	return sum
}

// multiple returns the factor by which line a gives line b, if one does to rounding error.
func (s *workspace) multiple(l *lines, a, b int32) (factor float64, ok bool) {
	if l.count[a] != l.count[b] {
		return 0, false
	}
	if s.scatter == nil {
		s.scatter = memory.Make[float64](s.arena, max(len(s.rows.count), len(s.columns.count)))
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
