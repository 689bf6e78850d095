package driver

import (
	"math"

	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/distributed/comm"
)

// inaccurateTolerance is what the measures of an inaccurate result reach.
const inaccurateTolerance = 1e-4

// job is one solve in progress.
type job struct {
	*Run
	comm    *comm.Comm
	problem *model.Problem
	start   *model.Solution // in the terms of problem
	result  *Result
	phases  phases
}

// Solve solves p, which must be valid. It is collective. An error is bad input, a lack of
// memory or a failed communicator; every other end is a status.
func Solve(run *Run, p *model.Problem) (result *Result, err error) {
	defer comm.Recover(&err)
	defer run.Worker.Charge(run.Arena)()
	j := &job{Run: run, comm: comm.Single(), problem: p, result: &Result{Measures: unmeasured()}, phases: newPhases(), start: run.Start}
	j.result.Method = run.Options.Method
	if run.Comm != nil {
		j.comm = run.Comm
	}
	j.logProblem()
	if err := j.solve(); err != nil {
		if j.result.Status = model.StopStatus(err); j.result.Status == model.Unsolved {
			return nil, err
		}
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

// solve checks the problem, and hands it to the methods that suit it.
func (j *job) solve() error {
	if err := j.checkConvex(); err != nil {
		return err
	}
	if crossed := j.crossedBounds(); crossed != "" {
		j.result.Status, j.result.Reason = model.Infeasible, crossed
		return nil
	}
	if j.Scatter && j.comm.Size() > 1 && reduce.Any(j.comm, j.Point != nil) {
		return model.Invalid("a projection needs the problem on every rank, whole or in shares, and not scattered")
	}
	d, err := j.decompose()
	if err != nil {
		return err
	}
	if d != nil {
		j.problem, j.start = d.problem, d.restrict(j.start)
	}
	j.agreeOnStart()
	if err = j.runMethods(); d != nil && (err == nil || model.StopStatus(err) != model.Unsolved) {
		j.result.Solution, j.result.Ray = d.restore(j.result.Solution), d.restore(j.result.Ray)
	}
	if err != nil {
		return err
	}
	if j.result.Status == model.NumericalError {
		j.result.Reason = "the iterates stopped improving before they met the tolerance"
		if j.result.Measures.Worst() <= inaccurateTolerance {
			j.result.Status = model.Inaccurate
		}
	}
	return nil
}

// agreeOnStart keeps only as much of a starting point as every rank has.
func (j *job) agreeOnStart() {
	if reduce.Any(j.comm, j.start == nil) {
		j.start = nil
	} else if reduce.Any(j.comm, j.start.Y == nil && j.problem.First.Rows()+len(j.problem.Scenarios) > 0) {
		j.start = &model.Solution{X: j.start.X}
	} else if j.start.Y == nil {
		j.start = &model.Solution{X: j.start.X, Y: []float64{}}
	}
}

// undecided reports whether the attempts so far have neither found an answer nor hit a limit.
func (j *job) undecided() bool {
	return j.result.Status == model.Unsolved || j.result.Status == model.NumericalError
}

func (j *job) iterationsLeft() int { return j.Options.MaxIterations - j.result.Iterations }

// offer measures a point of the user's problem, keeps it if it is the best so far, and reports
// whether it is optimal. The caller must not change the point afterwards.
func (j *job) offer(s *model.Solution) (optimal bool) {
	measures := j.problem.Measure(j.Worker, j.comm, s)
	optimal = measures.Worst() <= j.Options.Tolerance
	if best := j.result.Measures.Worst(); math.IsNaN(best) || measures.Worst() < best {
		j.result.Solution, j.result.Measures = s, measures
	}
	return optimal
}
