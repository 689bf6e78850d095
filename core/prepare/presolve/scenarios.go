package presolve

import (
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// outcome is what reducing some blocks means for the whole problem.
type outcome struct {
	suspicion model.Status
	overflow  bool
	offset    float64
	firstCost []float64 // by first-stage column: cost that has moved there, or nil
	touched   []int32   // the columns of firstCost, unless it has all
}

// note takes in one block's reduced values.
func (o *outcome) note(v *values, probability float64) {
	o.merge(outcome{suspicion: v.suspicion, offset: probability * v.offset})
}

func (o *outcome) merge(other outcome) {
	if o.suspicion != model.Infeasible && other.suspicion != model.Unsolved {
		o.suspicion = other.suspicion
	}
	o.overflow = o.overflow || other.overflow
	o.offset += other.offset
	arrays.AddAt(o.firstCost, other.firstCost, other.touched[:len(other.firstCost)])
}

// reduce replays the class's steps on each member, and writes the results to reduced.
func (c piece) reduce(w *task.Worker, original, reduced []model.Scenario) outcome {
	if c.untouched() {
		for _, i := range c.members {
			reduced[i] = original[i]
		}
		return outcome{}
	}
	o := outcome{firstCost: make([]float64, len(c.touched)), touched: c.touched}
	scratch, ends := task.Local[replaySpace](w), make([]int, len(c.members))
	v, list := scratch.valuesFor(c.local), scratch.changes[:0]
	for k, i := range c.members {
		c.replay(v, original[i].Changes)
		o.note(v, original[i].Probability)
		arrays.Axpy(original[i].Probability, v.cost[c.Base.Columns():], o.firstCost)
		list = c.appendChanges(list, v, original[i].Changes)
		ends[k] = len(list)
	}
	scratch.saved, scratch.changes, list = v.saved, list, slices.Clone(list)
	o.overflow = slices.ContainsFunc(list, func(c model.Change) bool { return overflowed(c.Field, c.Value) })
	start := 0
	for k, i := range c.members {
		reduced[i] = model.Scenario{Probability: original[i].Probability, Base: c.reduced, Changes: list[start:ends[k]:ends[k]]}
		start = ends[k]
	}
	return o
}

// replaySpace is a worker's space for one scenario's values, and for a piece's changes.
type replaySpace struct {
	store   []float64
	saved   []interval
	changes []model.Change
}

// valuesFor returns values that are yet to be loaded.
func (s *replaySpace) valuesFor(b *model.Block) *values {
	if len(s.store) < valuesSize(b) {
		s.store = memory.Make[float64](nil, valuesSize(b))
	}
	v := valuesIn(s.store, b)
	v.saved = s.saved
	return v
}

// appendChanges appends the differences from the reduced base of a scenario that has the
// reduced values v and the original changes.
func (p *plan) appendChanges(list []model.Change, v *values, changes []model.Change) []model.Change {
	b := p.reduced
	sources := v.arrays()
	for f, base := range [vectors][]float64{b.Cost, b.Lower, b.Upper, b.RowLower, b.RowUpper} {
		source, factor := sources[f], p.factorOf(model.Field(f))
		for k, old := range p.keptOf(model.Field(f)) {
			if value := factor * source[old]; value != base[k] {
				list = append(roomy(list), model.Change{Field: model.Field(f), Index: int32(k), Value: value})
			}
		}
	}
	for _, c := range changes {
		if positions := p.positions[c.Field]; positions != nil && positions[c.Index] != none {
			c.Index = positions[c.Index]
			list = append(list, c)
		}
	}
	return list
}
