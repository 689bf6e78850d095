package session

import (
	"cmp"
	"slices"
	"time"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/sampling"
	"cantle/core/solve"
	"cantle/core/stochastic"
)

// finding is what a study leaves: its report, and vectors that are laid out as a problem.
type finding struct {
	*stochastic.Report
	layout     *model.Problem
	point, ray *model.Solution
}

// decided returns the finding of a study about a first stage.
func decided(p *Problem, r *stochastic.Report, err error) (finding, error) {
	f := finding{Report: r, layout: p.data.Stream().Problem}
	if r != nil && r.Decision != nil {
		f.point = &model.Solution{X: r.Decision}
	}
	return f, err
}

// conduct replaces the result by a study of p. admit makes its own checks that need no other rank. It is collective.
func (s *Solver) conduct(refusal error, p *Problem, admit func() error, body func(*stochastic.Study) (finding, error)) (model.Status, error) {
	s.listen(true)
	defer s.listen(false)
	s.forget()
	if s.scattered = false; s.distributed() && s.Options.Scatter {
		refusal = model.Invalid("the option scatter is for solves only: give each rank its own share")
	} else if refusal == nil {
		if refusal = s.admitShare(p); refusal == nil {
			refusal = admit()
		}
	}
	err := s.collective(refusal, func() error {
		began, arena := time.Now(), s.newArena()
		defer arena.Release()
		var f finding
		err := s.compute(func(w *task.Worker) (err error) {
			if err := s.agreeOnSolver(); err != nil {
				return err
			}
			if f, err = body(s.newStudy(w, arena)); err != nil {
				return err
			}
			return s.prepare(f.layout, nil, nil)
		})
		if err != nil {
			return err
		}
		s.keep(p, f.layout, &solve.Result{Status: f.Status, Reason: f.Reason, Warning: p.origin.doubt, Method: s.Options.Method,
			Solution: f.point, Ray: f.ray, Measures: model.Unmeasured(), Iterations: f.Iterations}, f.Report)
		s.Figures.Objective, s.Figures.TotalScenarios = f.Objective, cmp.Or(f.Scenarios, s.Figures.TotalScenarios)
		s.Figures.SolveSeconds, s.Figures.PeakMemory = time.Since(began).Seconds(), float64(arena.Peak())/mebibyte
		s.studied = true
		return nil
	})
	if err != nil {
		s.forget()
		return model.Unsolved, err
	}
	return s.result.Status, nil
}

// SolveBatch solves a variant of p for each row of a table. It is collective, and each rank has its own table.
func (s *Solver) SolveBatch(refusal error, p *Problem, table *model.Table) (model.Status, error) {
	admit := func() error {
		if len(p.data.Scenarios) > 0 || p.dealt.ranks > 0 || p.data.Share != model.Whole {
			return model.Invalid("a batch needs a problem without scenarios that is no share: to solve scenarios one by one, evaluate a first stage")
		}
		return cmp.Or(s.requireNeutral("a batch"), p.requireContinuous("a batch"))
	}
	return s.conduct(refusal, p, admit, func(study *stochastic.Study) (f finding, err error) {
		member := model.Scenario{Probability: 1, Base: p.data.First}
		var members *model.Stream
		err = s.agree(func() (err error) {
			members, err = table.Stream(study.Arena, p.data, member, "member", 0)
			return cmp.Or(err, study.Arena.Check(int64(table.Count)*bytesPerMember))
		})
		if err != nil {
			return f, err
		}
		none := sparse.Zero(0, 0)
		f.layout = &model.Problem{Name: p.data.Name, First: &model.Block{Q: none, A: none, T: none}, Scenarios: slices.Repeat([]model.Scenario{member}, table.Count)}
		f.Report, f.point, f.ray, err = study.Batch(members, member.Base)
		return f, err
	})
}

// bytesPerMember covers a member's place in the layout of a result.
const bytesPerMember = 64

func (s *Solver) requireNeutral(what string) error {
	if s.Options.RiskWeight > 0 {
		return model.Invalid("%s needs risk_weight 0, and it is %v", what, s.Options.RiskWeight)
	}
	return nil
}

