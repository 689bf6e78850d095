package dense

import (
	"errors"
	"math/rand/v2"
	"testing"

	"cantle/core/machine/memory"
)

func TestPackedTilesCountAgainstTheLimit(t *testing.T) {
	const order, needed = 400, 2 * 400 * 96 * 8 // two panels of the smallest tiles
	a, w := quasiDefinite(rand.New(rand.NewPCG(1, 2)), order, 0), poolOf(t, 2).Main()
	factor := func(limit int64) (peak int64, err error) {
		arena := memory.NewArena(limit)
		defer w.Charge(arena)()
		err = cholesky(w, duplicate(a))
		return arena.Peak(), err
	}
	if err := cholesky(w, duplicate(a)); err != nil { // which leaves buffers that nobody has paid for
		t.Fatal(err)
	}
	for range 2 {
		if peak, err := factor(2 * needed); err != nil || peak < needed {
			t.Errorf("with room, the peak is %d bytes and the error %v", peak, err)
		}
		if _, err := factor(needed / 2); !errors.As(err, new(*memory.LimitError)) {
			t.Errorf("without room, the error is %v", err)
		}
	}
	if err := cholesky(w, duplicate(a)); err != nil {
		t.Errorf("after the arenas are gone: %v", err)
	}
}
