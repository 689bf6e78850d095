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
	{"the least violation, or a proof of infeasibility", (*search).allowsInterior, (*search).seekFeasible},
	{"a direction of unbounded descent", (*search).looksUnbounded, (*search).seekDirection},
	{"the interior-point method, overruling presolve", (*search).wasSuspectedInVain, (*search).overrule},
	{"refinement around the best point", (*search).isNearAndConsistent, (*search).refine},
	{"the data as rounded, within the tolerance", (*search).isNearlyFeasible, (*search).tolerate},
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

func (s *search) suitsNewton() bool {
	return needsNewton(s.env, s.stages.blocks.problem) || s.Start == nil && newtonFirst(s.env, s.stages.blocks.problem)
}

func (s *search) allowsInterior() bool { return !needsNewton(s.env, s.stages.blocks.problem) }
func (s *search) looksSolvable() bool  { return s.allowsInterior() && s.stages.solvable() }
func (s *search) hasStart() bool       { return s.allowsInterior() && s.Start != nil }

// warmStart gives up before the limit on iterations, to leave some for a cold start.
func (s *search) warmStart() error {
	g := s.seekOptimum()
	g.start, g.iterations = s.Start, min(g.iterations, warmIterations)
	return s.optimize(s.stages, g)
}

func (s *search) coldStart() error { return s.optimize(s.stages, s.seekOptimum()) }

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

func (s *search) isNearlyFeasible() bool { return s.nearest != nil && s.violation <= 1e-5 }

func (s *search) isConsistent() bool {
	return s.feasible != nil && !s.inconsistent
}
func (s *search) isNearAndConsistent() bool { return s.isNear() && s.isConsistent() && s.ray == nil }
func (s *search) wasSuspectedInVain() bool {
	return s.suspicion != model.Unsolved && s.isConsistent() && s.ray == nil
}
func (s *search) mayBeUnbounded() bool { return s.feasible != nil && !s.soughtDirection }
func (s *search) looksUnbounded() bool {
	return s.feasible != nil && s.suspicion != model.Infeasible && !s.isNear()
}

func (s *search) overrule() error {
	r := usual(s.suspicion == model.Infeasible)
	r.forgiven = 1
	return s.optimizeOther(s.consistent(), r, s.seekOptimum())
}
