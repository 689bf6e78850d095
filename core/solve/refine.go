package solve

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/model"
)

// Where Ax, Qx or the dual objective are small differences of large terms, rounding errors stop the iterates
// short of the tolerance. Refinement restates the problem around the best point, with residuals in twice the
// precision, and solves for the correction (as Gleixner, Steffy and Wolter 2016 do for the simplex method).

// refine reports the measures of the point that it returns, unless only those before its rounding pass.
func (s *search) refine() error {
	err := s.refineInRounds()
	if r := s.result; err == nil || model.StopStatus(err) != model.Unsolved {
		if plain := s.measure(r.Solution); r.Measures.Worst() <= s.Tolerance && plain.Worst() > s.Tolerance {
			r.Reason = "the measures are those of the solution before it was rounded to doubles"
		} else {
			r.Measures = plain
		}
	}
	s.refined = s.result.Solution
	return err
}

// refineInRounds goes on with a recipe while each round gains.
func (s *search) refineInRounds() error {
	for _, r := range []recipe{usual(s.Presolve), cautious} {
		r.forgiven = everything
		for before := math.Inf(1); s.result.Status == model.Unsolved && s.result.Measures.Worst() < before/refinementGain; {
			before = s.result.Measures.Worst()
			if err := s.refineOnce(s.result.Solution.X, r); err != nil {
				return err
			}
		}
	}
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
		measures := shifted.MeasureShifted(s.Worker, s.Ranks, d, centre)
		kernel.Axpy(1, centre, d.X)
		return s.keep(d, measures)
	}
	return s.optimizeOther(shifted, r, g)
}
