package solve

import (
	"math"

	"cantle/core/model"
)

// judge decides what counts as an answer, on the problem before presolve and scaling, and keeps the best in result.
type judge struct {
	*env
	problem *model.Problem
	cutoff  *float64
	proves  func(*model.Solution) bool // nil, or Request.Proves for a point of problem
	result  *Result
}

func (j judge) measure(s *model.Solution) model.Measures {
	return j.problem.Measure(j.Worker, j.Ranks, s)
}

// offer keeps a point if it is the best so far, and reports whether it ends the search: by being optimal, or
// by showing that the cutoff cannot be beaten. The caller must not change the point afterwards.
func (j judge) offer(s *model.Solution) (accepted bool) { return j.keep(s, j.measure(s)) }

// keep is offer for a point whose measures are known.
func (j judge) keep(s *model.Solution, measures model.Measures) (accepted bool) {
	optimal := measures.Worst() <= j.Tolerance
	cutOff := !optimal && j.mayBeCutOff(measures) && (j.proves == nil || j.proves(s))
	if best := j.result.Measures.Worst(); cutOff || math.IsNaN(best) || measures.Worst() < best {
		j.result.Solution, j.result.Measures = s, measures
	}
	if cutOff {
		j.result.Status = model.CutOff
	}
	return optimal || cutOff
}

// mayBeCutOff reports whether the multipliers may give a bound, and their objective is past the cutoff.
func (j judge) mayBeCutOff(m model.Measures) bool {
	return j.cutoff != nil && (m.Dual <= j.Tolerance || j.proves != nil && m.Dual <= provableResidual) && j.problem.Sign()*(m.DualObjective-*j.cutoff) >= 0
}
