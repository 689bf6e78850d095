package ipm

import (
	"testing"

	"cantle/core/model"
)

func TestWhenAStartIsTooNear(t *testing.T) {
	for name, c := range map[string]struct {
		residual, dualObjective float64
		steps                   []float64
		restart                 int // the first such iteration, or 0
	}{
		"stuck far from feasible":  {1e3, -1, []float64{0.2, 0.2, 0.01, 0.01, 0.01}, 4},
		"short steps now and then": {1e3, -1, []float64{0.01, 0.5, 0.01, 0.5, 0.01}, 0},
		"stuck, but feasible":      {1e-6, -1, []float64{0.01, 0.01, 0.01, 0.01}, 0},
		"objectives crossed":       {1e-2, 2, []float64{0.9, 0.9, 0.2}, 3},
	} {
		r, first := &restarts{shift: primalDual{1, 1}}, 0
		for k, step := range c.steps {
			e := residuals{Progress: Progress{Iteration: k + 1, Measures: model.Measures{Objective: 1, DualObjective: c.dualObjective, Gap: 1, Primal: c.residual}, PrimalStep: step, DualStep: step}}
			if r.due(&e) && first == 0 {
				first = k + 1
			}
		}
		if first != c.restart {
			t.Errorf("%s: restarts at iteration %d, want %d", name, first, c.restart)
		}
	}
}

func TestASmallGapIsKeptWhileTheStepsGoAnywhere(t *testing.T) {
	for step, want := range map[float64]bool{0.13: false, 0.01: true} {
		r := &restarts{shift: primalDual{1, 1}}
		e := residuals{Progress: Progress{Iteration: 9, Measures: model.Measures{Objective: 1, DualObjective: 1.008, Gap: 4e-3}, Complementarity: 1e-3, PrimalStep: 0.6, DualStep: step}}
		if r.due(&e) != want {
			t.Errorf("after a step of %v: a restart is not %v", step, want)
		}
	}
}

func TestValuesThatHaveRoomAreNotShiftedAgain(t *testing.T) {
	for size, want := range map[primalDual]bool{{0.3, 7}: false, {3, 7}: true, {0.3, 700}: true} {
		r := &restarts{shift: primalDual{1, 1}}
		e := residuals{Progress: Progress{Iteration: 10, Measures: model.Measures{Objective: 1, DualObjective: 2, Gap: 1}, PrimalStep: 0.7, DualStep: 0.14}}
		if e.primalSize, e.dualSize = size.primal, size.dual; r.due(&e) != want {
			t.Errorf("at the sizes %v: a restart is not %v", size, want)
		}
	}
}
