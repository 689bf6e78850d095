package stochastic

import (
	"slices"

	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/core/solve/batch"
)

// Solve is Plan.SolveOnce for the study's attitude to risk, with the costs of the scenarios. The result is laid out as p.
func (s *Study) Solve(p *model.Problem, request solve.Request) (result *solve.Result, r *Report, err error) {
	if s.Weight == 0 {
		result, err = s.Plan.SolveOnce(s.Run, p, s.Options, request)
	} else {
		result, err = s.solveAverse(p, request)
	}
	if err == nil {
		err = s.settleRecourse(p, result)
	}
	if err == nil {
		r, err = s.Costs(p, result)
	}
	return result, r, err
}

// Costs returns those of the scenarios at a result's point, and their statistics.
func (s *Study) Costs(p *model.Problem, result *solve.Result) (*Report, error) {
	if result.Status == model.Infeasible || result.Status == model.Unbounded {
		return newReport(), nil
	}
	r := newReport()
	err := s.Ranks.Agree(s.account(r, p, result.Solution))
	if err != nil && s.Weight == 0 { // the solution is worth more than its statistics
		return newReport(), nil
	}
	return r, err
}

// account finds the cost of each scenario at a point, which may be nil.
func (s *Study) account(r *Report, p *model.Problem, point *model.Solution) (err error) {
	team := s.team()
	if reduce.Any(team, point == nil) || !reduce.Any(team, len(p.Scenarios) > 0) {
		return nil
	}
	var own [][]float64
	err = reduce.Try(team, func() error {
		own = s.vectors(2, len(p.Scenarios))
		columns, _ := p.Offsets()
		s.Worker.Ranges(len(p.Scenarios), scenariosInTask, func(_ *task.Worker, lo, hi int) {
			var view model.View
			for i := lo; i < hi; i++ {
				own[0][i], own[1][i] = ownCost(view.Of(&p.Scenarios[i]), point.X[columns[i]:columns[i+1]], nil), p.Scenarios[i].Probability
			}
		})
		return nil
	})
	for k, series := range [...]Series{Objectives, Probabilities} {
		if err == nil {
			r.Series[series], err = team.Join(s.Arena, own[k])
		}
	}
	if err != nil {
		return err
	}
	r.FirstCost = p.Offset + ownCost(p.First, point.X[:p.First.Columns()], nil)
	return s.describe(r, p.Sign())
}

// settleRecourse gives their best recourse to the scenarios that the objective all but ignores: those without a
// probability, and under a risk weight near 1 those outside the tail. The multipliers stay, since they hold for every
// optimal point.
func (s *Study) settleRecourse(p *model.Problem, result *solve.Result) error {
	averse := s.Weight >= repricedWeight
	ignored := func(scenario model.Scenario) bool { return averse || scenario.Weight() != scenario.Probability }
	if result.Status != model.Optimal && result.Status != model.Inaccurate ||
		!reduce.Any(s.Ranks, slices.ContainsFunc(p.Scenarios, ignored)) || reduce.Any(s.Ranks, s.Nearest != nil) {
		return nil
	} else if reduce.Any(s.Ranks, p.Linked()) {
		if averse {
			result.Warning = "with linking rows and a risk_weight this near 1, a scenario outside the tail may cost more than it needs to"
		}
		return nil
	}
	err := s.Ranks.Agree(s.reprice(p, result.Solution, ignored))
	if status := model.StopStatus(err); status != model.Unsolved {
		result.Status, result.Reason, err = status, "the first stage is optimal, but a scenario that the objective ignores may cost more than it needs to", nil
	}
	return err
}

// reprice solves the chosen scenarios again at a point's first stage.
func (s *Study) reprice(p *model.Problem, point *model.Solution, chosen func(model.Scenario) bool) error {
	if s.Scatter && !s.Ranks.Leads() {
		return nil
	} else if err := s.team().Agree(s.Arena.Check(2 * bytesPerElement * int64(len(p.Scenarios)))); err != nil {
		return err
	}
	columns, _ := p.Offsets()
	some := *p.Stream().Problem
	var starts []int
	for i, scenario := range p.Scenarios {
		if chosen(scenario) {
			some.Scenarios, starts = append(some.Scenarios, scenario), append(starts, columns[i])
		}
	}
	silent := *s // the progress of a solve counts its iterations
	silent.Progress = func(solve.Iteration) {}
	sweep := sweep{Study: &silent, engine: s.newEngine(p, 0, "scenario"), stream: some.Stream(), x: point.X[:columns[0]], quiet: true}
	defer sweep.engine.Close()
	sweep.visit = func(_ *model.Problem, first, _ int) (func(*batch.Outcome), func()) {
		return func(o *batch.Outcome) {
			if o.Status == model.Optimal {
				copy(point.X[starts[first+o.Member]:], o.Solution.X)
			}
		}, nil
	}
	return sweep.run()
}
