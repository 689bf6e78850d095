package smps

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
