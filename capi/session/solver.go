package session

import (
	"cmp"
	"runtime"
	"slices"
	"time"

	"cantle/capi/named"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/core/solve/explain"
	"cantle/core/stochastic"
	"cantle/distributed/cluster"
	"cantle/distributed/scatter"
)

// Solver stands behind a cantle_solver.
type Solver struct {
	Session
	result        *solve.Result        // nil before a solve, and after one that failed
	problem       model.Problem        // as it was solved; only its sizes and names stay true
	explanation   *explain.Explanation // nil unless the result is that of Explain
	series        [stochastic.AllSeries][]float64
	studied       bool // the result is that of a batch or a study
	storage       *storage
	columns, rows []int // where each scenario starts

	scattered               bool
	columnSpread, rowSpread scatter.Spread

	plan        solve.Plan
	start, last *model.Solution // for the next solve; the latest solution, for a warm start
}

// Close implements Object.
func (s *Solver) Close() {
	s.closePool()
	s.forget()
	s.plan.Close()
}

func (s *Solver) forget() {
	s.storage.release()
	s.result, s.problem, s.storage, s.columns, s.rows = nil, model.Problem{}, nil, nil, nil
	s.explanation, s.series, s.studied = nil, [stochastic.AllSeries][]float64{}, false
	s.clearFigures()
}

// needsProblem is false on a rank that gets its work from rank 0.
func (s *Solver) needsProblem() bool { return !s.Options.Scatter || s.world().Leads() }

// Solve replaces the result by that of p, which it only reads. It is collective.
func (s *Solver) Solve(refusal error, p *Problem) (model.Status, error) {
	return s.solveThen(refusal, p, nil, pointToExplain)
}

// sequel amends a result, within the solve's limits.
type sequel func(solve.Run, *model.Problem, *solve.Result) error

// solveThen solves p, for the solution nearest to point if there is one.
func (s *Solver) solveThen(refusal error, p *Problem, point []float64, then sequel) (model.Status, error) {
	s.listen(true)
	defer s.listen(false)
	s.forget()
	start := s.start
	if s.scattered = s.distributed() && s.Options.Scatter; !s.needsProblem() {
		p, start, point = New[Problem](), nil, nil
		defer p.Close()
		refusal = p.Define(new(model.BlockInput), false, 0)
	}
	if s.start = nil; refusal == nil {
		refusal = s.admit(p, start, point)
	}
	if err := s.collective(refusal, func() error { return s.solve(p, start, point, then) }); err != nil {
		s.forget()
		return model.Unsolved, err
	}
	return s.result.Status, nil
}

// admit makes the checks that need no other rank.
func (s *Solver) admit(p *Problem, start *model.Solution, point []float64) error {
	if err := cmp.Or(s.admitShare(p), p.requireHeld()); err != nil {
		return err
	} else if err := p.requireTwoStages("risk_weight"); err != nil && s.Options.RiskWeight > 0 {
		return err
	}
	return cmp.Or(checkFit("the starting point", start, p.data), checkFit("the point to project", &model.Solution{X: point}, p.data))
}

// admitShare checks that p is what this rank should hold.
func (s *Solver) admitShare(p *Problem) error {
	if err := p.requireSense(); err != nil {
		return err
	}
	want := deal{s.world().Rank(), s.world().Size()}
	if s.scattered {
		want = deal{0, 1}
	}
	if p.dealt.ranks > 0 && p.dealt != want {
		return model.Invalid("the problem was read or defined as rank %d of %d, and cannot be solved as rank %d of %d: "+
			"give it the solver's communicator beforehand, or none under the option scatter",
			p.dealt.rank, p.dealt.ranks, want.rank, want.ranks)
	}
	if s.scattered && p.data.Share != model.Whole {
		return model.Invalid("the option scatter needs the whole problem, not a share of its columns or rows")
	}
	return nil
}

// agreeOnSolver checks that the ranks would compute alike.
func (s *Solver) agreeOnSolver() error {
	if err := s.agreeOnOptions(named.ForSolver); err != nil {
		return err
	}
	// Compilers for some architectures fuse roundings in plain Go, so one kernel would not give one result.
	return s.world().AgreeOn(nil, claim("the processor's architecture", digestOf(0, []byte(runtime.GOARCH))))
}

