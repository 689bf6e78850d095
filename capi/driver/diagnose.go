package driver

import (
	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/rays"
	"cantle/core/reduce"
	"cantle/core/scale"
	"cantle/core/task"
)

// proofTolerance is the accuracy from which an auxiliary problem's iterates are tried as proofs.
const proofTolerance = 1e-5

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
	return d.solveAuxiliary(rays.Recession, func(s *model.Solution) bool {
		if !d.provesUnbounded(s) {
			return false
		}
		j.result.Solution, j.result.Measures = feasible, j.problem.Measure(j.Worker, j.comm, feasible)
		return true
	})
}

// seekFeasible returns a feasible point, or nil, having then tried to prove that there is none.
func (d diagnosis) seekFeasible() (feasible *model.Solution, err error) {
	if best := d.result; best.Measures.Primal <= d.Options.Tolerance && best.Measures.Worst() <= inaccurateTolerance {
		if feasible = d.feasiblePoint(d.scaled.Apply(best.Solution)); feasible != nil {
			return feasible, nil
		}
	}
	d.Log("minimising the violation of the rows")
	err = d.solveAuxiliary(rays.Elastic, func(s *model.Solution) bool {
		if feasible = d.feasiblePoint(s); feasible != nil {
			return true
		}
		return !d.stopped() && d.provesInfeasible(s)
	})
	return feasible, err
}

type auxiliaryBuilder func(*task.Worker, *memory.Arena, *model.Problem) (*model.Problem, error)

// solveAuxiliary iterates until settled holds. That is given the iterate's part in the scaled problem.
func (d diagnosis) solveAuxiliary(build auxiliaryBuilder, settled func(*model.Solution) bool) error {
	arena := d.Arena.Child()
	defer arena.Release()
	auxiliary, err := build(d.Worker, arena, d.scaled.Problem)
	if err := d.comm.Agree(err); err != nil {
		return err
	}
	accept := func(s *model.Solution) bool {
		return !d.stopped() && settled(rays.Narrow(d.scaled.Problem, auxiliary, s))
	}
	outcome, err := d.interiorPoint(arena, auxiliary, goal{tolerance: proofTolerance, iterations: d.iterationsLeft(), accept: accept})
	switch {
	case err != nil || outcome.Status == model.Optimal:
	case outcome.Status != model.NumericalError:
		d.result.Status = outcome.Status
	case outcome.Solution == nil || !accept(outcome.Solution):
		err = d.comm.Agree(d.Worker.Err()) // which may be why there is no verdict
	}
	return err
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
