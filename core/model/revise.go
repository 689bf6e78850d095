package model

import (
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Revised returns p with each cost and bound replaced by what revise returns for it. k counts the
// element's column or row in a solution of p. The matrices and the bases are shared with p.
func (p *Problem) Revised(w *task.Worker, arena *memory.Arena, revise func(f Field, k int, value float64) float64) (_ *Problem, err error) {
	defer memory.Recover(&err)
	arena.Require(int64(len(p.Scenarios)) * bytesPerScenario)
	q, first, store := *p, *p.First, ChangeStore{Arena: arena}
	q.First, q.Scenarios = &first, slices.Clone(p.Scenarios)
	var changes []Change
	return &q, p.eachPart(w, func(part Part) {
		changes = changes[:0]
		for f := range QValue {
			start := part.Column
			if f.OfRows() {
				start = part.Row
			}
			if part.Scenario == FirstStage {
				first.setArray(f, memory.Make[float64](arena, len(part.Array(f))))
			}
			for k, old := range part.Array(f) {
				if value := revise(f, start+k, old); part.Scenario == FirstStage {
					first.Array(f)[k] = value
				} else if value != old {
					changes = append(changes, Change{f, int32(k), value})
				}
			}
		}
		if len(changes) > 0 {
			s := &q.Scenarios[part.Scenario]
			s.Changes = store.Keep(lastOfEach(slices.Concat(s.Changes, changes)))
		}
	})
}

// Outwards returns the direction in which a bound of f loosens, and 0 for a cost.
func (f Field) Outwards() float64 {
	return [Fields]float64{Lower: -1, Upper: 1, RowLower: -1, RowUpper: 1}[f]
}
