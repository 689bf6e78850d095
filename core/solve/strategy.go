package solve

import (
	"math"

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
	{"the least violation, or a proof of infeasibility", (*search).allowsInterior, (*search).seekFeasible},
	{"a direction of unbounded descent", (*search).looksUnbounded, (*search).seekDirection},
	{"the interior-point method, overruling presolve", (*search).wasSuspectedInVain, (*search).overrule},
	{"refinement around the best point", (*search).isNearAndConsistent, (*search).refine},
	{"the data as rounded, within the tolerance", (*search).looksRounded, (*search).tolerate},
	{"a direction of unbounded descent", (*search).mayBeUnbounded, (*search).seekDirection},
	{"the interior-point method, cautiously", (*search).allowsInterior, (*search).cautiously},
	{"refinement around the best point", (*search).isNear, (*search).refine},
}

// recipe is how the interior-point method goes about a problem.
type recipe struct {
	presolve bool
	forgiven float64 // by presolve, if that is more than the tolerance
	scaling  scale.Method
	tactics  ipm.Tactics
}

// everything is a contradiction as large as its terms.
const everything = 1

// usual is the fastest recipe.
func usual(presolve bool) recipe {
	return recipe{presolve, 0, scale.Geometric, ipm.Tactics{StartDistance: 1, EnlargeSteps: true, Restarts: true}}
}

// cautious trades speed for a better chance on a problem that has resisted.
var cautious = recipe{false, 0, scale.Ruiz, ipm.Tactics{StartDistance: cautiousDistance, Restarts: true, CommonStep: true, CheckEverySolve: true}}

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

// warmStart gives up before the limit on iterations, to leave some for a cold start.
func (s *search) warmStart() error {
	g := s.seekOptimum().impatient()
	g.start, g.iterations = s.Start, min(g.iterations, warmIterations)
	return s.optimize(s.stages, g)
}

func (s *search) coldStart() error {
	err := s.optimize(s.stages, s.seekOptimum().impatient())
	if history, best := s.result.History, s.result.Measures.Objective; len(history) > 0 {
		s.descended = s.problem.Sign()*(best-history[len(history)-1].Objective) > nearOptimal*(1+math.Abs(best))
	}
	return err
}

func (s *search) cautiously() error {
	return s.optimizeOther(s.consistent(), cautious, s.seekOptimum())
}

// optimizeOther solves a problem that stands for the judge's.
func (s *search) optimizeOther(p *model.Problem, r recipe, g *goal) error {
	s.spareMemory()
	branch := s.stages.branch(p, r)
	defer branch.rewind(presolving)
	return s.optimize(branch, g)
}

// overrule solves a problem that presolve has suspected by its own rounding errors.
func (s *search) overrule() error {
	r := usual(s.suspicion == model.Infeasible)
	r.forgiven = everything
	g := s.seekOptimum().impatient()
	g.iterations = min(g.iterations, recoveryIterations)
	return s.optimizeOther(s.consistent(), r, g)
}
