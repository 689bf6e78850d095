package driver

import (
	"math"
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/method/newton"
	"cantle/core/model"
	"cantle/distributed/layout"
)

// Where the Newton method beats the interior-point method, by bench/newton.py.
const (
	winningRatio   = 20     // of columns to rows
	winningEntries = 100000 // below which either takes milliseconds
	winningLength  = 5      // of the mean column: shorter ones take several times more Newton systems
	// winningFill is the most entries of AAᵀ for each product that goes into it. If AAᵀ is this
	// full, no Newton system costs much more than an interior-point iteration would.
	winningFill = 10
)

// newtonWins reports whether method auto should try the Newton method first. It is collective.
func (j *job) newtonWins() bool {
	p := j.problem
	wins := len(p.Scenarios) == 0 && p.Blocks == nil && !p.Quadratic() && suitsNewton(p.First)
	return !reduce.Any(j.comm, !wins)
}

// suitsNewton reports whether b is a wide system of equations, and not a combinatorial one: a
// matrix of ±1 makes an LP degenerate, which takes the Newton method hundreds of systems.
func suitsNewton(b *model.Block) bool {
	m, n, entries := float64(b.Rows()), float64(b.Columns()), float64(b.A.Entries())
	return n >= winningRatio*m && entries >= max(winningEntries, winningLength*n) && winningFill*entries*entries/n >= m*m &&
		slices.Equal(b.RowLower, b.RowUpper) && slices.ContainsFunc(b.A.Value, func(v float64) bool { return math.Abs(v) != 1 })
}

// newton solves an LP and projects Point, or the origin, on its optimal set. If it stalls it
// leaves NumericalError, which under method auto it does early.
func (j *job) newton() (err error) {
	arena := j.Arena.Child()
	defer arena.Release()
	run, err := j.startNewton(arena)
	if err != nil {
		return err
	}
	defer run.finish(&err)
	j.result.Status, err = run.method.Solve()
	run.settle()
	if run.impatient() && j.result.Status == model.Optimal && j.Point != nil && !j.result.ProjectionConfirmed {
		j.result.Status = model.NumericalError // the interior-point method's solution may show the face
	}
	if run.impatient() && j.result.Status == model.NumericalError {
		j.result.Delta = [3]float64{}
	}
	return err
}

// newtonRun is the Newton method at work on a job. It is also the method's judge.
type newtonRun struct {
	*job                  // whose problem is in the form that can be measured
	flat   *model.Problem // what the layout was given
	arena  *memory.Arena
	layout *layout.Layout
	method *newton.Method

	proofs   *diagnosis // made when the first candidate comes
	feasible *model.Solution
	failure  error // the first that a verdict met
	leave    func()
}

func (j *job) startNewton(arena *memory.Arena) (run *newtonRun, err error) {
	run = &newtonRun{job: j, arena: arena}
	if run.flat, err = j.flatLP(arena); err != nil {
		return nil, err
	}
	done := j.phases.start("layout")
	run.layout, err = layout.New(j.Worker, arena, j.comm, run.flat, j.Point, layout.Scheme(j.Options.NewtonLayout))
	if done(); err != nil {
		return nil, err
	}
	run.method, err = newton.New(j.Worker, arena, run.layout, run.layout.Problem(), newton.Settings{
		Tolerance: j.Options.Tolerance, MaxIterations: j.Options.MaxIterations - j.result.Iterations,
		Impatient: run.impatient(),
		Judge:     run, Report: run.report, Log: j.Log,
	})
	if err != nil {
		run.layout.Close()
		return nil, err
	}
	given, done := j.problem, j.phases.start("newton")
	j.problem, run.leave = given.AsBlocks(), func() { j.problem = given; done() }
	j.Log(run.layout.String())
	j.Log("iter        objective   dual objective   primal     dual      gap     beta    delta    active  systems  seconds")
	return run, nil
}

// impatient reports whether the interior-point method can take over.
func (r *newtonRun) impatient() bool {
	return r.Options.Method == "auto" && r.flat.Share == model.Whole
}

// flatLP returns the problem without scenarios, or refuses it.
func (j *job) flatLP(arena *memory.Arena) (flat *model.Problem, err error) {
	err = j.comm.Try(func() (err error) {
		switch p := j.problem; {
		case p.Quadratic():
			return model.Invalid("the Newton method and projections are for LPs, and this problem has a quadratic objective")
		case len(p.Scenarios) > 0 && (j.comm.Size() > 1 || p.Share != model.Whole):
			return model.Invalid("the Newton method and projections need a problem with scenarios on one rank")
		}
		flat, err = j.problem.Flatten(j.Worker, arena)
		return err
	})
	return flat, err
}

// finish is deferred, with the error of the run.
func (r *newtonRun) finish(err *error) {
	if *err == nil {
		*err = r.failure
	}
	if r.result.Status == model.Optimal && !r.result.ProjectionConfirmed {
		r.result.Reason = "the solution is optimal, but is not confirmed as the one nearest to the point"
	}
	r.result.NewtonSystems += r.method.Systems
	r.Log(r.layout.Summary())
	r.layout.Close()
	r.leave()
}

// settle makes the result fit the status: a direction proves nothing without a feasible point.
func (r *newtonRun) settle() {
	switch r.result.Status {
	case model.Unbounded:
		r.result.Solution, r.result.Measures = r.feasible, r.problem.Measure(r.Worker, r.comm, r.feasible)
	case model.Infeasible:
	default:
		r.result.Ray = nil
	}
}

func (r *newtonRun) report(p newton.Progress) {
	r.result.Iterations++
	i := Iteration{Number: r.result.Iterations, Objective: p.Objective, DualObjective: p.DualObjective,
		PrimalResidual: p.Primal, DualResidual: p.Dual, Gap: p.Gap}
	r.result.History = append(r.result.History, i)
	r.logf("%4d %16.9e %16.9e %8.1e %8.1e %8.1e %8.1e %8.1e %9d %8d %8.2f", i.Number, i.Objective, i.DualObjective,
		i.PrimalResidual, i.DualResidual, i.Gap, p.Beta, p.Delta, p.Active, p.Systems, r.phases.elapsed().Seconds())
	r.Progress(i)
}
