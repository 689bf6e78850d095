package smps

import (
	"cantle/core/memory"
	"cantle/core/task"
)

// slotState holds the values of one node. Loading takes time in proportion to its settings alone.
type slotState struct {
	slots  []slot
	values []float64
	stamps []int // a slot is set if its stamp is the current one
	stamp  int
}

func newSlotState(slots []slot) slotState {
	return slotState{slots: slots, values: make([]float64, len(slots)), stamps: make([]int, len(slots))}
}

func (s *slotState) load(settings []setting) {
	s.stamp++
	for _, e := range settings {
		s.values[e.slot], s.stamps[e.slot] = e.value, s.stamp
	}
}

// isSet accepts −1, a slot that does not exist.
func (s *slotState) isSet(slot int32) bool { return slot >= 0 && s.stamps[slot] == s.stamp }

func (s *slotState) value(slot int32) float64 {
	if s.isSet(slot) {
		return s.values[slot]
	}
	return s.slots[slot].core
}

const (
	// checkStep is how many bytes may be spent between two checks of memory and of Worker.Err.
	checkStep = 256 << 10
	// callCost makes a long run of small steps reach a check too.
	callCost = 64
	// checkAhead asks for an eighth more than is spent, because each check reads system files.
	checkAhead = 8
)

// budget adds up what a phase takes from the Go heap, and stops the phase in time.
type budget struct {
	worker                    *task.Worker
	arena                     *memory.Arena
	spent, unchecked, granted int64
}

func (b *budget) spend(bytes int64) error {
	b.spent += bytes
	if b.unchecked += bytes + callCost; b.unchecked < checkStep {
		return nil
	}
	b.unchecked = 0
	if err := b.worker.Err(); err != nil {
		return err
	}
	if b.spent <= b.granted {
		return nil
	}
	b.granted = b.spent + b.spent/checkAhead
	return b.arena.Check(b.granted)
}
