package integer

import (
	"errors"
	"math"
	"slices"

	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/solve"
)

var errUnbounded = errors.New("the relaxation is unbounded")

// relaxation holds the plans that solve boxes, and what they have told of the problem.
type relaxation struct {
	kept, fresh solve.Plan
	cuts        []cut // by part
	keptBox     box   // the bounds that the kept plan has; empty until it is prepared

	method  solve.Method
	blocks  []int32
	warning string
	ray     *model.Solution // of the last relaxation that was unbounded
}

// outcome is what is known of a box.
type outcome struct {
	box
	status model.Status
	bound  float64         // +∞ if the box holds no solution, and −∞ if nothing is known
	dual   float64         // if the status is Optimal, the least loss of the relaxation itself
	point  *model.Solution // nil unless x is there
	x      []float64       // the integer columns at the point, within the box; nil if there is none to go by
}

func (r *relaxation) closePlans() {
	r.kept.Close()
	r.fresh.Close()
}

// quiet returns the run of a plan, whose iterations show the state of the search.
func (s *search) quiet() solve.Run {
	run := s.Run
	run.Log, run.Progress = func(string) {}, func(solve.Iteration) { s.Progress(s.state()) }
	return run
}

// solveAfresh solves p without its integrality, through all the stages.
func (s *search) solveAfresh(p *model.Problem, request solve.Request) (*solve.Result, error) {
	run := s.quiet()
	run.Arena, request.MaxIterations = s.Arena.Child(), s.request.MaxIterations
	defer run.Arena.Release()
	return s.account(s.fresh.SolveOnce(run, p, s.Options, request))
}

// solveBox solves a box on the kept plan, which the first box prepares.
func (s *search) solveBox(b box, request solve.Request) (*solve.Result, error) {
	if s.keptBox.lower == nil {
		edits, options := s.edits(b, box{}), s.Options
		options.Mutable = edits
		var p *model.Problem
		if err := reduce.Try(s.Ranks, func() error { p = s.withCuts().Edited(edits); return nil }); err != nil {
			return nil, err
		} else if err := s.kept.Prepare(s.quiet(), p, options); err != nil {
			return nil, err
		}
		s.keptBox = b
	} else if err := s.kept.Update(s.edits(b, s.keptBox)); err != nil {
		return nil, err
	}
	s.keptBox, request.MaxIterations = b, s.request.MaxIterations
	if proves := request.Proves; proves != nil {
		request.Proves = func(point *model.Solution) bool { return proves(s.cutsLast(point)) }
	}
	r, err := s.account(s.kept.Solve(request))
	if err == nil && r.Ray == nil {
		r.Solution = s.cutsLast(r.Solution)
	}
	return r, err
}

// account counts a solve, and returns a stop as an error.
func (s *search) account(r *solve.Result, err error) (*solve.Result, error) {
	if err != nil {
		return nil, err
	}
	if s.iterations += r.Iterations; s.method == "" || s.main.nodes == 1 && s.depth == 0 {
		s.method, s.blocks, s.warning = r.Method, r.Blocks, r.Warning
	}
	s.work += r.Iterations + setupIterations
	return r, s.Ranks.Agree(s.Worker.Err())
}

// ending returns a request that ends a solve in the domain as soon as multipliers show that it has nothing below the
// cutoff, and where the bound that they show is left. known is a bound that is at hand.
func (s *search) ending(known float64) (solve.Request, *float64) {
	shown, cutoff := math.Inf(-1), s.cutoff()
	watch := cutoff // the dual objective from which multipliers are looked at
	if s.step > 0 {
		watch = min(watch, s.loss-s.step)
	}
	if math.IsInf(cutoff, 1) {
		if watch = known + diverged*(1+math.Abs(known)); !kernel.Finite(watch) {
			return solve.Request{}, &shown
		}
	}
	watch *= s.problem.Sign()
	return solve.Request{Cutoff: &watch, Proves: func(point *model.Solution) bool {
		if shown = max(shown, s.raise(s.certify(point, 1))); shown < cutoff && s.solution == nil && s.certify(point, 0) > 0 {
			shown = math.Inf(1)
		}
		return shown >= cutoff
	}}, &shown
}

// relax solves the relaxation of the domain, for which a bound is known.
func (s *search) relax(known float64) (outcome, error) {
	b, feasible := s.box()
	if !feasible {
		return outcome{box: b, status: model.Infeasible, bound: math.Inf(1)}, nil
	}
	request, shown := s.ending(known)
	if b.free() == 0 {
		return s.price(b, known, "the tree")
	}
	r, err := s.solveBox(b, request)
	if err != nil {
		return outcome{}, err
	}
	return s.read(b, r, max(known, *shown)), nil
}

// read takes a bound and a point from the result for a box. Only a proof makes it infeasible.
func (s *search) read(b box, r *solve.Result, known float64) outcome {
	o := outcome{box: b, status: r.Status, bound: known}
	switch sign := s.problem.Sign(); {
	case r.Status == model.Infeasible:
		o.bound = math.Inf(1)
		return o
	case r.Status == model.Unbounded:
		s.ray = r.Ray
		return o
	case r.Status == model.CutOff || reduce.Any(s.Ranks, r.Solution == nil):
		return o
	case r.Status == model.Optimal:
		o.dual = min(sign*r.Measures.Objective, sign*r.Measures.DualObjective)
		o.bound = max(known, s.raise(o.dual))
	default:
		o.bound = max(known, s.raise(s.certify(r.Solution, 1)))
	}
	if x := s.gather(r.Solution.X); !slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v) < largestWhole) }) {
		for k := range x {
			x[k] = min(max(x[k], b.lower[k]), b.upper[k])
		}
		o.point, o.x = r.Solution, x
	}
	return o
}
