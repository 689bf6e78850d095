package driver

import (
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/rays"
	"cantle/core/prepare/scale"
)

const (
	// proofTolerance is the accuracy from which an auxiliary problem's iterates are tried as proofs.
	proofTolerance = 1e-5
	// attainable is an accuracy that a run on an auxiliary problem reaches unless it breaks down.
	attainable = 1e-10
)

// diagnosis is the search for a proof that the user's problem has no optimum. Proofs are sought
// in the equilibrated problem and must hold in both, so that units alone cannot make one.
type diagnosis struct {
	*job
	scaled *scale.Scaled
}

// diagnose sets the status to Infeasible or Unbounded, with a ray, or to a limit that it hits.
// Otherwise it leaves NumericalError.
func (j *job) diagnose() error {
	scaled, err := scale.New(j.Worker, j.Arena, j.comm, j.problem)
	if err != nil {
		return err
	}
	d := diagnosis{j, scaled}
	feasible, err := d.seekFeasible()
	if err != nil || feasible == nil {
		return err
	}
	j.Log("the problem is feasible: looking for a direction of unbounded descent")
	if err = d.seekDirection(); j.result.Status == model.Unbounded {
		j.result.Solution, j.result.Measures = feasible, j.problem.Measure(j.Worker, j.comm, feasible)
	}
	return err
}

// seekDirection tries to prove that a feasible problem is unbounded.
func (d diagnosis) seekDirection() error {
	var rough *model.Solution
	settled := func(s *model.Solution) bool {
		if !rays.NearlyUnbounded(d.comm, d.scaled.Problem, s) {
			return false
		}
		rough = &model.Solution{X: slices.Clone(s.X)}
		return d.provesUnbounded(s)
	}
	brokeDown, err := d.solveAuxiliary(rays.Recession, false, settled)
	nearOptimum := d.result.Measures.Worst() <= inaccurateTolerance
	if brokeDown && rough == nil && !nearOptimum {
		d.Log("the search has broken down: searching again, cautiously")
		_, err = d.solveAuxiliary(rays.Recession, true, settled)
	}
	if err != nil || !d.undecided() || rough == nil {
		return err
	}
	d.Log("the direction is too inexact for a proof: projecting it on those that leave no bound")
	_, err = d.solveAuxiliary(func(w *task.Worker, arena *memory.Arena, p *model.Problem) (*model.Problem, error) {
		return rays.NearestDirection(w, arena, p, rough.X)
	}, false, d.provesUnbounded)
	return err
}

// seekFeasible returns a feasible point, or nil, having then tried to prove that there is none.
func (d diagnosis) seekFeasible() (feasible *model.Solution, err error) {
	if best := d.result; best.Measures.Primal <= d.Options.Tolerance && best.Measures.Worst() <= inaccurateTolerance {
		if feasible = d.feasiblePoint(d.scaled.Apply(best.Solution)); feasible != nil {
			return feasible, nil
		}
	}
	d.Log("minimising the violation of the rows")
	_, err = d.solveAuxiliary(rays.Elastic, false, func(s *model.Solution) bool {
		if feasible = d.feasiblePoint(s); feasible != nil {
			return true
		}
		return !d.stopped() && d.provesInfeasible(s)
	})
	return feasible, err
}

type auxiliaryBuilder func(*task.Worker, *memory.Arena, *model.Problem) (*model.Problem, error)

// solveAuxiliary iterates until settled holds. That is given the iterate's part in the scaled problem.
func (d diagnosis) solveAuxiliary(build auxiliaryBuilder, cautious bool, settled func(*model.Solution) bool) (brokeDown bool, err error) {
	arena := d.Arena.Child()
	defer arena.Release()
	auxiliary, err := build(d.Worker, arena, d.scaled.Problem)
	if err := d.comm.Agree(err); err != nil {
		return false, err
	}
	var last *model.Solution
	accept := func(s *model.Solution) bool {
		last = s
		return !d.stopped() && settled(rays.Narrow(d.scaled.Problem, auxiliary, s))
	}
	outcome, err := d.interiorPoint(arena, auxiliary, goal{tolerance: proofTolerance, cautious: cautious, iterations: d.iterationsLeft(), accept: accept})
	switch {
	case err != nil || outcome.Status == model.Optimal:
	case outcome.Status != model.NumericalError:
		d.result.Status = outcome.Status
	case outcome.Solution == nil || !accept(outcome.Solution):
		err = d.comm.Agree(d.Worker.Err()) // which may be why there is no verdict
		return err == nil && d.fellShort(auxiliary, last), err
	}
	return false, err
}

// fellShort reports whether the last candidate of a run that has stalled, which may be nil, is further
// from the optimum than rounding explains. Multipliers are left out: those of a cone converge slowly.
func (d diagnosis) fellShort(auxiliary *model.Problem, last *model.Solution) bool {
	if last == nil {
		return true
	}
	m := auxiliary.Measure(d.Worker, d.comm, last)
	return !(max(m.Primal, m.Gap) <= attainable)
}

// stopped reports whether some rank has been told to stop. It is collective. The tests of a
// candidate ask between their passes over the problem, and then reject it.
func (d diagnosis) stopped() bool { return reduce.Any(d.comm, d.Worker.Err() != nil) }

// feasiblePoint returns s in the user's terms, without multipliers, if it is feasible there and as it is.
func (d diagnosis) feasiblePoint(s *model.Solution) *model.Solution {
	point := s.Clone()
	clear(point.Y)
	clear(point.Z)
	if !(d.scaled.Measure(d.Worker, d.comm, point).Primal <= d.Options.Tolerance) {
		return nil
	}
	if d.scaled.Restore(point); d.stopped() || !(d.problem.Measure(d.Worker, d.comm, point).Primal <= d.Options.Tolerance) {
		return nil
	}
	return point
}

func (d diagnosis) provesInfeasible(s *model.Solution) bool {
	if !rays.Infeasible(d.comm, d.scaled.Problem, s) {
		return false
	}
	d.scaled.Restore(s)
	for i := range s.Y {
		s.Y[i] *= d.problem.Sign() // a proof does not depend on the objective's sense
	}
	if !rays.Infeasible(d.comm, d.problem, s) {
		return false
	}
	d.result.Status, d.result.Ray = model.Infeasible, &model.Solution{Y: s.Y, Z: s.Z}
	d.result.Solution, d.result.Measures = nil, unmeasured()
	return true
}

func (d diagnosis) provesUnbounded(s *model.Solution) bool {
	if !rays.Unbounded(d.comm, d.scaled.Problem, s) {
		return false
	}
	if d.scaled.Restore(s); !rays.Unbounded(d.comm, d.problem, s) {
		return false
	}
	d.result.Status, d.result.Ray = model.Unbounded, &model.Solution{X: s.X}
	return true
}
