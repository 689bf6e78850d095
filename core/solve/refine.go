package solve

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/model"
)

// Where Ax, Qx or the dual objective are small differences of large terms, rounding errors stop the iterates
// short of the tolerance. Refinement restates the problem around the best point, with residuals in twice the
// precision, and solves for the correction (as Gleixner, Steffy and Wolter 2016 do for the simplex method).

// refine goes on with a recipe while each round gains.
func (s *search) refine() error {
	for _, r := range []recipe{usual(s.Presolve), cautious} {
		r.forgiven = everything
		for before := math.Inf(1); s.result.Status == model.Unsolved && s.result.Measures.Worst() < before/refinementGain; {
			before = s.result.Measures.Worst()
			if err := s.refineOnce(s.result.Solution.X, r); err != nil {
				return err
			}
		}
	}
	s.refined = s.result.Solution
	return nil
}

func (s *search) refineOnce(centre []float64, r recipe) error {
	arena := s.Arena.Child()
	defer arena.Release()
	shifted, err := s.consistent().Shifted(s.Worker, arena, s.Ranks, centre)
	if err != nil {
		return err
	}
	g := s.seekOptimum()
	g.iterations = min(g.iterations, recoveryIterations)
	g.judge = func(d *model.Solution) bool {
		measures := shifted.Measure(s.Worker, s.Ranks, d)
		kernel.Axpy(1, centre, d.X)
		accepted := s.keep(d, measures)
		if accepted && s.measure(d).Worst() > s.Tolerance {
			s.result.Reason = "the measures are those of the solution before it was rounded to doubles"
		}
		return accepted
	}
	return s.optimizeOther(shifted, r, g)
}
