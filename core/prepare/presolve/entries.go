package presolve

import (
	"math"

	"cantle/core/machine/memory"
)

// find returns the entry (i, j) or none, searching the shorter line.
func (s *workspace) find(i, j int32) int32 {
	l, line, wanted := &s.rows, i, j
	if s.columns.lists[j].length < s.rows.lists[i].length {
		l, line, wanted = &s.columns, j, i
	}
	s.searches -= 1 + int(l.lists[line].length)
	for _, e := range l.entries(line) {
		if l.across[e] == wanted {
			return e
		}
	}
	return none
}

// addsCleanly reports whether amount may be added to entry e, which may be none. The entry
// must be the same in all scenarios, and must either cancel or keep most of its digits.
func (s *workspace) addsCleanly(e int32, amount float64) bool {
	if amount == 0 || e == none { // an underflow would read as a deleted entry
		return amount != 0
	}
	sum := add(s.value[e], amount, 0)
	return sum == 0 || math.Abs(sum) >= minRemainder*math.Abs(s.value[e])
}

// addToEntry adds amount to the entry (i, j), which is e, or new if e is none.
func (s *workspace) addToEntry(e, i, j int32, amount float64) {
	if e == none {
		e = s.newEntry(i, j)
	}
	if s.value[e] = add(s.value[e], amount, 0); s.value[e] == 0 {
		s.deleteEntry(e)
	}
	s.touchRow(i)
	s.touchColumn(j)
}

func (s *workspace) newEntry(i, j int32) int32 {
	e := int32(len(s.value))
	s.value = grow(s.arena, s.value, 0)
	s.rows.value, s.columns.value = s.value, s.value
	s.rows.across, s.columns.across = grow(s.arena, s.rows.across, j), grow(s.arena, s.columns.across, i)
	s.rows.insert(s.arena, i, e)
	s.columns.insert(s.arena, j, e)
	return e
}

// grow is append, with its memory from the arena.
func grow[T memory.Element](arena *memory.Arena, list []T, last T) []T {
	if len(list) == cap(list) {
		list = append(withRoom[T](arena, 2*len(list))[:0], list...)
	}
	return append(list, last)
}

// withRoom returns n elements, with room for the few more entries that most problems need.
func withRoom[T memory.Element](arena *memory.Arena, n int) []T {
	return memory.Make[T](arena, n+n/8+1)[:n]
}
