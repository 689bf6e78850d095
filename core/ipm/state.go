package ipm

import (
	"math"
	"slices"

	"cantle/core/kernel"
	"cantle/core/krylov"
	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/scale"
	"cantle/core/task"
)

const (
	// chunkSize is the number of entries in one task; the dozen vectors of a pass stay in the cache.
	chunkSize = 1024
	// chunksPerTask keeps the scheduler's share of a pass small.
	chunksPerTask = 4
	// solutionCopies is how many solutions the heap holds at the end: the loop's, postsolve's and the best.
	solutionCopies = 3
	// placesPerTask is the grain of loading and unloading.
	placesPerTask = 64
)

// vectors are the flat vectors of the problem and of the iteration.
type vectors struct {
	cost         []float64 // columns only
	lower, upper []float64
	unit         []float64 // of a column's dual residual or of a row's Ax, in the user's units

	point      []float64 // x, then −y
	product    []float64 // K·point: Qx − Aᵀy, then Ax
	rhs        []float64 // of the Newton system
	diagonal   []float64
	direction  []float64 // the step in point
	correction []float64

	inverseTheta []float64 // rows only: 1 / Σ z/s, and 0 for an equation
}

// chunk is a run of columns or of rows, with the state of their bounds.
type chunk struct {
	lo, hi int
	rows   bool
	weight []float64
	fixed  []int32         // fixed columns or equations, counted from lo
	sides  []kernel.Bounds // lower, upper, both or none
}

// of returns the chunk's part of a flat vector.
func (c *chunk) of(v []float64) []float64 { return v[c.lo:c.hi] }

// load lays the problem out as the system wants it.
func (s *solver) load(arena *memory.Arena) (err error) {
	defer memory.Recover(&err)
	layout := s.layout
	s.cost = memory.Make[float64](arena, layout.Columns)
	for _, vector := range []*[]float64{&s.lower, &s.upper, &s.unit, &s.point, &s.product,
		&s.rhs, &s.diagonal, &s.direction, &s.correction} {
		*vector = memory.Make[float64](arena, layout.Size)
	}
	s.inverseTheta = memory.Make[float64](arena, layout.Size-layout.Columns)
	s.best.point, s.best.z = memory.Make[float64](arena, layout.Size), memory.Make[float64](arena, layout.Columns)
	s.krylov = krylov.NewBiCGStab(arena, layout.Size)
	if err := arena.Check(solutionCopies * 8 * int64(layout.Size+layout.Columns)); err != nil {
		return err
	}
	weight := s.correction
	s.w.Ranges(len(layout.Places), placesPerTask, func(_ *task.Worker, lo, hi int) {
		var view model.View
		for _, place := range layout.Places[lo:hi] {
			s.loadBlock(place, &view, weight)
		}
	})
	// The first stage gets chunks of its own, so that every rank rounds its entries alike.
	first := layout.Places[slices.IndexFunc(layout.Places, func(p Place) bool { return p.Scenario == FirstStage })]
	from := 0
	for _, to := range []int{first.Column, first.Column + s.problem.First.Columns(), layout.Columns,
		first.Row, first.Row + s.problem.First.Rows(), layout.Size} {
		s.cut(arena, from, to, weight)
		from = to
	}
	s.tallies = make([]tally, task.Pieces(len(s.chunks), chunksPerTask))
	return nil
}

// blockAt returns the block of a place, its scale factors and its weight.
func (s *solver) blockAt(place Place, view *model.View) (b *model.Block, f scale.Factors, weight float64) {
	if place.Scenario == FirstStage {
		return s.problem.First, s.problem.Factors[s.problem.First], 1
	}
	scenario := &s.problem.Scenarios[place.Scenario]
	return view.Of(scenario), s.problem.Factors[scenario.Base], scenario.Probability
}

func (s *solver) loadBlock(place Place, view *model.View, weights []float64) {
	b, factors, weight := s.blockAt(place, view)
	stride := int(place.Stride)
	if place.Copy {
		weight = 0
	}
	for j, cost := range b.Cost {
		k := place.Column + j*stride
		s.cost[k], s.lower[k], s.upper[k] = cost, b.Lower[j], b.Upper[j]
		s.unit[k], weights[k] = 1/factors.Column[j], weight
	}
	for i, lower := range b.RowLower {
		k := place.Row + i*stride
		s.lower[k], s.upper[k] = lower, b.RowUpper[i]
		s.unit[k], weights[k] = 1/factors.Row[i], weight
	}
}

// cut appends the chunks of the entries [from, to).
func (s *solver) cut(arena *memory.Arena, from, to int, weights []float64) {
	var weight []float64
	for lo := from; lo < to; lo += chunkSize {
		hi := min(lo+chunkSize, to)
		// Neighbours mostly have the same weights, and one copy of them stays in the cache.
		if !slices.Equal(weight, weights[lo:hi]) {
			weight = memory.Make[float64](arena, hi-lo)
			copy(weight, weights[lo:hi])
		}
		c := chunk{lo: lo, hi: hi, rows: from >= s.layout.Columns, weight: weight}
		lower, upper := s.lower[lo:hi], s.upper[lo:hi]
		for k := range lower {
			if lower[k] == upper[k] {
				c.fixed = append(c.fixed, int32(k))
			}
		}
		for _, side := range []kernel.Bounds{{Sign: 1, Bound: lower}, {Sign: -1, Bound: upper}} {
			if allocateSide(arena, &side, lower, upper) {
				c.sides = append(c.sides, side)
			}
		}
		s.chunks = append(s.chunks, c)
	}
}

// allocateSide gives the side its vectors, with s = z = 1 at its bounds, if it has any.
func allocateSide(arena *memory.Arena, side *kernel.Bounds, lower, upper []float64) bool {
	for k, bound := range side.Bound {
		if math.IsInf(bound, 0) || lower[k] == upper[k] {
			continue
		}
		if side.Slack == nil {
			for _, vector := range []*[]float64{&side.Slack, &side.Dual, &side.Residual,
				&side.SlackStep, &side.DualStep, &side.SlackCorrection, &side.DualCorrection} {
				*vector = memory.Make[float64](arena, len(lower))
			}
			for i := range side.Slack {
				side.Slack[i] = 1
			}
		}
		side.Dual[k] = 1
	}
	return side.Slack != nil
}
