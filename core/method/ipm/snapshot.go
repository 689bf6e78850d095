package ipm

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// snapshot is the best iterate so far.
type snapshot struct {
	point, z []float64
	merit    float64
	due      bool            // it is the current one, which advance saves as it passes over it
	spare    *model.Solution // for the first call of solution
}

func (s *solver) newSolution() *model.Solution {
	n, m := s.problem.Size()
	return &model.Solution{X: make([]float64, n), Y: make([]float64, m), Z: make([]float64, n)}
}

// prepareExit readies the memory that returning a point takes.
func (s *solver) prepareExit() {
	spare := s.newSolution()
	s.w.Touch(s.best.point, s.best.z, spare.X, spare.Y, spare.Z)
	s.best.spare = spare
}

// save brings the snapshot up to date.
func (s *solver) save() {
	if s.best.due {
		s.eachToTheEnd(func(_ *task.Worker, c *chunk) { s.saveChunk(c) })
	}
	s.best.due = false
}

// saveChunk needs the current iterate to have been evaluated.
func (s *solver) saveChunk(c *chunk) {
	kernel.Affine(1, c.of(s.point), 0, c.of(s.best.point))
	if c.rows {
		return
	}
	z := c.of(s.best.z)
	if len(c.sides) == 0 {
		clear(z)
	} else {
		last := &c.sides[len(c.sides)-1]
		kernel.Combine(c.sides[0].Sign, c.sides[0].Dual, float64(1-len(c.sides)), last.Dual, z)
	}
	for _, k := range c.fixed {
		z[k] = c.cost[k] + s.product[c.lo+int(k)]
	}
}

// eachPlace runs body, in parallel, on each place with its block's span in a solution and its
// weight. Copies of scenarios are left out unless asked for.
func (s *solver) eachPlace(copies bool, body func(place kkt.Place, column, columns, row, rows int, weight float64)) {
	columns, rows := s.problem.Offsets()
	s.w.Ranges(len(s.layout.Places), placesPerTask, func(_ *task.Worker, lo, hi int) {
		for _, place := range s.layout.Places[lo:hi] {
			if i := place.Scenario; i == kkt.FirstStage {
				body(place, 0, columns[0], 0, rows[0], 1)
			} else if copies || !place.Copy {
				body(place, columns[i], columns[i+1]-columns[i], rows[i], rows[i+1]-rows[i], s.problem.Scenarios[i].Probability)
			}
		}
	})
}

// solution returns the saved iterate in the unscaled problem's terms, with x inside its bounds.
func (s *solver) solution() *model.Solution {
	s.save()
	s.eachToTheEnd(func(_ *task.Worker, c *chunk) {
		if x := c.of(s.best.point); !c.rows {
			for k, value := range x {
				if value < c.Lower[k] {
					x[k] = c.Lower[k]
				} else if value > c.Upper[k] {
					x[k] = c.Upper[k]
				}
			}
		}
	})
	out := s.best.spare
	if s.best.spare = nil; out == nil {
		out = s.newSolution()
	}
	s.eachPlace(false, func(place kkt.Place, column, columns, row, rows int, weight float64) {
		for j := range columns {
			k := place.Column + j*int(place.Stride)
			out.X[column+j], out.Z[column+j] = s.best.point[k], weight*s.best.z[k]
		}
		for i := range rows {
			out.Y[row+i] = -weight * s.best.point[place.Row+i*int(place.Stride)]
		}
	})
	s.problem.Restore(out)
	return out
}
