package solve

import (
	"math"

	"cantle/core/method/ipm"
	"cantle/core/model"
)

// Data that was rounded can be inconsistent by less than the tolerance. The iterates then fail to converge,
// since the multipliers grow along a Farkas ray. The cure is to move the few bounds that the point of least
// violation passes, and to judge the solution of that problem on the user's.

func (s *search) tolerate() error {
	for k, share := range tikhonovShares {
		if share == 0 && !s.inconsistent {
			continue
		}
		r := usual(s.Presolve && k < 2)
		r.forgiven, r.tactics.Tikhonov, r.tactics.Restarts = 1, share*s.Tolerance, share == 0
		if err := s.optimizeRepaired(r); err != nil || s.result.Status != model.Unsolved {
			return err
		}
	}
	return nil
}

// optimizeRepaired moves each violated row's bound beyond the feasible point. That leaves an interior
// there, and so keeps the multipliers bounded.
func (s *search) optimizeRepaired(r recipe) error {
	arena := s.Arena.Child()
	defer arena.Release()
	x, activities := s.feasible.X, s.problem.Activities(s.Worker, s.Ranks, s.feasible.X)
	p, err := s.consistent().Revised(s.Worker, arena, func(f model.Field, k int, bound float64) float64 {
		switch out := f.Outwards(); {
		case f.OfRows() && -out*activities[k].From(bound) > exactlyFeasible*activities[k].Terms:
			return bound - (1+repairMargin)*activities[k].From(bound)
		case !f.OfRows() && out*(x[k]-bound) > 0:
			return x[k]
		}
		return bound
	})
	if err = s.Ranks.Agree(err); err != nil {
		return err
	}
	return s.optimizeOther(p, r, s.closingTheGap())
}

// closingTheGap returns the goal for iterates whose residuals stay. Those raise the dual objective above the
// primal, so the loop is held where complementarity makes up for that. If the difference passes zero in one
// step, the point between is offered too.
func (s *search) closingTheGap() *goal {
	var last *model.Solution
	var lastGap, complementarity float64
	g, shown := s.seekOptimum(), 0
	g.iterations, g.leastComplementarity = min(g.iterations, refinementIterations), new(0.0)
	g.report = func(p ipm.Progress) ipm.Reply {
		switch complementarity = p.Complementarity; {
		case shown > gapIterations:
			return ipm.GiveUp
		case complementarity <= inaccurateTolerance:
			return ipm.Show
		}
		return ipm.GoOn
	}
	g.judge = func(point *model.Solution) bool {
		m := s.measure(point)
		before, gapBefore := last, lastGap
		last, lastGap = point, s.problem.Sign()*(m.Objective-m.DualObjective)/(1+math.Abs(m.Objective))
		if complementarity <= gapLevel {
			shown++
			*g.leastComplementarity = min(complementarity-lastGap, gapLevel/2)
		}
		return s.keep(point, m) || gapBefore*lastGap < 0 && s.offer(between(before, point, gapBefore/(gapBefore-lastGap)))
	}
	return g
}

// between returns the point at a share of the way from a to b.
func between(a, b *model.Solution, share float64) *model.Solution {
	mix := func(a, b []float64) []float64 {
		v := make([]float64, len(a))
		for k := range v {
			v[k] = a[k] + share*(b[k]-a[k])
		}
		return v
	}
	return &model.Solution{X: mix(a.X, b.X), Y: mix(a.Y, b.Y), Z: mix(a.Z, b.Z)}
}
