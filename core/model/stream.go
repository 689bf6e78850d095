package model

import "cantle/core/machine/memory"

// Stream is a problem whose scenarios are made as they are needed.
type Stream struct {
	*Problem     // without them
	Count    int // of this rank's scenarios
	Width    int // about how many changes one has
	// Draw returns the problem with this rank's scenarios [lo, hi), which last as long as the arena.
	Draw func(arena *memory.Arena, lo, hi int) (*Problem, error)
}

// Stream returns p's own scenarios as a stream.
func (p *Problem) Stream() *Stream {
	head := *p
	head.Scenarios, head.ScenarioNames = nil, nil
	return &Stream{Problem: &head, Count: len(p.Scenarios), Draw: func(_ *memory.Arena, lo, hi int) (*Problem, error) {
		part := *p
		if part.Scenarios = p.Scenarios[lo:hi]; p.ScenarioNames != nil {
			part.ScenarioNames = p.ScenarioNames[lo:hi]
		}
		return &part, nil
	}}
}
