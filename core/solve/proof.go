package solve

import (
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/ipm"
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

func (s *search) newProver(arena *memory.Arena, p *model.Problem) (prover, error) {
	const copies = 4 // a candidate, its activities, the nearest point and a ray
	if err := s.roomFor(copies); err != nil {
		return prover{}, err
	}
	scaled, err := scale.New(s.Worker, arena, s.Ranks, p)
	return prover{s, scaled}, err
}

// seekDirection tries to prove that a feasible problem is unbounded.
func (s *search) seekDirection() error {
	arena := s.Arena.Child()
	defer arena.Release()
	d, err := s.newProver(arena, s.consistent())
	if err != nil {
		return err
	}
	var rough *model.Solution
	settled := func(s *model.Solution) bool {
		if !rays.NearlyUnbounded(d.Ranks, d.scaled.Problem, s) {
			return false
		}
		rough = &model.Solution{X: slices.Clone(s.X)}
		return d.provesUnbounded(s)
	}
	s.soughtDirection = true
	brokeDown, err := d.solveAuxiliary(rays.Recession, usual(false), settled)
	nearOptimum := d.result.Measures.Worst() <= inaccurateTolerance
	if brokeDown && rough == nil && !nearOptimum {
		d.Log("the search has broken down: searching again, cautiously")
		_, err = d.solveAuxiliary(rays.Recession, cautious, settled)
	}
	if err != nil || d.result.Status != model.Unsolved || rough == nil || d.ray != nil && d.ray.X != nil {
		return err
	}
	d.Log("the direction is too inexact for a proof: projecting it on those that leave no bound")
	_, err = d.solveAuxiliary(func(w *task.Worker, arena *memory.Arena, p *model.Problem) (*model.Problem, error) {
		return rays.NearestDirection(w, arena, p, rough.X)
	}, usual(false), d.provesUnbounded)
	return err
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
	d.spareMemory()
	branch, g := d.stages.branch(auxiliary, r), &goal{tolerance: auxiliaryTolerance, iterations: d.iterationsLeft(), judge: accept}
	g.report = func(p ipm.Progress) ipm.Reply {
		switch {
		case 0 < p.Complementarity && p.Complementarity <= exhausted && p.Worst() <= proofTolerance:
			return ipm.GiveUp
		case max(p.Primal, p.Complementarity) <= proofTolerance:
			return ipm.Show
		}
		return ipm.GoOn
	}
	defer branch.rewind(presolving)
	switch err = d.iterate(branch, g); {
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

func (d prover) provesUnbounded(s *model.Solution) bool {
	if !rays.Unbounded(d.Ranks, d.scaled.Problem, s) {
		return false
	}
	absorbing := d.scaled.AbsorbingDescent(d.Ranks, s.X) / unitsSlack
	if d.scaled.Restore(s); !rays.Unbounded(d.Ranks, d.problem, s) {
		return false
	}
	if d.ray = (&model.Solution{X: s.X}); max(absorbing, d.problem.AbsorbingDescent(d.Ranks, s.X)) > d.Tolerance {
		d.acceptRay()
	}
	return true
}

// acceptRay makes the ray the answer.
func (s *search) acceptRay() {
	r := s.result
	if r.Ray = s.ray; s.ray.X == nil {
		r.Status, r.Solution, r.Measures = model.Infeasible, nil, model.Unmeasured()
	} else if r.Status = model.Unbounded; s.nearest != nil { // the Newton method may find that point later
		r.Solution, r.Measures = s.nearest, s.measure(s.nearest)
	}
}