// Evaluate finds what the first stage x costs in each scenario of p. It is collective.
func (s *Solver) Evaluate(refusal error, p *Problem, x []float64) (model.Status, error) {
	admit := func() error { return cmp.Or(stochastic.Separate(p.data), p.admitDecision(x)) }
	return s.conduct(refusal, p, admit, func(study *stochastic.Study) (finding, error) {
		err := s.agreeOnStudy(p, claim("the first stage to evaluate", digest(0).values(x...)))
		if err != nil {
			return finding{}, err
		}
		origin := stochastic.Origin{Whole: p.origin.read && p.origin.design.Scenarios == 0}
		if p.origin.source != nil {
			origin.Design, origin.Source = p.origin.design, s.sourceOf(study, p)
		}
		if p.origin.stages > 2 { // a tree of another size would have another first stage
			origin.Design.Scheme = sampling.MonteCarlo
		}
		scenarios := p.data.Stream()
		if p.origin.streamed {
			err = s.agree(func() (err error) {
				scenarios, err = origin.Source(study.Arena, p.origin.design)
				return err
			})
		}
		if status := model.StopStatus(err); status != model.Unsolved {
			return decided(p, stochastic.Stopped(status), nil)
		} else if err != nil {
			return finding{}, err
		}
		r, err := study.Evaluate(scenarios, origin, x)
		return decided(p, r, markFile(err))
	})
}

// Metrics finds what the uncertainty of p is worth. It is collective.
func (s *Solver) Metrics(refusal error, p *Problem) (model.Status, error) {
	admit := func() error {
		return cmp.Or(p.requireHeld(), p.requireTwoStages("metrics"), stochastic.Separate(p.data), s.requireNeutral("metrics"), p.requireContinuous("metrics"))
	}
	return s.conduct(refusal, p, admit, func(study *stochastic.Study) (finding, error) {
		if err := s.agreeOnStudy(p); err != nil {
			return finding{}, err
		}
		r, err := study.Metrics(p.data)
		return decided(p, r, err)
	})
}

// Confidence bounds the optimum of p's distribution by samples of the design that p's options give. It is collective.
func (s *Solver) Confidence(refusal error, p *Problem) (model.Status, error) {
	admit := func() error {
		switch o := &p.origin; {
		case p.Options.Scenarios == 0:
			return model.Invalid("confidence needs the size of a sample: set the problem's option scenarios (--scenarios N)")
		case o.source == nil && o.design.Scenarios > 0:
			return model.Invalid("the problem has changed since it was sampled from its files, so no other sample would be like it")
		case o.source == nil && s.distributed():
			return model.Invalid("each rank has only its share of the scenarios to draw from: read the problem with the option stream")
		}
		return cmp.Or(p.requireTwoStages("confidence"), stochastic.Separate(p.data), s.requireNeutral("confidence"), p.requireContinuous("confidence"))
	}
	return s.conduct(refusal, p, admit, func(study *stochastic.Study) (finding, error) {
		origin := stochastic.Origin{Design: p.design(), Source: stochastic.Resample(p.data)}
		if p.origin.source != nil {
			origin.Source = s.sourceOf(study, p)
		}
		d := origin.Design
		if err := s.agreeOnStudy(p, claim("the design of the samples", digestOf(digest(d.Seed).add(uint64(d.Scenarios)), []byte(d.Scheme)))); err != nil {
			return finding{}, err
		}
		r, err := study.Confidence(origin, s.Options.EvaluationScenarios)
		return decided(p, r, markFile(err))
	})
}

// agreeOnStudy compares the ranks' first stages, where their problems came from, and any more claims.
func (s *Solver) agreeOnStudy(p *Problem, more ...reduce.Claim) error {
	if !s.distributed() {
		return nil
	} else if err := agreeOnProblem(s.world(), p.data); err != nil {
		return err
	}
	var origin digest
	for _, flag := range [...]bool{p.origin.read, p.origin.streamed, p.origin.source != nil} {
		if origin = origin.add(0); flag {
			origin = origin.add(1)
		}
	}
	return s.world().AgreeOn(nil, append(more, claim("whether the problem is as it was read", origin))...)
}

func (s *Solver) sourceOf(study *stochastic.Study, p *Problem) stochastic.Source {
	return func(arena *memory.Arena, design sampling.Design) (*model.Stream, error) {
		return p.origin.source.Open(study.Worker, arena, design, s.world().Rank(), s.world().Size())
	}
}

// Series returns a list of the last result, which is empty if that has none. It only reads.
func (s *Solver) Series(series stochastic.Series) ([]float64, error) {
	if err := s.require(); err != nil {
		return nil, err
	}
	return s.series[series], nil
}
