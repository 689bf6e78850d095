package solve

import (
	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// findings is what the attempts that have failed leave to those after them. The methods below, which read it,
// say when an attempt applies. They give the same answer on every rank.
type findings struct {
	suspicion model.Status // with which presolve has kept the interior-point method from running
	descended bool         // a run has ended far below the objective of the best point

	nearest   *model.Solution // the point of least violation, without multipliers
	violation float64         // its primal measure
	ray       *model.Solution // a proof that there is no optimum, whose gain the tolerance might absorb

	soughtDirection bool
	refined         *model.Solution // the best point as refinement has left it
}

func (s *search) suitsNewton() bool {
	return needsNewton(s.env, s.stages.blocks.problem) || s.Start == nil && newtonFirst(s.env, s.stages.blocks.problem)
}

func (s *search) allowsInterior() bool { return !needsNewton(s.env, s.stages.blocks.problem) }
func (s *search) hasStart() bool       { return s.allowsInterior() && s.Start != nil }
func (s *search) looksSolvable() bool  { return s.allowsInterior() && s.suspicion == model.Unsolved }

func (s *search) violatesAtMost(measure float64) bool {
	return s.nearest != nil && s.violation <= measure
}
func (s *search) isFeasible() bool { return s.violatesAtMost(s.Tolerance) }

// looksRounded takes short integers for exact, unless a ray shows their conflict. The least violation
// of such data can move the objective far, if its multipliers are huge.
func (s *search) looksRounded() bool {
	return s.allowsInterior() && s.violatesAtMost(max(nearlyFeasible, s.Tolerance)) &&
		(s.ray != nil || reduce.Any(s.Ranks, !s.problem.HasIntegersBelow(1/s.Tolerance)))
}

// rayStands reports whether a ray has been found, and no point that nearly shows the tolerance to absorb it.
func (s *search) rayStands() bool {
	return s.allowsInterior() && s.ray != nil && !(s.result.Measures.Worst() <= narrowMiss*s.Tolerance)
}

// isConsistent reports whether nothing speaks against an exact solution, which is then sought first.
func (s *search) isConsistent() bool { return s.violatesAtMost(exactlyFeasible) && s.ray == nil }

func (s *search) isNear() bool {
	return s.allowsInterior() && s.result.Solution != s.refined && s.result.Measures.Worst() <= nearOptimal
}

func (s *search) isNearAndConsistent() bool { return s.isNear() && s.isConsistent() }
func (s *search) wasSuspectedInVain() bool  { return s.suspicion != model.Unsolved && s.isConsistent() }
func (s *search) mayBeUnbounded() bool {
	return s.allowsInterior() && s.isFeasible() && !s.soughtDirection
}
func (s *search) looksUnbounded() bool {
	return s.mayBeUnbounded() && s.suspicion != model.Infeasible &&
		(s.descended || !s.isNear() || s.result.Measures.Dual > inaccurateTolerance)
}
