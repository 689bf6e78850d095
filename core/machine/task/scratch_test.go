package task

import (
	"errors"
	"testing"

	"cantle/core/machine/memory"
)

func TestGrownSlicesAreCharged(t *testing.T) {
	type indices []int32
	const limit = 1 << 20
	w, arena := Serial(), memory.NewArena(limit)
	defer w.Charge(arena)()
	grow := func(n int) {
		defer w.StopIfRefused()
		Grown[indices](w, n)[n-1] = 7
	}
	const n = limit/8 + 1
	if grow(n); w.Err() != nil || arena.Peak() < 4*n || Grown[indices](w, n)[n-1] != 7 {
		t.Errorf("%d indices take %d bytes, with error %v", n, arena.Peak(), w.Err())
	}
	if grow(2 * n); !errors.As(w.Err(), new(*memory.LimitError)) {
		t.Errorf("beyond the limit: %v", w.Err())
	}
}
