package lanes

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// BrokenLane is ErrBreakdown, with the lane of its group in which it happened.
type BrokenLane int

func (BrokenLane) Error() string { return ErrBreakdown.Error() }
func (BrokenLane) Unwrap() error { return ErrBreakdown }

// refills is how many problems an ordering is taken to serve. It is fixed, so that their number has no effect on a result.
const refills = 256

// NewRefillPlan analyses a block without T and F, for a group whose lanes take one problem after another.
// These may differ in every entry of the given matrices. The plan is nil where that of NewPlan is.
func NewRefillPlan(w *task.Worker, arena *memory.Arena, base *model.Block, varying []model.Field) (*Plan, error) {
	other := model.Scenario{Base: base}
	for _, f := range varying {
		for k := range base.Array(f) { // NaN differs from every value
			other.Changes = append(other.Changes, model.Change{Field: f, Index: int32(k), Value: math.NaN()})
		}
	}
	m, _ := kkt.NewMatrix(base)
	class := model.Class{Base: base, Members: make([]int, refills)}
	p, err := NewPlan(w, arena, nil, &model.Problem{Scenarios: []model.Scenario{other}}, class, m, false)
	if p != nil {
		p.streams = false // there is one group, whose factor is read at once
	}
	return p, err
}

// NewGroup returns a batch of one group, with the base in each lane and a workspace of its own.
func (p *Plan) NewGroup(arena *memory.Arena) (*Batch, error) {
	workspace := new(Workspace)
	if err := workspace.Reserve(arena, []*Plan{p}, 1); err != nil {
		return nil, err
	}
	return p.NewBatch(arena, workspace, &model.Problem{Scenarios: []model.Scenario{{Probability: 1, Base: p.base}}}, make([]int, kernel.Lanes))
}

// Refill gives a lane of such a batch the entries of a varying matrix, each times its factor, or with nil the base's.
func (b *Batch) Refill(lane int, f model.Field, entries, factors []float64) {
	values, base := b.groups[0].values, b.base.Array(f)
	for k, slot := range b.slots[f] {
		if entries == nil {
			values[slot][lane] = base[k]
		} else {
			values[slot][lane] = entries[k] * factors[k]
		}
	}
}
