package lanes

import (
	"errors"
	"math"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// uncheckedBytes is a use of the heap that is not worth asking the system about.
const uncheckedBytes = 1 << 20

// reach is the number of Lanes that the kernels' 32-bit addresses cover. Only tests lower it.
var reach = math.MaxInt32

// errOutOfReach ends the analysis of a class whose scenarios must then be factored one by one.
var errOutOfReach = errors.New("a scenario's factor is too large for the lanes")

func addressable(lanes int) error {
	if lanes > reach {
		return errOutOfReach
	}
	return nil
}

// budget checks the heap that an analysis takes, each time that has doubled.
type budget struct {
	w             *task.Worker
	arena         *memory.Arena
	used, checked int64
}

// spend announces so many more 32-bit words, and polls for a stop.
func (b *budget) spend(words int) error {
	if b.used += 4 * int64(words); b.used > max(b.checked, uncheckedBytes) {
		b.checked = 2 * b.used
		if err := b.arena.Check(b.checked); err != nil {
			return err
		}
	}
	return b.w.Err()
}
