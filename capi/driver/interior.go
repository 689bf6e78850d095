package driver

import (
	"strings"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/arrowhead"
	"cantle/core/method/ipm"
	"cantle/core/method/kkt"
	"cantle/core/model"
	"cantle/core/prepare/scale"
	"cantle/distributed/schur"
)

// goal is what one run of the interior-point method is for.
type goal struct {
	tolerance  float64 // from which points are offered
	cautious   bool
	start      *model.Solution
	iterations int // the most to spend
	accept     func(*model.Solution) bool
}

// interiorPoint scales p and runs the loop on it.
func (j *job) interiorPoint(arena *memory.Arena, p *model.Problem, g goal) (*ipm.Outcome, error) {
	arena = arena.Child()
	defer arena.Release()
	done := j.phases.start("analysis")
	scaled, system, closeSystem, err := j.setUp(arena, p, g.cautious)
	if err == nil && j.Worker.Err() == nil {
		memory.Trim()
	}
	if done(); err != nil {
		return nil, err
	}
	for line := range strings.Lines(system.Describe()) {
		j.Log(strings.TrimSpace(line))
	}
	j.logIterationHeader()
	defer j.phases.start("vectors")()
	outcome, err := ipm.Solve(j.Worker, arena, j.comm, scaled, system, ipm.Settings{
		Tolerance: g.tolerance, MaxIterations: g.iterations, Cautious: g.cautious, Start: g.start,
		Accept: g.accept, Report: func(progress ipm.Progress) { j.report(progress, p.Sign()) },
		Phase: j.phases.start,
	})
	if closeSystem(); err != nil {
		return nil, err
	}
	j.result.Iterations += outcome.Iterations
	j.result.PerturbedPivots += outcome.Perturbed
	return outcome, nil
}

type describedSystem interface {
	ipm.System
	Describe() string
}

func (j *job) setUp(arena *memory.Arena, p *model.Problem, cautious bool) (scaled *scale.Scaled, system describedSystem, closeSystem func(), err error) {
	scaling := scale.Geometric
	if cautious {
		scaling = scale.Ruiz
	}
	// On several ranks an unstructured problem is a first stage without scenarios.
	if j.result.Method == "ipm" && j.comm.Size() == 1 {
		scaled, system, err = j.setUpUnstructured(arena, p, scaling)
		return scaled, system, func() {}, err
	}
	if scaled, err = scaling.Scale(j.Worker, arena, j.comm, p); err != nil {
		return nil, nil, nil, err
	}
	sys, err := arrowhead.NewSystem(j.Worker, arena, j.Cache.forKKT(), schur.Exchange{Comm: j.comm, Layout: j.Options.SchurLayout}, scaled.Problem, j.Options.SchurLayout == "sparse")
	return scaled, sys, func() { sys.Close() }, err
}

// setUpUnstructured scales p while its pattern is ordered.
func (j *job) setUpUnstructured(arena *memory.Arena, p *model.Problem, scaling scale.Method) (scaled *scale.Scaled, system *kkt.System, err error) {
	if p, err = p.Flatten(j.Worker, arena); err != nil {
		return nil, nil, err
	}
	system, err = kkt.NewSystemLike(j.Worker, arena, j.Cache.forKKT(), p.First, func(w *task.Worker) (_ *model.Block, err error) {
		if scaled, err = scaling.Scale(w, arena, reduce.Local{}, p); err != nil { // only the entering thread may use j.comm
			return nil, err
		}
		return scaled.First, nil
	})
	return scaled, system, err
}

// report records an iterate of a problem whose objective the loop has multiplied by sign.
func (j *job) report(p ipm.Progress, sign float64) {
	iteration := Iteration{Number: j.result.Iterations + p.Iteration, Objective: sign * p.Objective,
		DualObjective: sign * p.DualObjective, PrimalResidual: p.Primal, DualResidual: p.Dual, Gap: p.Gap}
	j.result.History = append(j.result.History, iteration)
	j.logIteration(iteration, p)
	j.Progress(iteration)
}
