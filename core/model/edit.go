package model

import "slices"

// Edit is a change to one element of a part: FirstStage, or a scenario.
type Edit struct {
	Part int
	Change
}

// Element returns the edit without its value.
func (e Edit) Element() Edit {
	e.Value = 0
	return e
}

// CheckEdits refuses an element that p does not have, and a value that it may not hold.
func (p *Problem) CheckEdits(edits []Edit) error {
	for _, e := range edits {
		b := p.First
		if e.Part < FirstStage || e.Part >= len(p.Scenarios) {
			return Invalid("a change names scenario %d of %d", e.Part, len(p.Scenarios))
		} else if e.Part != FirstStage {
			b = p.Scenarios[e.Part].Base
		}
		if err := b.validateChange(e.Change); err != nil {
			return err
		}
	}
	return nil
}

// Edited returns p with the edits made in order. It shares all else with p, every scenario's base
// included, and the list of scenarios too unless one is edited.
func (p *Problem) Edited(edits []Edit) *Problem {
	q, byPart := *p, map[int][]Change{}
	for _, e := range edits {
		byPart[e.Part] = append(byPart[e.Part], e.Change)
	}
	q.First = p.First.with(byPart[FirstStage])
	if delete(byPart, FirstStage); len(byPart) > 0 {
		q.Scenarios = slices.Clone(p.Scenarios)
	}
	for i, changes := range byPart {
		q.Scenarios[i].Changes = lastOfEach(slices.Concat(q.Scenarios[i].Changes, changes))
	}
	return &q
}
