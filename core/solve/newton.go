package solve

import (
	"fmt"
	"math"
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/method/newton"
	"cantle/core/model"
)

// needsNewton reports whether no other method may be used.
func needsNewton(e *env, p *model.Problem) bool { return e.Method == Newton || p.Share != model.Whole }

// newtonFirst reports whether the Newton method is the first to try from a cold start. It is collective.
func newtonFirst(e *env, p *model.Problem) bool {
	if needsNewton(e, p) || e.Method != Auto {
		return needsNewton(e, p)
	}
	return !reduce.Any(e.Ranks, len(p.Scenarios) > 0 || p.Blocks != nil || p.Quadratic() || !isWide(p.First))
}

// isWide reports whether b is a wide system of equations, and not a combinatorial one: a
// matrix of ±1 makes an LP degenerate, which takes the Newton method hundreds of systems.
func isWide(b *model.Block) bool {
	m, n, entries := float64(b.Rows()), float64(b.Columns()), float64(b.A.Entries())
	return n >= winningRatio*m && entries >= max(winningEntries, winningLength*n) && winningFill*entries*entries/n >= m*m &&
		slices.Equal(b.RowLower, b.RowUpper) && slices.ContainsFunc(b.A.Value, func(v float64) bool { return math.Abs(v) != 1 })
}

// newton solves an LP and projects Nearest, or the origin, on its optimal set. It gives up early
// if the interior-point method can take over.
func (s *search) newton() (err error) {
	s.use(Newton)
	arena := s.Arena.Child()
	defer arena.Release()
	run, err := s.startNewton(arena)
	if err != nil {
		return err
	}
	defer run.finish(&err)
	s.result.Status, err = run.solver.Solve()
	run.settle()
	if s.allowsInterior() && s.result.Status == model.Optimal && s.Nearest != nil && !s.result.ProjectionConfirmed {
		s.result.Status = model.Unsolved // the interior-point method's solution may show the face
	}
	if s.allowsInterior() && s.result.Status == model.Unsolved {
		s.result.Delta = [3]float64{}
	}
	return err
}

// newtonRun is the Newton method at work in a search. It is also the method's judge.
type newtonRun struct {
	*search
	flat   *model.Problem // what the layout was given
	arena  *memory.Arena
	layout Layout
	solver *newton.Method

	proofs  *prover // made when the first candidate comes
	failure error   // the first that a verdict met
	leave   func()
}

func (s *search) startNewton(arena *memory.Arena) (run *newtonRun, err error) {
	run = &newtonRun{search: s, arena: arena}
	if run.flat, err = s.flatLP(arena); err != nil {
		return nil, err
	}
	done := s.phases.start("layout")
	run.layout, err = s.Ranks.Lay(s.Worker, arena, run.flat, s.Nearest)
	if done(); err != nil {
		return nil, err
	}
	run.solver, err = newton.New(s.Worker, arena, run.layout, run.layout.Problem(), newton.Settings{
		Tolerance: s.Tolerance, MaxIterations: s.iterationsLeft(),
		Impatient: s.Method == Auto && s.allowsInterior(),
		Judge:     run, Report: run.report, Log: s.Log,
	})
	if err != nil {
		run.layout.Close()
		return nil, err
	}
	run.leave = s.phases.start("newton")
	s.Log(run.layout.String())
	s.Log("iter        objective   dual objective   primal     dual      gap     beta    delta    active  systems  seconds")
	return run, nil
}

// flatLP returns the problem without scenarios, or refuses it.
func (s *search) flatLP(arena *memory.Arena) (flat *model.Problem, err error) {
	p, projects := s.stages.blocks.consistent, reduce.Any(s.Ranks, s.Nearest != nil)
	err = reduce.Try(s.Ranks, func() (err error) {
		switch columns, _ := p.Size(); {
		case projects && len(s.Nearest) != columns:
			return model.Invalid("the point has %d elements, and the problem %d columns", len(s.Nearest), columns)
		case p.Quadratic():
			return model.Invalid("the Newton method and projections are for LPs, and this problem has a quadratic objective")
		case len(p.Scenarios) > 0 && (s.Ranks.Size() > 1 || p.Share != model.Whole):
			return model.Invalid("the Newton method and projections need a problem with scenarios on one rank")
		}
		flat, err = p.Flatten(s.Worker, arena)
		return err
	})
	return flat, err
}

// finish is deferred, with the error of the run.
func (r *newtonRun) finish(err *error) {
	if *err == nil {
		*err = r.failure
	}
	r.result.NewtonSystems += r.solver.Systems
	r.Log(r.layout.Summary())
	r.layout.Close()
	r.leave()
}

// settle makes the result fit the status: a direction proves nothing without a feasible point.
func (r *newtonRun) settle() {
	switch r.result.Status {
	case model.Unbounded:
		r.result.Solution, r.result.Measures = r.nearest, r.measure(r.nearest)
	case model.Infeasible:
	default:
		r.result.Ray = nil
	}
}

func (r *newtonRun) report(p newton.Progress) {
	r.result.Iterations++
	r.record(Iteration{r.result.Iterations, p.Measures}, fmt.Sprintf("%8.1e %8.1e %9d %8d", p.Beta, p.Delta, p.Active, p.Systems), "")
}
