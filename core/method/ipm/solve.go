package ipm

import (
	"errors"
	"math"

	"cantle/core/linalg/krylov"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
	"cantle/core/prepare/scale"
)

// Settings steer a solve. The functions are called on the calling goroutine, on every rank alike.
type Settings struct {
	Tolerance     float64
	MaxIterations int
	// Start, if not nil, is a point near the solution, in the unscaled problem's terms. Its Y may be nil.
	Start *model.Solution
	// Cautious trades speed for a better chance on a problem that has resisted one attempt.
	Cautious bool
	// Phase is told the name of a phase as it starts, and returns what to call at its end.
	Phase func(name string) (done func())
	// Report is told of each iterate.
	Report func(Progress)
	// Accept has the last word on a point that the loop finds optimal. The point is in the
	// unscaled problem's terms, and is the caller's to keep.
	Accept func(*model.Solution) bool
}

// Outcome is the end of a solve.
type Outcome struct {
	// Status is Optimal if a point was accepted, NumericalError if the iterates stopped
	// improving, as they do on a problem without a solution, or else the limit that was hit.
	Status model.Status
	// Solution is the accepted or the best point. It is nil if there is none, or if Accept has refused it.
	Solution   *model.Solution
	Iterations int
	Perturbed  int
}

type solver struct {
	Settings
	w       *task.Worker
	reducer reduce.Reducer
	problem *scale.Scaled
	system  System
	layout  *kkt.Layout
	vectors
	chunks  []chunk
	tallies []tally
	total   tally

	quadratic            bool
	pairs, entries       float64 // weighted numbers of bounds, and of columns and rows
	blocks               float64 // entries over their weighted number: about the number of scenarios
	room                 lengths // the shifts of the slacks and multipliers at the start
	firstLag             lengths // the residuals over μ at the start
	widenedAt, widenings int
	stuck                int // iterations in a row whose steps were next to nothing
	correctors           int

	now  evaluation
	best snapshot

	krylov         *krylov.BiCGStab
	regularization regularization
	meanCost       float64
	acceptable     lengths // errors in a Newton system
	trust          trust
}

// Solve minimises problem, whose matrix is system. It is collective. An error is a lack of memory,
// or a stop before the first iterate.
func Solve(w *task.Worker, arena *memory.Arena, r reduce.Reducer, problem *scale.Scaled, system System, settings Settings) (*Outcome, error) {
	s := &solver{Settings: settings, w: w, reducer: r, problem: problem, system: system, layout: system.Layout()}
	s.quadratic = reduce.Any(r, problem.Quadratic())
	s.correctors = correctorsWorth(s.layout.SolvesPerFactor)
	s.best.merit = math.Inf(1)
	if err := r.Agree(s.load(arena)); err != nil {
		return nil, err
	}
	out := &Outcome{}
	err := s.start()
	if err == nil {
		out.Status, err = s.iterate(out)
	}
	switch {
	case model.StopStatus(err) != model.Unsolved:
		out.Status = model.StopStatus(err)
	case errors.Is(err, errNumerical):
		out.Status = model.NumericalError
	case err != nil:
		return nil, err
	}
	if s.best.merit > s.Tolerance && s.best.merit < math.Inf(1) {
		out.Solution = s.solution()
	}
	return out, nil
}

func (s *solver) iterate(out *Outcome) (model.Status, error) {
	var watch watch
	for ; ; s.now.Iteration++ {
		s.regularization.follow(&s.now)
		s.evaluate()
		if err := s.stopped(); err != nil { // a product that was cut short leaves the evaluation undefined
			return model.Unsolved, err
		}
		s.Report(s.now.Progress)
		out.Iterations, out.Perturbed = s.now.Iteration, out.Perturbed+s.now.Perturbed
		s.now.Solves, s.now.Perturbed = 0, 0

		if merit := s.now.merit(); merit < s.best.merit || merit <= s.Tolerance {
			s.best.merit, s.best.due = merit, true
		}
		if s.now.merit() <= s.Tolerance {
			if point := s.solution(); s.Accept(point) {
				out.Solution = point
				return model.Optimal, nil
			}
		}
		if watch.stalled(&s.now, s.Tolerance) {
			return model.NumericalError, nil
		}
		if s.now.Iteration >= s.MaxIterations {
			return model.IterationLimit, nil
		}

		if s.cramped() {
			s.widen()
			s.evaluate()
			watch.reset()
		}
		d, err := s.factorAndPredict()
		if err != nil {
			return model.Unsolved, err
		}
		s.correct(&d)
		if err := s.stopped(); err != nil {
			return model.Unsolved, err
		}
		s.advance(&d, !s.Cautious && watch.idle < stretchPatience)
		s.regularization.adapt()
	}
}

// correctorsWorth returns how many centrality correctors an iteration may try: more when a
// factorization costs many solves (Gondzio 1996).
func correctorsWorth(solvesPerFactor float64) int {
	return int(min(max(math.Log2(solvesPerFactor), 2), 6))
}

// stopped returns the cause, if any rank has been told to stop.
func (s *solver) stopped() error { return s.reducer.Agree(s.w.Err()) }
