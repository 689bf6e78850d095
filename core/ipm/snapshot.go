package ipm

import (
	"cantle/core/model"
	"cantle/core/task"
)

// snapshot is a saved iterate.
type snapshot struct {
	point, z []float64
	merit    float64
}

// save keeps the current iterate, which must have been evaluated, as the best.
func (s *solver) save(merit float64) {
	s.best.merit = merit
	s.each(func(_ *task.Worker, c *chunk) {
		copy(c.of(s.best.point), c.of(s.point))
		if c.rows {
			return
		}
		z := c.of(s.best.z)
		clear(z)
		for k := range c.sides {
			c.sides[k].AddMultipliers(z, 1)
		}
		for _, k := range c.fixed {
			z[k] = s.cost[c.lo+int(k)] + s.product[c.lo+int(k)]
		}
	})
}

// eachPlace runs body, in parallel, on each place with its block's span in a solution and its
// weight. Copies of scenarios are left out unless asked for.
func (s *solver) eachPlace(copies bool, body func(place Place, column, columns, row, rows int, weight float64)) {
	columns, rows := s.problem.Offsets()
	s.w.Ranges(len(s.layout.Places), placesPerTask, func(_ *task.Worker, lo, hi int) {
		for _, place := range s.layout.Places[lo:hi] {
			if i := place.Scenario; i == FirstStage {
				body(place, 0, columns[0], 0, rows[0], 1)
			} else if copies || !place.Copy {
				body(place, columns[i], columns[i+1]-columns[i], rows[i], rows[i+1]-rows[i], s.problem.Scenarios[i].Probability)
			}
		}
	})
}

// solution returns the saved iterate in the unscaled problem's terms, with x inside its bounds.
func (s *solver) solution() *model.Solution {
	if s.unloaded == nil {
		n, m := s.problem.Size()
		s.unloaded = &model.Solution{X: make([]float64, n), Y: make([]float64, m), Z: make([]float64, n)}
	}
	out := s.unloaded
	s.eachPlace(false, func(place Place, column, columns, row, rows int, weight float64) {
		for j := range columns {
			k := place.Column + j*int(place.Stride)
			out.X[column+j], out.Z[column+j] = min(max(s.best.point[k], s.lower[k]), s.upper[k]), weight*s.best.z[k]
		}
		for i := range rows {
			out.Y[row+i] = -weight * s.best.point[place.Row+i*int(place.Stride)]
		}
	})
	s.problem.Restore(out)
	return out
}
