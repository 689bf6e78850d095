package ipm

import (
	"cantle/core/linalg/krylov"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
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

// vectors are the flat vectors of the iteration.
type vectors struct {
	point      []float64 // x, then −y
	product    []float64 // K·point: Qx − Aᵀy, then Ax
	rhs        []float64 // of the Newton system
	diagonal   []float64
	direction  []float64 // the step in point
	correction []float64

	inverseTheta []float64 // rows only: 1 / Σ z/s, and 0 for an equation
}

// flatData is the problem's data in the system's order, before the chunks take their copies.
type flatData struct {
	kernel.Entries
	cost []float64
}

// load lays the problem out as the system wants it.
func (s *solver) load(arena *memory.Arena) (err error) {
	defer memory.Recover(&err)
	layout := s.layout
	for _, vector := range []*[]float64{&s.point, &s.product, &s.rhs, &s.diagonal, &s.direction, &s.correction, &s.best.point} {
		*vector = memory.Make[float64](arena, layout.Size)
	}
	s.inverseTheta = memory.Make[float64](arena, layout.Size-layout.Columns)
	s.best.z = memory.Make[float64](arena, layout.Columns)
	s.krylov = krylov.NewBiCGStab(arena, layout.Size)
	// These vectors are not yet in use. They stay zero where the layout has a gap.
	data := flatData{kernel.Entries{Lower: s.product, Upper: s.rhs, Weight: s.correction, Unit: s.direction}, s.diagonal}
	s.w.Ranges(len(layout.Places), placesPerTask, func(w *task.Worker, lo, hi int) {
		if w.Err() != nil {
			return
		}
		var view model.View
		for _, place := range layout.Places[lo:hi] {
			s.loadBlock(w, place, &view, &data)
		}
	})
	if err := s.makeChunks(arena, &data); err != nil {
		return err
	}
	s.tallies = make([]tally, task.Pieces(len(s.chunks), chunksPerTask))
	// The solutions come last, so nothing that is mapped above may take their room.
	arena.Require(solutionCopies * 8 * int64(layout.Size+layout.Columns))
	s.prepareExit()
	return s.w.Err()
}

// blockAt returns the block of a place, its scale factors and its weight.
func (s *solver) blockAt(place kkt.Place, view *model.View) (b *model.Block, f scale.Factors, weight float64) {
	if place.Scenario == kkt.FirstStage {
		return s.problem.First, s.problem.Factors[s.problem.First], 1
	}
	scenario := &s.problem.Scenarios[place.Scenario]
	return view.Of(scenario), s.problem.Factors[scenario.Base], scenario.Probability
}

func (s *solver) loadBlock(w *task.Worker, place kkt.Place, view *model.View, data *flatData) {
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
