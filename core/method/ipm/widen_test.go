package ipm

import "testing"

func TestWhenAStartCountsAsCramped(t *testing.T) {
	for name, c := range map[string]struct {
		residual, dualObjective float64
		steps                   []float64
		cramped                 int // the first such iteration, or 0
	}{
		"stuck far from feasible":  {1e3, -1, []float64{0.2, 0.2, 0.01, 0.01, 0.01}, 4},
		"short steps now and then": {1e3, -1, []float64{0.01, 0.5, 0.01, 0.5, 0.01}, 0},
		"stuck, but feasible":      {1e-6, -1, []float64{0.01, 0.01, 0.01, 0.01}, 0},
		"objectives crossed":       {1e-2, 2, []float64{0.9, 0.9, 0.2}, 3},
	} {
		s, first := &solver{room: lengths{1, 1}}, 0
		for k, step := range c.steps {
			s.now.Progress = Progress{Iteration: k + 1, Objective: 1, DualObjective: c.dualObjective, Gap: 1, Primal: c.residual, PrimalStep: step, DualStep: step}
			if s.cramped() && first == 0 {
				first = k + 1
			}
		}
		if first != c.cramped {
			t.Errorf("%s: cramped at iteration %d, want %d", name, first, c.cramped)
		}
	}
}
