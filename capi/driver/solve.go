package driver

import (
	"errors"
	"math"

	"cantle/core/model"
	"cantle/core/presolve"
	"cantle/core/task"
	"cantle/distributed/comm"
)

// inaccurateTolerance is what the measures of an inaccurate result reach.
const inaccurateTolerance = 1e-4

// job is one solve in progress.
type job struct {
	*Run
	comm    *comm.Comm
	problem *model.Problem
	result  *Result
	phases  phases
}

// Solve solves p, which must be valid. It is collective. An error is bad input, a lack of
// memory or a failed communicator; every other end is a status.
func Solve(run *Run, p *model.Problem) (result *Result, err error) {
	defer comm.Recover(&err)
	j := &job{Run: run, comm: comm.Single(), problem: p, result: &Result{Measures: unmeasured()}, phases: newPhases()}
	if c, ok := run.Reducer.(*comm.Comm); ok {
		j.comm = c
	}
	if err := j.chooseMethod(); err != nil {
		return nil, err
	}
	j.logProblem()
	switch err := j.solve(); {
	case errors.Is(err, task.ErrTimeLimit):
		j.result.Status = model.TimeLimit
	case errors.Is(err, task.ErrInterrupted):
		j.result.Status = model.Interrupted
	case err != nil:
		return nil, err
	}
	if j.Cache != nil {
		j.result.AnalysesReused = j.Cache.analyses.Prune()
	}
	j.logResult()
	return j.result, nil
}

func unmeasured() model.Measures {
	nan := math.NaN()
	return model.Measures{Objective: nan, DualObjective: nan, Primal: nan, Dual: nan, Gap: nan}
}

// solve tries the fast way first. If that finds no optimum it looks for a proof that there is
// none, and failing that tries again, with more care.
func (j *job) solve() error {
	if err := j.checkConvex(); err != nil {
		return err
	}
	if j.result.Reason = j.crossedBounds(); j.result.Reason != "" {
		j.result.Status = model.Infeasible
		return nil
	}
	if err := j.optimize(j.Options.Presolve, false); err != nil || j.result.Status != model.NumericalError {
		return err
	}
	if err := j.diagnose(); err != nil || j.result.Status != model.NumericalError {
		return err
	}
	j.Log("no proof that there is no optimum: solving again, cautiously")
	if err := j.optimize(false, true); err != nil || j.result.Status != model.NumericalError {
		return err
	}
	j.result.Reason = "the iterates stopped improving before they met the tolerance"
	if j.result.Measures.Worst() <= inaccurateTolerance {
		j.result.Status = model.Inaccurate
	}
	return nil
}

// optimize runs presolve, the method and postsolve, and keeps the best point. The status that
// it leaves is NumericalError if it neither found an optimum nor hit a limit.
func (j *job) optimize(reduce, cautious bool) error {
	p, restore := j.problem, func(s *model.Solution) *model.Solution { return s }
	arena := j.Arena.Child()
	defer arena.Release()
	if reduce {
		done := j.phases.start("presolve")
		reduction, err := presolve.Reduce(j.Worker, arena, j.comm, p)
		if done(); err != nil {
			return err
		}
		if reduction.Suspicion != model.Unsolved {
			j.logf("presolve: the problem looks %s", reduction.Suspicion)
			j.result.Status = model.NumericalError
			return nil
		}
		j.logf("presolve: %s", reduction.Summary)
		p, restore = reduction.Problem, reduction.Restore
	}
	offer := func(s *model.Solution) bool {
		defer j.phases.start("postsolve")()
		return j.offer(restore(s))
	}
	outcome, err := j.interiorPoint(arena, p, goal{tolerance: j.Options.Tolerance, cautious: cautious, accept: offer})
	if err != nil {
		return err
	}
	if j.result.Status = outcome.Status; outcome.Status != model.Optimal && outcome.Solution != nil && offer(outcome.Solution) {
		j.result.Status = model.Optimal
	}
	return nil
}

// offer measures a point of the user's problem, keeps it if it is the best so far, and reports
// whether it is optimal.
func (j *job) offer(s *model.Solution) (optimal bool) {
	measures := j.problem.Measure(j.Worker, j.comm, s)
	optimal = measures.Worst() <= j.Options.Tolerance
	if best := j.result.Measures.Worst(); math.IsNaN(best) || measures.Worst() < best {
		if !optimal {
			s = s.Clone() // the method will overwrite it
		}
		j.result.Solution, j.result.Measures = s, measures
	}
	return optimal
}