// prepare checks that the ranks have one problem, and finds how it lies over them.
func (s *Solver) prepare(p *model.Problem, start *model.Solution, point []float64) error {
	world := s.world()
	var head, rowHead int
	if s.distributed() && !s.scattered {
		if err := agreeOnProblem(world, p); err != nil {
			return err
		}
		head, rowHead = common(p)
		err := world.AgreeOn(nil, append(pointClaims("the starting point", start, head, rowHead),
			claim("the first stage of the point to project", leading(point, head)))...)
		if err != nil {
			return err
		}
	}
	columns, rows := p.Size()
	s.columnSpread, s.rowSpread = scatter.NewSpread(world, head, columns), scatter.NewSpread(world, rowHead, rows)
	scenarios, f := scatter.NewSpread(world, 0, len(p.Scenarios)), &s.Figures
	f.TotalColumns, f.TotalRows = s.columnSpread.Length(), s.rowSpread.Length()
	f.TotalScenarios, f.FirstScenario = scenarios.Length(), scenarios.Start(world.Rank())
	return nil
}

func (s *Solver) solve(p *Problem, start *model.Solution, point []float64, then sequel) error {
	began, arena, o := time.Now(), s.newArena(), &s.Options
	defer arena.Release()
	var result *solve.Result
	report := stochastic.Stopped(model.Unsolved)
	err := s.compute(func(w *task.Worker) (err error) {
		if err := s.agreeOnSolver(); err != nil {
			return err
		}
		if err := s.prepare(p.data, start, point); err != nil {
			return err
		}
		if start == nil && o.WarmStart {
			start = s.warmStart(p.data)
		}
		study := s.newStudy(w, arena)
		study.Nearest = point
		request := solve.Request{Start: start, MaxIterations: o.MaxIterations}
		if reduce.Any(study.Ranks, p.data.HasIntegers()) {
			if result, err = s.solveIntegers(study, p.data, request); err == nil {
				report, err = study.Costs(p.data, result)
			}
			return err
		}
		solved, costs, err := study.Solve(p.data, request)
		if err != nil {
			return err
		}
		result, report = solved, costs
		return then(study.Run, p.data, result)
	})
	if status := model.StopStatus(err); status != model.Unsolved {
		result = &solve.Result{Status: status}
	} else if err != nil {
		return err
	}
	s.keep(p, p.data, result, report)
	if r := result; r.Solution != nil && r.Status != model.Infeasible && r.Status != model.Unbounded {
		s.last = r.Solution
	}
	s.Figures.SolveSeconds, s.Figures.PeakMemory = time.Since(began).Seconds(), float64(arena.Peak())/mebibyte
	return nil
}

// newStudy returns what a solve or a study may use, with the options.
func (s *Solver) newStudy(w *task.Worker, arena *memory.Arena) *stochastic.Study {
	o := &s.Options
	return &stochastic.Study{
		Run:     solve.Run{Worker: w, Arena: arena, Ranks: cluster.New(s.world(), o.SchurLayout, o.NewtonLayout), Log: s.log, Progress: s.iterated},
		Options: solve.Options{Method: o.Method, Tolerance: o.Tolerance, Presolve: o.Presolve, Scatter: s.scattered},
		Risk:    stochastic.Risk{Weight: o.RiskWeight, Level: o.RiskLevel},
		Plan:    &s.plan, Rank: s.world().Rank(), MaxIterations: o.MaxIterations, Replications: o.Replications}
}

func (s *Solver) iterated(latest solve.Iteration) {
	s.latest = latest
	s.tick()
}

// keep takes a result whose vectors are laid out as a problem that rests on p.
func (s *Solver) keep(p *Problem, layout *model.Problem, r *solve.Result, report *stochastic.Report) {
	s.result, s.problem, s.storage = r, *layout, p.storage.retain()
	s.series, s.Figures.Figures = report.Series, report.Figures
	s.columns, s.rows = s.problem.Offsets()
	f := &s.Figures
	f.Status, f.Reason, f.Method = r.Status.String(), r.Reason, r.Method
	f.Warnings = r.Warning
	f.Iterations, f.HistoryLength, f.PerturbedPivots = r.Iterations, len(r.History), r.PerturbedPivots
	f.AnalysesReused, f.ProjectionConfirmed, f.NewtonSystems = r.AnalysesReused, r.ProjectionConfirmed, r.NewtonSystems
	if f.Blocks = len(s.problem.Scenarios); f.Blocks == 0 && len(r.Blocks) > 0 {
		f.Blocks = int(slices.Max(r.Blocks))
	}
	if r.NewtonSystems > 0 {
		f.Delta = r.Delta
	}
	if r.Solution != nil || s.scattered && r.Method != "" { // every rank has the measures of rank 0's solution
		f.Measures = r.Measures
	}
}
