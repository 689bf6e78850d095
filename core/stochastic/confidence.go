package stochastic

import (
	"fmt"
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/model/sampling"
	"cantle/core/solve"
)

// Confidence bounds the optimum of a distribution, and the gap of the decision that the origin's sample gives
// (Mak, Morton and Wood 1999). The optima of further samples of that size are, on average, better than the true
// one. The decision's mean cost on so many fresh scenarios is worse. On each of the further samples it is worse than
// that one's optimum, by an amount whose mean exceeds its gap and varies little.
func (s *Study) Confidence(origin Origin, evaluations int) (*Report, error) {
	r := newReport()
	r.Scenarios = origin.Design.Scenarios
	return r.ended(s.confidence(r, origin, evaluations))
}

func (s *Study) confidence(r *Report, origin Origin, evaluations int) error {
	var sign float64
	var gaps []float64
	matched := 0 // of those that are zero
	for number := 0; number <= s.Replications; number++ {
		design, name, solvable := origin.Design, "the candidate's sample", false
		if number > 0 {
			design, name = design.Replicate(forBound, number, design.Scenarios), fmt.Sprint("replication ", number)
		}
		err := s.withSolved(origin.Source, design, func(p *model.Problem, solved *solve.Result) error {
			if solvable = r.absorb(name, solved.Status, solved.Iterations); !solvable {
				return nil
			}
			optimum := solved.Measures.Objective
			if number == 0 {
				sign, r.Decision = p.Sign(), slices.Clone(solved.Solution.X[:p.First.Columns()])
				s.logf("candidate: objective %.10g on its own %d scenarios", optimum, design.Scenarios)
				return nil
			}
			priced, err := s.evaluate(p.Stream(), r.Decision, true)
			if err == nil {
				r.settle("the candidate on "+name, priced.Status, priced.Iterations)
				r.Series[Optima], gaps = append(r.Series[Optima], optimum), append(gaps, s.advantage(sign, optimum, priced.Mean))
				if gaps[number-1] <= 10*s.Tolerance*(1+math.Abs(optimum)) {
					matched++
				}
				s.logf("%s of %d: optimum %.10g, candidate %.10g", name, s.Replications, optimum, priced.Mean)
			}
			return err
		})
		if err != nil || !solvable {
			return err
		}
	}
	optimistic, pessimistic := [2]*float64{&r.Lower, &r.LowerHalfWidth}, [2]*float64{&r.Upper, &r.UpperHalfWidth}
	if sign < 0 {
		optimistic, pessimistic = pessimistic, optimistic
	}
	*optimistic[0], *optimistic[1] = interval(r.Series[Optima], twoSided)
	r.GapEstimate, r.GapBound = interval(gaps, 1-confidence)
	if r.GapBound += r.GapEstimate; math.IsInf(r.GapEstimate, 1) {
		r.GapBound, r.Reason = r.GapEstimate, "the candidate is infeasible in a scenario of some replication"
	}

	s.logf("evaluating the candidate on %d scenarios", evaluations)
	priced, err := s.replicate(origin, forCandidate, evaluations, r.Decision)
	if err != nil {
		return err
	}
	r.settle("the evaluation of the candidate", priced.Status, priced.Iterations)
	r.Objective, *pessimistic[0], *pessimistic[1] = priced.Mean, priced.Mean, priced.HalfWidth
	if r.InfeasibleScenarios = priced.InfeasibleScenarios; r.InfeasibleScenarios > 0 {
		r.Reason = fmt.Sprintf("the candidate is infeasible in %d of %d fresh scenarios", r.InfeasibleScenarios, priced.Scenarios)
		r.GapBound = math.Inf(1)
	} else if 2*matched >= s.Replications && !origin.Design.Independent() {
		// Stratified samples are so alike that a candidate which is not optimal can be so for most of them. The mean
		// of such gaps is far from normal (Bayraksan and Morton 2006). The two intervals give a bound without them.
		r.GapBound = max(r.GapBound, max(r.Upper-r.Lower, 0)+r.LowerHalfWidth+r.UpperHalfWidth)
	}
	return nil
}

// withSolved calls use with a sample and the result of its solve.
func (s *Study) withSolved(source Source, design sampling.Design, use func(*model.Problem, *solve.Result) error) error {
	return s.withSample(source, design, func(sample *model.Stream) error {
		arena := s.Arena.Child()
		defer arena.Release()
		p, err := sample.Draw(arena, 0, sample.Count)
		if err = s.Ranks.Agree(err); err != nil {
			return err
		} else if !reduce.Any(s.Ranks, len(p.Scenarios) > 0) {
			return errNoScenarios
		}
		solved, err := s.solveQuietly(s.Ranks, p)
		if err != nil {
			return err
		}
		return use(p, solved)
	})
}

// Resample returns the distribution that the scenarios of p are, on one process. A sample has their total probability.
func Resample(p *model.Problem) Source {
	return func(arena *memory.Arena, design sampling.Design) (_ *model.Stream, err error) {
		defer memory.Recover(&err)
		cumulative, total := memory.Make[float64](arena, len(p.Scenarios)), 0.0
		for i := range cumulative {
			total += p.Scenarios[i].Probability
			cumulative[i] = total
		}
		if len(cumulative) == 0 {
			return nil, errNoScenarios
		} else if total == 0 {
			return nil, errNoProbability
		}
		stream, sampler, n := p.Stream(), sampling.Sampler{Design: design}, design.Scenarios
		stream.Count, stream.Draw = n, func(arena *memory.Arena, lo, hi int) (*model.Problem, error) {
			if err := arena.Check(bytesPerElement * int64(hi-lo)); err != nil {
				return nil, err
			}
			sample := *stream.Problem
			sample.Scenarios = arrays.Fill(make([]model.Scenario, hi-lo), model.Scenario{Probability: total / float64(n)})
			for k := range sample.Scenarios {
				drawn := &p.Scenarios[sampling.Pick(cumulative, sampler.Uniform(1, lo+k, n, 0))]
				sample.Scenarios[k].Base, sample.Scenarios[k].Changes = drawn.Base, drawn.Changes
			}
			return &sample, nil
		}
		return stream, nil
	}
}
