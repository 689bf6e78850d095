package ipm

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// best describes the best iterate so far, which the workspace holds.
type best struct {
	merit float64
	due   bool            // it is the current one, which advance saves as it passes over it
	spare *model.Solution // for the first call of solution
}

func (s *Solver) newSolution() *model.Solution {
	n, m := s.problem.Size()
	return &model.Solution{X: make([]float64, n), Y: make([]float64, m), Z: make([]float64, n)}
}

// prepareExit readies the memory that returning a point takes.
func (s *Solver) prepareExit() {
	spare := s.newSolution()
	s.w.Touch(s.space.bestPoint, s.space.bestZ, spare.X, spare.Y, spare.Z)
	s.progress.best.spare = spare
}

// save brings the best iterate up to date.
func (s *Solver) save() {
	if s.progress.best.due {
		s.eachToTheEnd(func(_ *task.Worker, c *chunk) { s.saveChunk(c) })
	}
	s.progress.best.due = false
}

// saveChunk needs the current iterate to have been evaluated.
func (s *Solver) saveChunk(c *chunk) {
	kernel.Affine(1, c.of(s.iterate.point), 0, c.of(s.space.bestPoint))
	if c.rows {
		return
	}
	z := c.of(s.space.bestZ)
	if len(c.sides) == 0 {
		clear(z)
	} else {
		last := &c.sides[len(c.sides)-1]
		kernel.Combine(c.sides[0].Sign, c.sides[0].Dual, float64(1-len(c.sides)), last.Dual, z)
	}
	for _, k := range c.fixed {
		z[k] = c.cost[k] + s.iterate.product[c.lo+int(k)]
	}
}

// eachPlace runs body, in parallel, on each place with its block's span in a solution and its
// weight. Copies of scenarios are left out unless asked for.
func (s *Solver) eachPlace(copies bool, body func(place kkt.Place, column, columns, row, rows int, weight float64)) {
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

// solution returns the saved iterate in the unscaled problem's terms, with x inside its bounds. It is collective.
func (s *Solver) solution() *model.Solution {
	defer s.Phase("postsolve")()
	s.save()
	s.eachToTheEnd(func(_ *task.Worker, c *chunk) {
		if x := c.of(s.space.bestPoint); !c.rows {
			for k, value := range x {
				if value < c.Lower[k] {
					x[k] = c.Lower[k]
				} else if value > c.Upper[k] {
					x[k] = c.Upper[k]
				}
			}
		}
	})
	out := s.progress.best.spare
	if s.progress.best.spare = nil; out == nil {
		out = s.newSolution()
	}
	s.eachPlace(false, func(place kkt.Place, column, columns, row, rows int, weight float64) {
		for j := range columns {
			k := place.Column + j*int(place.Stride)
			out.X[column+j], out.Z[column+j] = s.space.bestPoint[k], weight*s.space.bestZ[k]
		}
		for i := range rows {
			out.Y[row+i] = -weight * s.space.bestPoint[place.Row+i*int(place.Stride)]
		}
	})
	s.problem.Restore(out)
	n, m := s.problem.First.Columns(), s.problem.First.Rows()
	reduce.Lead(s.reducer, out.X[:n], out.Y[:m], out.Z[:n]) // so that the point that is judged is the one that is gathered
	return out
}
