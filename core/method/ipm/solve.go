package ipm

import (
	"errors"
	"math"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
	"cantle/core/prepare/scale"
)

// Solver is the loop on one system. It keeps its workspace from solve to solve.
type Solver struct {
	passes
	space  workspace
	system System
	layout *kkt.Layout
	state
}

// state is all that a solve begins afresh.
type state struct {
	Settings
	problem *scale.Scaled
	census  census

	iterate   iterate
	residuals residuals
	linear    kktSystem
	rule      stepRule
	progress  progress
}

// iterate is the primal–dual point, but for the slacks and their multipliers, which the chunks hold.
type iterate struct {
	point   []float64 // x, then −y
	product []float64 // K·point: Qx − Aᵀy, then Ax
}

// primalDual is a figure that has a primal and a dual value, as a step length does.
type primalDual struct{ primal, dual float64 }

// progress is what the loop remembers of earlier iterates.
type progress struct {
	best       best
	stagnation stagnation
	restarts   restarts
}

// New allocates the loop's vectors. It is collective.
func New(w *task.Worker, arena *memory.Arena, r reduce.Reducer, system System) (*Solver, error) {
	s := &Solver{passes: passes{w: w, reducer: r}, system: system, layout: system.Layout()}
	return s, reduce.Try(r, func() error {
		s.space.allocate(arena, s.layout)
		return nil
	})
}

// Solve minimises problem, whose matrix is the system. It is collective. An error is any failure
// but a numerical breakdown, or a stop before the first iterate.
func (s *Solver) Solve(problem *scale.Scaled, settings Settings) (*Outcome, error) {
	s.state = state{Settings: settings, problem: problem}
	s.rule.correctors = correctorsWorth(s.layout.SolvesPerFactor)
	s.progress.best.merit = math.Inf(1)
	if err := reduce.Try(s.reducer, s.load); err != nil {
		return nil, err
	}
	out := &Outcome{}
	err := s.start()
	if err == nil {
		out.Status, err = s.run(out)
	}
	if err != nil && !errors.Is(err, errBreakdown) && !errors.Is(err, errFarStart) {
		if out.Status = model.StopStatus(err); out.Status == model.Unsolved {
			return nil, err
		}
	}
	if merit := s.progress.best.merit; out.Solution == nil && merit > s.Tolerance && merit < math.Inf(1) {
		out.Solution = s.solution()
	}
	return out, nil
}

func (s *Solver) run(out *Outcome) (model.Status, error) {
	for ; ; s.residuals.Iteration++ {
		s.linear.regularization.follow(&s.residuals)
		s.evaluate()
		if err := s.stopped(); err != nil { // a product that was cut short leaves the residuals undefined
			return model.Unsolved, err
		}
		switch reply := s.Report(s.residuals.Progress); {
		case s.offer(out, reply == Show):
			return model.Optimal, nil
		case reply == GiveUp || s.progress.stagnation.reached(&s.residuals, s.Tolerance):
			return model.Unsolved, nil
		case s.residuals.Iteration >= s.MaxIterations:
			return model.IterationLimit, nil
		case s.Restarts && s.progress.restarts.due(&s.residuals):
			s.restart()
		}
		d, err := s.factorAndPredict()
		if err != nil {
			return model.Unsolved, err
		}
		s.correct(d)
		if err := s.stopped(); err != nil {
			return model.Unsolved, err
		}
		s.advance(d)
		s.linear.regularization.adapt()
	}
}

// offer notes the iterate if it is the best, and returns whether the caller accepts it.
func (s *Solver) offer(out *Outcome, wanted bool) (accepted bool) {
	now, best := &s.residuals, &s.progress.best
	candidate := wanted || now.merit() <= s.Tolerance
	out.Iterations, out.Perturbed = now.Iteration, out.Perturbed+now.Perturbed
	now.Solves, now.Perturbed = 0, 0
	if candidate || now.merit() < best.merit {
		best.merit, best.due = now.merit(), true
	}
	if candidate {
		if point := s.solution(); s.Accept(point) {
			out.Solution = point
		}
	}
	return out.Solution != nil
}
