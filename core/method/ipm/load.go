package ipm

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
	"cantle/core/prepare/scale"
)

const (
	// solutionCopies is how many solutions the heap holds at the end: the loop's, postsolve's and the best.
	solutionCopies = 3
	// placesPerTask is the grain of loading and unloading.
	placesPerTask = 64
	// pollEntries is the number of a large block's entries that are loaded between looks for a stop.
	pollEntries = 1 << 16
)

// flatData is the problem's data in the system's order, before the chunks take their copies.
type flatData struct {
	kernel.Entries
	cost []float64
}

// load lays the problem out as the system wants it. It unwinds as memory.Make does.
func (s *Solver) load() error {
	defer s.Phase("loading")()
	layout, space := s.layout, &s.space
	first := layout.Places[len(layout.Places)-1]
	space.reclaim(first.Column+s.problem.First.Columns(), layout.Columns)
	data := flatData{kernel.Entries{Lower: space.borrow(), Upper: space.borrow(), Weight: space.borrow(), Unit: space.borrow()}, space.borrow()}
	s.w.Ranges(len(layout.Places), placesPerTask, func(w *task.Worker, lo, hi int) {
		if w.Err() != nil {
			return
		}
		var view model.View
		for _, place := range layout.Places[lo:hi] {
			s.loadBlock(w, place, &view, &data)
		}
	})
	if s.chunks == nil {
		s.cutChunks(first)
	}
	s.fillChunks(&data)
	space.giveBack(data.Lower, data.Upper, data.Weight, data.Unit, data.cost)
	s.iterate, s.linear.diagonal, s.linear.rhs = iterate{space.borrow(), space.borrow()}, space.borrow(), space.borrow()
	// The solutions come last, so nothing that is mapped above may take their room.
	space.arena.Require(solutionCopies * 8 * int64(layout.Size+layout.Columns))
	s.prepareExit()
	return s.w.Err()
}

// blockAt returns the block of a place, its scale factors and its weight.
func (s *Solver) blockAt(place kkt.Place, view *model.View) (b *model.Block, f scale.Factors, weight float64) {
	if place.Scenario == kkt.FirstStage {
		return s.problem.First, s.problem.Factors[s.problem.First], 1
	}
	scenario := &s.problem.Scenarios[place.Scenario]
	return view.Of(scenario), s.problem.Factors[scenario.Base], scenario.Probability
}

func (s *Solver) loadBlock(w *task.Worker, place kkt.Place, view *model.View, data *flatData) {
	b, factors, weight := s.blockAt(place, view)
	stride := int(place.Stride)
	if place.Copy {
		weight = 0
	}
	for j, cost := range b.Cost {
		if (j+1)%pollEntries == 0 && w.Err() != nil {
			return
		}
		k := place.Column + j*stride
		data.cost[k], data.Lower[k], data.Upper[k] = cost, b.Lower[j], b.Upper[j]
		data.Unit[k], data.Weight[k] = 1/factors.Column[j], weight
	}
	for i, lower := range b.RowLower {
		if (i+1)%pollEntries == 0 && w.Err() != nil {
			return
		}
		k := place.Row + i*stride
		data.Lower[k], data.Upper[k] = lower, b.RowUpper[i]
		data.Unit[k], data.Weight[k] = 1/factors.Row[i], weight
	}
}
