package driver

import (
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/prepare/presolve"
)

// runMethods settles what method auto means for this problem, and runs it.
func (j *job) runMethods() error {
	method := j.Options.Method
	if method == "newton" || j.problem.Share != model.Whole {
		if method != "newton" && method != "auto" {
			return model.Invalid("a problem given as each rank's own columns or rows needs method newton, not %s", method)
		}
		j.use("newton")
		return j.newton()
	}
	if j.Point != nil && reduce.Any(j.comm, j.problem.Quadratic()) {
		return model.Invalid("projections are for LPs, and this problem has a quadratic objective")
	}
	if method == "auto" && j.start == nil && j.newtonWins() {
		j.use("newton")
		if err := j.newton(); err != nil || !j.undecided() {
			return err
		}
		j.Log("the Newton method has stalled")
	}
	if err := j.interior(); err != nil || j.Point == nil || j.result.Status != model.Optimal {
		return err
	}
	return j.project()
}

// interior runs the interior-point method: the fast way first. If that finds no optimum it looks
// for a proof that there is none, and failing that tries again, with more care.
func (j *job) interior() error {
	structured := reduce.Any(j.comm, len(j.problem.Scenarios) > 0)
	switch method := j.Options.Method; {
	case method == "ipm" && structured && j.comm.Size() > 1:
		return model.Invalid("method ipm needs the whole problem on one rank; use method schur")
	case method == "schur" || (method == "auto" && structured):
		j.use("schur")
	default:
		j.use("ipm")
	}
	if err := j.optimize(j.Options.Presolve, false); err != nil || !j.undecided() {
		return err
	}
	if err := j.diagnose(); err != nil || !j.undecided() {
		return err
	}
	j.Log("no proof that there is no optimum: solving again, cautiously")
	return j.optimize(false, true)
}

// warmIterations is what a start from a given point may spend before it has proved a bad one.
const warmIterations = 100

// optimize runs presolve, the loop and postsolve, and keeps the best point.
func (j *job) optimize(presolved, cautious bool) error {
	arena := j.Arena.Child()
	defer arena.Release()
	p, start, restore := j.problem, j.start, func(s *model.Solution) *model.Solution { return s }
	if cautious {
		start = nil
	}
	if presolved {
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
		if p, restore = reduction.Problem, reduction.Restore; start != nil {
			start = reduction.Restrict(start)
		}
	}
	offer := func(s *model.Solution) bool {
		defer j.phases.start("postsolve")()
		return j.offer(restore(s))
	}
	attempt := func(g goal) error {
		g.tolerance, g.cautious, g.accept = j.Options.Tolerance, cautious, offer
		outcome, err := j.interiorPoint(arena, p, g)
		if err != nil {
			return err
		}
		if j.result.Status = outcome.Status; outcome.Status != model.Optimal && outcome.Solution != nil && offer(outcome.Solution) {
			j.result.Status = model.Optimal
		}
		return nil
	}
	left := j.iterationsLeft()
	if start != nil {
		err := attempt(goal{start: start, iterations: min(left, warmIterations)})
		if gaveUp := j.undecided() || (j.result.Status == model.IterationLimit && left > warmIterations); err != nil || !gaveUp {
			return err
		}
		j.Log("the starting point has not helped: starting afresh")
	}
	return attempt(goal{iterations: j.iterationsLeft()})
}
