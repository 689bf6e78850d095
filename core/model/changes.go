package model

import (
	"cmp"
	"math"
	"slices"
	"unsafe"

	"cantle/core/machine/memory"
)

const (
	bytesPerChange   = int64(unsafe.Sizeof(Change{}))
	bytesPerScenario = int64(unsafe.Sizeof(Scenario{}))
	// changeChunk is how many changes are taken from the arena at once, so that its padding does not add up.
	changeChunk = 512
)

// ChangeStore keeps scenarios' lists of changes in an arena.
type ChangeStore struct {
	Arena *memory.Arena
	free  []Change // the rest of the newest chunk
}

// Keep returns a copy of changes. Like memory.Make, it unwinds if that does not fit.
func (s *ChangeStore) Keep(changes []Change) []Change {
	n := len(changes)
	if n > changeChunk/8 {
		return append(makeChanges(s.Arena, n)[:0], changes...)
	}
	if n > len(s.free) {
		s.free = makeChanges(s.Arena, changeChunk)
	}
	kept := append(s.free[:0:n], changes...)
	s.free = s.free[n:]
	return kept
}

// makeChanges is memory.Make for a struct, which is sound because a Change holds no pointer.
func makeChanges(arena *memory.Arena, n int) []Change {
	words := memory.Make[uint64](arena, min(n, math.MaxInt>>8)*int(bytesPerChange/8))
	return unsafe.Slice((*Change)(unsafe.Pointer(&words[0])), n)
}

func compareElements(x, y Change) int {
	return cmp.Or(cmp.Compare(x.Field, y.Field), cmp.Compare(x.Index, y.Index))
}

// lastOfEach sorts changes and drops those that are overridden, so that a chain of variants does not grow.
func lastOfEach(changes []Change) []Change {
	slices.SortStableFunc(changes, compareElements)
	kept := changes[:0]
	for k, c := range changes {
		if k+1 == len(changes) || compareElements(c, changes[k+1]) != 0 {
			kept = append(kept, c)
		}
	}
	return kept
}
