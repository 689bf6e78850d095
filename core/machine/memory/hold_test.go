package memory

import (
	"errors"
	"testing"
)

func TestHoldCountsEachByteOnce(t *testing.T) {
	type node struct {
		values []float64
		next   *node
	}
	const n = 1 << 17
	arena, other := NewArena(30*n), NewArena(0)
	defer arena.Release()
	defer other.Release()
	own, lent, mapped := make([]float64, n), make([]float64, n), Make[float64](arena, n)
	ring := &node{values: own[n/2:]}
	ring.next = &node{own, ring}
	hidden := &node{values: make([]float64, n)}
	value := []any{ring, lent[1:], mapped, map[int][]float64{1: Make[float64](other, n)}, hidden, other}
	before, held := arena.Peak(), arena.Child()
	if err := held.Hold(value, lent, hidden); err != nil || (arena.Peak()-before)/1024 != 2*8*n/1024 {
		t.Errorf("%d bytes are held, want %d: %v", arena.Peak()-before, 2*8*n, err)
	}
	if err := arena.Hold(lent, nil); !errors.As(err, new(*LimitError)) {
		t.Errorf("past the limit: %v", err)
	}
	if held.Release(); arena.Hold(lent, nil) != nil {
		t.Error("a release gives nothing back")
	}
}
