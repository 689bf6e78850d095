package structure

import (
	"cmp"
	"math/bits"
	"slices"
)

// unmatched is the place of a row or column whose key the template lacks.
const unmatched = -1

// tied turns the first of several places with one key into a place below unmatched, and back.
func tied(first int32) int32 { return unmatched - 1 - first }

// lookup finds a template's rows, or its columns, by their keys.
type lookup struct {
	slots    []keyed
	shift    int
	size     int
	distinct int
	ties     []tie // of those that share their key, in order
}

type keyed struct {
	key   uint64 // odd, or 0 in an empty slot
	place int32
}

// tie is a row or column that shares its key. In two pieces, such are paired in the order of a hash of
// all their values, so that those with the same values meet.
type tie struct {
	first   int32 // the first place with the key
	breaker uint64
	index   int32
}

func sortTies(ties []tie) {
	slices.SortFunc(ties, func(a, b tie) int {
		if a.first != b.first {
			return cmp.Compare(a.first, b.first)
		}
		return cmp.Or(cmp.Compare(a.breaker, b.breaker), cmp.Compare(a.index, b.index))
	})
}

// fill enters the template's places. It leaves three quarters of the slots empty, or more, so that
// nearly every search ends at its first.
func (t *lookup) fill(size int, key func(place int) uint64) {
	t.shift, t.size, t.distinct = 62-bits.Len(uint(size)), size, 0
	t.slots = resized(t.slots, 1<<(64-t.shift))
	clear(t.slots)
	for place := range size {
		own := key(place) | 1
		if slot := t.slot(own); slot.key == 0 {
			*slot = keyed{own, int32(place)}
			t.distinct++
		} else if slot.place >= 0 {
			slot.place = tied(slot.place)
		}
	}
}

func (t *lookup) listTies(key, breaker func(place int) uint64) {
	for place := 0; t.distinct < t.size && place < t.size; place++ {
		if found := t.find(key(place)); found < unmatched {
			t.ties = append(t.ties, tie{tied(found), breaker(place), int32(place)})
		}
	}
	sortTies(t.ties)
}

func (t *lookup) slot(key uint64) *keyed {
	for k := int(key * golden >> (t.shift & 63)); ; k = (k + 1) & (len(t.slots) - 1) {
		if slot := &t.slots[k]; slot.key == key || slot.key == 0 {
			return slot
		}
	}
}

// find returns the place with this key, or tied of the first of several, or unmatched.
func (t *lookup) find(key uint64) int32 {
	if slot := t.slot(key | 1); slot.key != 0 {
		return slot.place
	}
	return unmatched
}
