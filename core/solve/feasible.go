package solve

import (
	"math"
	"slices"

	"cantle/core/model"
	"cantle/core/model/rays"
)

// seekFeasible finds a point that meets the primal measure with little violation, or proves that there is none. If
// the least sum of violations shows neither, the sum may have been put in the wrong rows: the bounds are
// then widened by shares of what the measure allows, for another search.
func (s *search) seekFeasible() error {
	if best := s.result; best.Measures.Primal <= exactlyFeasible && best.Measures.Worst() <= inaccurateTolerance {
		s.feasible = withoutMultipliers(best.Solution)
		return nil
	}
	var nearest *model.Solution
	for _, share := range widenings {
		found, err := s.leastViolation(share, nearest)
		if nearest = found; err != nil || nearest == nil || s.feasible != nil || s.result.Status != model.Unsolved {
			return err
		}
	}
	return nil
}

// leastViolation returns the point with the smallest primal measure that it has seen, if any.
func (s *search) leastViolation(share float64, like *model.Solution) (nearest *model.Solution, err error) {
	arena := s.Arena.Child()
	defer arena.Release()
	p := s.consistent()
	if share > 0 {
		s.logf("the conflict is near the tolerance: widening the bounds by %v of it", share)
		allowance := p.AllowanceAt(s.Worker, s.Ranks, like.X)
		p, err = p.Revised(s.Worker, arena, func(f model.Field, k int, bound float64) float64 {
			return bound + f.Outwards()*share*s.Tolerance*allowance.Of(f, k, bound)
		})
		if err = s.Ranks.Agree(err); err != nil {
			return nil, err
		}
	}
	d, err := s.newProver(arena, p)
	if err != nil {
		return nil, err
	}
	least, idle := math.Inf(1), 0
	_, err = d.solveAuxiliary(rays.Elastic, usual(false), func(candidate *model.Solution) bool {
		point, violation := d.violationOf(candidate)
		if idle++; violation < least/2 {
			idle = 0
		}
		if violation < least {
			nearest, least = point, violation
		}
		// The dual objective bounds the violation from below.
		positive := s.auxiliary.DualObjective > s.auxiliary.Objective/2 && s.auxiliary.DualObjective < 2*s.auxiliary.Objective && idle > 0
		if least <= s.Tolerance {
			s.feasible, s.inconsistent = nearest, share > 0 || positive && least > exactlyFeasible
			return least <= exactlyFeasible || positive || idle >= 5
		}
		return !d.stopped() && (d.provesInfeasible(candidate) || s.ray != nil && idle >= 4)
	})
	return nearest, err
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
	d.ray = &model.Solution{Y: s.Y, Z: s.Z}
	if max(absorbing, d.problem.AllowanceAt(d.Worker, d.Ranks, s.X).Absorbing(d.Ranks, d.problem, s)) > d.Tolerance {
		d.acceptRay()
	}
	return d.result.Status == model.Infeasible
}
