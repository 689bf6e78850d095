package solve

import (
	"math"
	"os"

	"cantle/core/machine/kernel"
	"cantle/core/method/ipm"
	"cantle/core/model"
)

// Data that was rounded can be inconsistent by less than the tolerance. The iterates then fail to converge,
// since the multipliers grow along a Farkas ray. The cure is to move the few bounds that the point of least
// violation passes, and to judge the solution of that problem on the user's.

type slackening struct{ rows, columns, tikhonov float64 }

func (s *search) tolerate() error {
	least := min(max(2*s.violation/s.Tolerance, 0.01), 0.9)
	ladder := []slackening{{least, 0, 0}, {least, 0, 0.02}, {0.3, 0.3, 0.2}, {0.8, 0.8, 0}}
	if s.ray != nil && s.ray.X != nil {
		ladder = ladder[1:]
	}
	for _, by := range ladder {
		if err := s.optimizeSlackened(by); err != nil || s.result.Status != model.Unsolved {
			return err
		}
	}
	return nil
}

func (s *search) optimizeSlackened(by slackening) error {
	arena := s.Arena.Child()
	defer arena.Release()
	like := s.nearest
	if s.result.Measures.Worst() <= nearOptimal {
		like = s.result.Solution
	}
	centreOf := func(f model.Field, k int) float64 {
		if f.OfRows() {
			return 0
		}
		return like.X[k]
	}
	allowance := s.problem.AllowanceAt(s.Worker, s.Ranks, like.X)
	p, err := s.consistent().Shifted(s.Worker, arena, s.Ranks, like.X)
	if err != nil {
		return err
	}
	p, err = p.Revised(s.Worker, arena, func(f model.Field, k int, bound float64) float64 {
		share := by.columns
		if f.OfRows() {
			share = by.rows
		}
		if share == 0 || math.IsInf(bound, 0) {
			return bound
		}
		return bound + f.Outwards()*share*s.Tolerance*allowance.Of(f, k, bound+centreOf(f, k))
	})
	if err = s.Ranks.Agree(err); err != nil {
		return err
	}
	s.logf("%+v", by)
	r := usual(s.Presolve && by.tikhonov == 0 && os.Getenv("NOP") == "")
	r.forgiven, r.tactics.Tikhonov, r.tactics.Restarts = 1, by.tikhonov*s.Tolerance, false
	return s.optimizeOther(p, r, s.closingTheGap(like.X))
}

// closingTheGap returns the goal for iterates whose residuals stay. Those raise the dual objective above the
// primal, so the loop is held where complementarity makes up for that. If the difference passes zero in one
// step, the point between is offered too.
func (s *search) closingTheGap(centre []float64) *goal {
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
		kernel.Axpy(1, centre, point.X)
		m := s.measure(point)
		before, gapBefore := last, lastGap
		last, lastGap = point, s.problem.Sign()*(m.Objective-m.DualObjective)/(1+math.Abs(m.Objective))
		if shown > 0 || complementarity < -lastGap/10 && -lastGap < gapLevel {
			shown++
			*g.leastComplementarity = min(complementarity-1.2*lastGap, gapLevel)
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
