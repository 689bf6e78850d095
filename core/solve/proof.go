package solve

import (
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/rays"
	"cantle/core/prepare/scale"
)

// prover seeks and tests proofs that the problem has no optimum. They are sought in the equilibrated
// problem and must hold in both, so that units alone cannot make one.
type prover struct {
	*search
	scaled *scale.Scaled
}

// seekProof sets the status to Infeasible or Unbounded, with a ray, or to a limit that it hits.
func (s *search) seekProof() error {
	s.spareMemory()
	arena := s.Arena.Child()
	defer arena.Release()
	scaled, err := scale.New(s.Worker, arena, s.Ranks, s.problem)
	if err != nil {
		return err
	}
	d := prover{s, scaled}
	feasible, err := d.seekFeasible()
	if err != nil || feasible == nil {
		return err
	}
	s.Log("the problem is feasible: looking for a direction of unbounded descent")
	if err = d.seekDirection(); s.result.Status == model.Unbounded {
		s.result.Solution, s.result.Measures = feasible, s.measure(feasible)
	}
	return err
}

// seekDirection tries to prove that a feasible problem is unbounded.
func (d prover) seekDirection() error {
	var rough *model.Solution
	settled := func(s *model.Solution) bool {
		if !rays.NearlyUnbounded(d.Ranks, d.scaled.Problem, s) {
			return false
		}
		rough = &model.Solution{X: slices.Clone(s.X)}
		return d.provesUnbounded(s)
	}
	brokeDown, err := d.solveAuxiliary(rays.Recession, usual(false), settled)
	nearOptimum := d.result.Measures.Worst() <= inaccurateTolerance
	if brokeDown && rough == nil && !nearOptimum {
		d.Log("the search has broken down: searching again, cautiously")
		_, err = d.solveAuxiliary(rays.Recession, cautious, settled)
	}
	if err != nil || d.result.Status != model.Unsolved || rough == nil {
		return err
	}
	d.Log("the direction is too inexact for a proof: projecting it on those that leave no bound")
	_, err = d.solveAuxiliary(func(w *task.Worker, arena *memory.Arena, p *model.Problem) (*model.Problem, error) {
		return rays.NearestDirection(w, arena, p, rough.X)
	}, usual(false), d.provesUnbounded)
	return err
}

// seekFeasible returns a feasible point, or nil, having then tried to prove that there is none.
func (d prover) seekFeasible() (feasible *model.Solution, err error) {
	if best := d.result; best.Measures.Primal <= d.Tolerance && best.Measures.Worst() <= inaccurateTolerance {
		if feasible = d.feasiblePoint(d.scaled.Apply(best.Solution)); feasible != nil {
			return feasible, nil
		}
	}
	d.Log("minimising the violation of the rows")
	_, err = d.solveAuxiliary(rays.Elastic, usual(false), func(s *model.Solution) bool {
		if feasible = d.feasiblePoint(s); feasible != nil {
			return true
		}
		return !d.stopped() && d.provesInfeasible(s)
	})
	return feasible, err
}

type auxiliaryBuilder func(*task.Worker, *memory.Arena, *model.Problem) (*model.Problem, error)

// solveAuxiliary iterates until settled holds. That is given the iterate's part in the scaled problem.
func (d prover) solveAuxiliary(build auxiliaryBuilder, r recipe, settled func(*model.Solution) bool) (brokeDown bool, err error) {
	arena := d.Arena.Child()
	defer arena.Release()
	auxiliary, err := build(d.Worker, arena, d.scaled.Problem)
	if err := d.Ranks.Agree(err); err != nil {
		return false, err
	}
	var last *model.Solution
	accept := func(s *model.Solution) bool {
		last = s
		return !d.stopped() && settled(rays.Narrow(d.scaled.Problem, auxiliary, s))
	}
	branch, g := d.stages.branch(auxiliary, r), &goal{tolerance: proofTolerance, iterations: d.iterationsLeft(), judge: accept}
	defer branch.rewind(presolving)
	switch err = d.iterate(branch, g, nil); {
	case err != nil || g.end.Status == model.Optimal:
	case g.end.Status != model.Unsolved:
		d.result.Status = g.end.Status
	default:
		err = d.Ranks.Agree(d.Worker.Err()) // which may be why there is no verdict
		return err == nil && d.fellShort(auxiliary, last), err
	}
	return false, err
}

// fellShort reports whether the last candidate of a run that has stalled, which may be nil, is further
// from the optimum than rounding explains. Multipliers are left out: those of a cone converge slowly.
func (d prover) fellShort(auxiliary *model.Problem, last *model.Solution) bool {
	if last == nil {
		return true
	}
	m := auxiliary.Measure(d.Worker, d.Ranks, last)
	return !(max(m.Primal, m.Gap) <= attainable)
}

// stopped reports whether some rank has been told to stop. It is collective. The tests of a
// candidate ask between their passes over the problem, and then reject it.
func (d prover) stopped() bool { return reduce.Any(d.Ranks, d.Worker.Err() != nil) }

// feasiblePoint returns s in the user's terms, without multipliers, if it is feasible there and as it is.
func (d prover) feasiblePoint(s *model.Solution) *model.Solution {
	point := s.Clone()
	clear(point.Y)
	clear(point.Z)
	if !(d.scaled.Measure(d.Worker, d.Ranks, point).Primal <= d.Tolerance) {
		return nil
	}
	if d.scaled.Restore(point); d.stopped() || !(d.measure(point).Primal <= d.Tolerance) {
		return nil
	}
	return point
}

func (d prover) provesInfeasible(s *model.Solution) bool {
	if !rays.Infeasible(d.Ranks, d.scaled.Problem, s) {
		return false
	}
	d.scaled.Restore(s)
	for i := range s.Y {
		s.Y[i] *= d.problem.Sign() // a proof does not depend on the objective's sense
	}
	if !rays.Infeasible(d.Ranks, d.problem, s) {
		return false
	}
	d.result.Status, d.result.Ray = model.Infeasible, &model.Solution{Y: s.Y, Z: s.Z}
	d.result.Solution, d.result.Measures = nil, model.Unmeasured()
	return true
}

func (d prover) provesUnbounded(s *model.Solution) bool {
	if !rays.Unbounded(d.Ranks, d.scaled.Problem, s) {
		return false
	}
	if d.scaled.Restore(s); !rays.Unbounded(d.Ranks, d.problem, s) {
		return false
	}
	d.result.Status, d.result.Ray = model.Unbounded, &model.Solution{X: s.X}
	return true
}
