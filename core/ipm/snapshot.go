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

// solution returns the saved iterate in the unscaled problem's terms, with x inside its bounds.
func (s *solver) solution() *model.Solution {
	columns, rows := s.problem.Offsets()
	n, m := columns[len(columns)-1], rows[len(rows)-1]
	if s.unloaded == nil {
		s.unloaded = &model.Solution{X: make([]float64, n), Y: make([]float64, m), Z: make([]float64, n)}
	}
	out := s.unloaded
	s.w.Ranges(len(s.layout.Places), placesPerTask, func(_ *task.Worker, lo, hi int) {
		for _, place := range s.layout.Places[lo:hi] {
			x, y, z, weight := out.X[:columns[0]], out.Y[:rows[0]], out.Z, 1.0
			if i := place.Scenario; i != FirstStage {
				if place.Copy {
					continue
				}
				x, y, z = out.X[columns[i]:columns[i+1]], out.Y[rows[i]:rows[i+1]], out.Z[columns[i]:]
				weight = s.problem.Scenarios[i].Probability
			}
			for j := range x {
				k := place.Column + j*int(place.Stride)
				x[j], z[j] = min(max(s.best.point[k], s.lower[k]), s.upper[k]), weight*s.best.z[k]
			}
			for i := range y {
				y[i] = -weight * s.best.point[place.Row+i*int(place.Stride)]
			}
		}
	})
	s.problem.Restore(out)
	return out
}
