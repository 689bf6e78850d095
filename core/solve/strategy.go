package solve

import (
	"cantle/core/method/ipm"
	"cantle/core/model"
	"cantle/core/prepare/scale"
)

// attempt is one way to an answer. It either decides the status, or leaves it Unsolved for the next.
type attempt struct {
	name    string
	applies func(*search) bool // collective
	run     func(*search) error
}

// strategy is what a solve tries, in this order, until an attempt finds an answer or hits a limit.
// If none does, the best point is Inaccurate or a NumericalError.
var strategy = []attempt{
	{"the Newton method", (*search).suitsNewton, (*search).newton},
	{"the interior-point method from the given start", (*search).hasStart, (*search).warmStart},
	{"the interior-point method", (*search).looksSolvable, (*search).coldStart},
	{"a proof that there is no optimum", (*search).allowsInterior, (*search).seekProof},
	{"the interior-point method, cautiously", (*search).allowsInterior, (*search).cautiously},
}

// recipe is how the interior-point method goes about a problem.
type recipe struct {
	presolve bool
	scaling  scale.Method
	tactics  ipm.Tactics
}

// usual is the fastest recipe.
func usual(presolve bool) recipe {
	return recipe{presolve, scale.Geometric, ipm.Tactics{StartDistance: 1, EnlargeSteps: true}}
}

// cautious trades speed for a better chance on a problem that has resisted.
var cautious = recipe{false, scale.Ruiz, ipm.Tactics{StartDistance: cautiousDistance, CommonStep: true, CheckEverySolve: true}}

func (s *search) follow(strategy []attempt) error {
	failed := ""
	for _, a := range strategy {
		if s.result.Status != model.Unsolved || !a.applies(s) {
			continue
		}
		if failed != "" {
			s.logf("no answer from %s: trying %s", failed, a.name)
		}
		if err := a.run(s); err != nil {
			return err
		}
		failed = a.name
	}
	return nil
}

func (s *search) suitsNewton() bool {
	return needsNewton(s.env, s.stages.blocks.problem) || s.Start == nil && newtonFirst(s.env, s.stages.blocks.problem)
}

func (s *search) allowsInterior() bool { return !needsNewton(s.env, s.stages.blocks.problem) }
func (s *search) looksSolvable() bool  { return s.allowsInterior() && s.stages.solvable() }
func (s *search) hasStart() bool       { return s.allowsInterior() && s.Start != nil }

// warmStart gives up before the limit on iterations, to leave some for a cold start.
func (s *search) warmStart() error {
	left := s.iterationsLeft()
	err := s.optimize(s.stages, s.Start, min(left, warmIterations))
	if s.result.Status == model.IterationLimit && left > warmIterations {
		s.result.Status = model.Unsolved
	}
	return err
}

func (s *search) coldStart() error { return s.optimize(s.stages, nil, s.iterationsLeft()) }

func (s *search) cautiously() error {
	branch := s.stages.branch(s.problem, cautious)
	defer branch.rewind(presolving)
	return s.optimize(branch, nil, s.iterationsLeft())
}
