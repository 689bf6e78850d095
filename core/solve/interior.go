package solve

import (
	"strings"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/arrowhead"
	"cantle/core/method/ipm"
	"cantle/core/method/kkt"
	"cantle/core/model"
	"cantle/core/prepare/presolve"
	"cantle/core/prepare/scale"
)

// scaled is the equilibrated problem.
type scaled struct {
	*scale.Scaled
	sign float64 // by which the objective was multiplied
	// A flat problem is scaled while its pattern is ordered, which is mostly serial work. Until then
	// it is in pending.
	pending *model.Problem
	method  scale.Method
	flat    bool
}

func scaleBy(e *env, arena *memory.Arena, p *model.Problem, method Method, r recipe) (s *scaled, err error) {
	defer e.phases.start("analysis")()
	// On several ranks an unstructured problem is a first stage without scenarios.
	s = &scaled{sign: p.Sign(), method: r.scaling, flat: method == IPM && e.Ranks.Size() == 1}
	if s.flat {
		s.pending, err = p.Flatten(e.Worker, arena)
	} else {
		s.Scaled, err = r.scaling.Scale(e.Worker, arena, e.Ranks, p)
	}
	return s, err
}

// finish scales a flat problem, on any thread.
func (s *scaled) finish(w *task.Worker, arena *memory.Arena) (_ *model.Block, err error) {
	if s.Scaled, err = s.method.Scale(w, arena, reduce.Local{}, s.pending); err != nil {
		return nil, err
	}
	return s.First, nil
}

func (s *scaled) update(e *env, p *model.Problem) (err error) {
	scratch := e.Arena.Child()
	defer scratch.Release()
	if s.flat {
		if p, err = p.Flatten(e.Worker, scratch); err != nil {
			return err
		}
	}
	return s.Update(e.Worker, scratch, e.Ranks, p)
}

// analysed is the KKT system, ordered and allocated, with the loop that works on it.
type analysed struct {
	system interface {
		ipm.System
		Describe() string
		Close()
	}
	loop *ipm.Solver
}

func analyse(e *env, arena *memory.Arena, s *scaled) (a *analysed, err error) {
	defer e.phases.start("analysis")()
	a, e.grown = new(analysed), true
	if s.flat {
		a.system, err = kkt.NewSystem(e.Worker, arena, e.analyses, s.pending.First, func(w *task.Worker) (*model.Block, error) { return s.finish(w, arena) })
	} else {
		a.system, err = arrowhead.NewSystem(e.Worker, arena, e.analyses, e.Ranks, s.Problem)
	}
	if err != nil {
		return nil, err
	}
	if e.Worker.Err() == nil {
		memory.Trim()
	}
	for line := range strings.Lines(a.system.Describe()) {
		e.Log(strings.TrimSpace(line))
	}
	a.loop, err = ipm.New(e.Worker, arena, e.Ranks, a.system)
	return a, err
}

// goal is what one run of the interior-point loop is for, and how it has ended.
type goal struct {
	tolerance  float64 // from which points are judged
	start      *model.Solution
	iterations int  // the most to spend
	negated    bool // the problem minimises what the user maximises
	report     func(ipm.Progress) ipm.Reply
	judge      func(*model.Solution) (accepted bool)
	end        ipm.Outcome
}

// restrict takes the start to the reduced problem.
func (g *goal) restrict(reduced *presolve.Reduction) *goal {
	if g.start != nil {
		g.start = reduced.Restrict(g.start)
	}
	return g
}

// iterate runs the loop. If that accepts no point, its best one gets a hearing too.
func (a *analysed) iterate(e *env, s *scaled, tactics ipm.Tactics, g *goal, accept func(*model.Solution) bool) error {
	e.Log("iter        objective   dual objective   primal     dual      gap       mu  step p/d  solves  seconds")
	defer e.phases.start("vectors")()
	end, err := a.loop.Solve(s.Scaled, ipm.Settings{Tactics: tactics, Tolerance: g.tolerance, MaxIterations: g.iterations,
		Start: g.start, Accept: accept, Phase: e.phases.start, Report: func(p ipm.Progress) ipm.Reply {
			p.Objective, p.DualObjective = s.sign*p.Objective, s.sign*p.DualObjective
			return g.report(p)
		}})
	if err != nil {
		return err
	}
	if g.end = *end; end.Status != model.Optimal && end.Solution != nil && accept(end.Solution) {
		g.end.Status = model.Optimal
	}
	return nil
}
