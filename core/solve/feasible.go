package solve

import (
	"math"
	"slices"

	"cantle/core/model"
	"cantle/core/model/rays"
)

// seekFeasible minimises the violation of the rows, until it has a proof of infeasibility, or a point whose
// primal measure is small and falls no further.
func (s *search) seekFeasible() error {
	if best := s.result; best.Measures.Primal <= exactlyFeasible && best.Measures.Worst() <= inaccurateTolerance {
		s.nearest, s.violation = withoutMultipliers(best.Solution), best.Measures.Primal
		return nil
	}
	arena := s.Arena.Child()
	defer arena.Release()
	d, err := s.newProver(arena, s.consistent())
	if err != nil {
		return err
	}
	idle := 0 // candidates since the last that halved the violation
	s.violation = math.Inf(1)
	_, err = d.solveAuxiliary(rays.Elastic, usual(false), func(candidate *model.Solution) bool {
		point, violation := d.violationOf(candidate)
		if idle++; violation < s.violation/2 {
			idle = 0
		}
		if violation < s.violation {
			s.nearest, s.violation = point, violation
		}
		switch {
		case s.isFeasible():
			return s.violation <= exactlyFeasible || idle >= softPatience
		case d.stopped():
			return false
		}
		return d.provesInfeasible(candidate) || idle >= proofPatience && (s.ray != nil || s.violation <= clearViolation*s.Tolerance)
	})
	return err
}

func withoutMultipliers(s *model.Solution) *model.Solution {
	return &model.Solution{X: slices.Clone(s.X), Y: make([]float64, len(s.Y)), Z: make([]float64, len(s.Z))}
}

// violationOf returns a point of the scaled problem in the user's terms, and its primal measure. That
// in the scaled problem counts too, though for less, so that tiny units do not hide a plain conflict.
func (d prover) violationOf(s *model.Solution) (point *model.Solution, violation float64) {
	point = withoutMultipliers(s)
	violation = d.scaled.Measure(d.Worker, d.Ranks, point).Primal / unitsSlack
	d.scaled.Restore(point)
	return point, max(violation, d.measure(point).Primal)
}

// provesInfeasible tests s.Y as a Farkas ray, and takes it as the answer if the tolerance cannot absorb
// its gain at points like s.X. It overwrites s.
func (d prover) provesInfeasible(s *model.Solution) bool {
	if !rays.Infeasible(d.Ranks, d.scaled.Problem, s) {
		return false
	}
	absorbing := d.scaled.AllowanceAt(d.Worker, d.Ranks, s.X).Absorbing(d.Ranks, d.scaled.Problem, s) / unitsSlack
	d.scaled.Restore(s)
	for i := range s.Y {
		s.Y[i] *= d.problem.Sign() // a proof does not depend on the objective's sense
	}
	if !rays.Infeasible(d.Ranks, d.problem, s) {
		return false
	}
	absorbing = max(absorbing, d.problem.AllowanceAt(d.Worker, d.Ranks, s.X).Absorbing(d.Ranks, d.problem, s))
	if d.stopped() { // which leaves the allowances undefined
		return false
	}
	if d.ray = (&model.Solution{Y: s.Y, Z: s.Z}); absorbing > d.Tolerance {
		d.acceptRay()
	}
	return d.result.Status == model.Infeasible
}
