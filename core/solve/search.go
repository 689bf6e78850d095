package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/method/ipm"
	"cantle/core/model"
)

// search is one solve of a plan.
type search struct {
	*env
	Request // with Start in the terms of the judge's problem
	judge
	stages *stages
	findings
}

// consistent returns the judge's problem without crossed bounds.
func (s *search) consistent() *model.Problem { return s.stages.blocks.consistent.AsBlocks() }

// search goes through the strategy, unless the stages before it have failed with err.
func (p *Plan) search(request Request, err error) (*Result, error) {
	e, result := p.env, &Result{Measures: model.Unmeasured(), Reason: p.stages.verdict.caveat, Warning: p.stages.verdict.caveat}
	if crossed := p.stages.verdict.crossed; err == nil && crossed != "" {
		result.Status, result.Reason = model.Infeasible, crossed
	} else if err == nil {
		blocks := p.stages.blocks
		request.Start = agreeOnStart(e, blocks.restrict(e.Worker, request.Start), blocks.problem)
		s := &search{env: e, Request: request, judge: judge{e, blocks.problem.AsBlocks(), request.Cutoff, nil, result}, stages: &p.stages}
		if request.Proves != nil {
			s.proves = func(point *model.Solution) bool { return request.Proves(blocks.restore(e.Worker, point)) }
		}
		if err = s.answer(); err == nil || model.StopStatus(err) != model.Unsolved {
			result.Solution, result.Ray, result.Blocks = blocks.restore(e.Worker, result.Solution), blocks.restore(e.Worker, result.Ray), blocks.numbers
		}
	}
	if err != nil {
		if result.Status = model.StopStatus(err); result.Status == model.Unsolved {
			return nil, err
		}
	}
	result.Method, result.Phases, result.AnalysesReused, p.analyses.Hits = e.method, e.phases.end(), p.analyses.Hits, 0
	logResult(e, result)
	return result, nil
}

// answer follows the strategy, and projects an optimal point that the Newton method has not found itself.
func (s *search) answer() error {
	r, err := s.result, s.follow(strategy)
	if err == nil && r.Status == model.Optimal && s.Nearest != nil && s.method != Newton {
		err = s.project()
	}
	outOfResources := model.StopStatus(err) != model.Unsolved || errors.As(err, new(*memory.LimitError))
	switch {
	case (err == nil || outOfResources) && r.Solution != nil && r.Ray == nil && r.Measures.Worst() <= s.Tolerance:
		// An optimal point stays so, whatever has cut the search for the nearest one short.
		if r.Status, err = model.Optimal, nil; !r.ProjectionConfirmed && (s.Nearest != nil || s.method == Newton) {
			r.Reason = "the solution is optimal, but is not confirmed as the one nearest to the point"
		}
	case err == nil && r.Status == model.IterationLimit && s.nearest != nil && r.Measures.Worst() <= inaccurateTolerance:
		r.Status, r.Reason = model.Inaccurate, stalled+", and further attempts used up max_iterations"
	case err != nil || r.Status != model.Unsolved:
	case s.rayStands():
		s.acceptRay()
	case r.Measures.Worst() <= inaccurateTolerance:
		r.Status, r.Reason = model.Inaccurate, stalled
	default:
		r.Status, r.Reason = model.NumericalError, stalled
	}
	return err
}

const stalled = "the iterates stopped improving before they met the tolerance"

// agreeOnStart keeps only as much of a starting point as every rank has.
func agreeOnStart(e *env, start *model.Solution, p *model.Problem) *model.Solution {
	switch {
	case reduce.Any(e.Ranks, start == nil):
		return nil
	case reduce.Any(e.Ranks, start.Y == nil && p.First.Rows()+len(p.Scenarios) > 0):
		return &model.Solution{X: start.X}
	case start.Y == nil:
		return &model.Solution{X: start.X, Y: []float64{}}
	}
	return start
}

func (s *search) iterationsLeft() int { return s.MaxIterations - s.result.Iterations }

// roomFor checks that so many more solutions fit on the heap.
func (s *search) roomFor(solutions int) error {
	columns, rows := s.problem.Size()
	return s.Ranks.Agree(s.Arena.Check(8 * int64(solutions) * int64(2*columns+2*rows)))
}

// spareMemory frees the interior-point method's workspace for other work, unless it will be used again.
func (s *search) spareMemory() {
	if s.once {
		s.stages.rewind(presolving)
	}
}

// seekOptimum returns the usual goal of the interior-point method.
func (s *search) seekOptimum() *goal {
	return &goal{tolerance: s.Tolerance, iterations: s.iterationsLeft(), judge: s.offer, report: func(p ipm.Progress) ipm.Reply {
		if s.mayBeCutOff(p.Measures) {
			return ipm.Show
		}
		return ipm.GoOn
	}}
}

// impatient makes a run give up once it has been near the optimum and gets no nearer. The attempts that
// build on that point do better than its restarts would.
func (g *goal) impatient() *goal {
	record, idle, reply := math.Inf(1), 0, g.report
	g.report = func(p ipm.Progress) ipm.Reply {
		if idle++; p.Worst() < record*recordShare {
			record, idle = p.Worst(), 0
		}
		if record <= nearOptimal/narrowMiss && idle >= nearPatience {
			return ipm.GiveUp
		}
		return reply(p)
	}
	return g
}

// optimize runs the interior-point method, and takes its end as the status.
func (s *search) optimize(st *stages, g *goal) error {
	s.use(st.blocks.method)
	left := s.iterationsLeft()
	err := s.iterate(st, g)
	if err == nil && !st.solvable() {
		s.suspicion = cmp.Or(s.suspicion, st.reduced.Suspicion)
		s.logf("presolve: the problem looks %s", st.reduced.Suspicion)
	}
	if ownLimit := g.end.Status == model.IterationLimit && g.iterations < left; s.result.Status == model.Unsolved && !ownLimit {
		s.result.Status = g.end.Status
	}
	return err
}

// iterate runs stages to their end, and records the iterations.
func (s *search) iterate(st *stages, g *goal) error {
	reply := g.report
	g.report = func(p ipm.Progress) ipm.Reply {
		if g.negated {
			p.Objective, p.DualObjective = -p.Objective, -p.DualObjective
		}
		repaired := ""
		if p.Perturbed > 0 {
			repaired = fmt.Sprintf("  %d pivots perturbed", p.Perturbed)
		}
		s.record(Iteration{s.result.Iterations + p.Iteration, p.Measures}, fmt.Sprintf("%8.1e %4.2f %4.2f %7d", p.Mu, p.PrimalStep, p.DualStep, p.Solves), repaired)
		return reply(p)
	}
	err := st.run(s.env, iterating, g)
	s.result.Iterations += g.end.Iterations
	s.result.PerturbedPivots += g.end.Perturbed
	return err
}

// record adds an iteration to the history and to the log, with a method's own columns and a remark.
func (s *search) record(i Iteration, columns, remark string) {
	s.result.History = append(s.result.History, i)
	s.logf("%4d %16.9e %16.9e %8.1e %8.1e %8.1e %s %8.2f%s", i.Number, i.Objective, i.DualObjective,
		i.Primal, i.Dual, i.Gap, columns, s.phases.elapsed().Seconds(), remark)
	s.Progress(i)
}
