package session

import (
	"cmp"
	"slices"
	"time"

	"cantle/capi/driver"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/distributed/scatter"
)

// Solver stands behind a cantle_solver.
type Solver struct {
	Session
	result        *driver.Result // nil before a solve, and after one that failed
	problem       model.Problem  // as it was solved; only its sizes and names stay true
	storage       *storage
	columns, rows []int // where each scenario starts

	scattered               bool
	columnSpread, rowSpread scatter.Spread

	cache       driver.Cache
	start, last *model.Solution // for the next solve; the latest solution, for a warm start
}

// NewSolver returns a solver without a result.
func NewSolver() *Solver {
	s := new(Solver)
	s.init()
	return s
}

// Close implements Object.
func (s *Solver) Close() {
	s.closePool()
	s.forget()
	s.cache.Release()
}

func (s *Solver) forget() {
	s.storage.release()
	s.result, s.problem, s.storage, s.columns, s.rows = nil, model.Problem{}, nil, nil, nil
	s.clearFigures()
}

// needsProblem is false on a rank that gets its work from rank 0.
func (s *Solver) needsProblem() bool { return !s.Options.Scatter || s.world().Leads() }

// Solve replaces the result by that of p, which it only reads. It is collective.
func (s *Solver) Solve(refusal error, p *Problem) (model.Status, error) {
	return s.solveNear(refusal, p, nil)
}

func (s *Solver) solveNear(refusal error, p *Problem, point []float64) (model.Status, error) {
	s.listen(true)
	defer s.listen(false)
	s.forget()
	run := &driver.Run{Options: s.Options, Cache: &s.cache, Log: s.log, Progress: s.iterated}
	run.Options.Verbose = s.Options.Verbose || s.Log != nil
	if s.distributed() {
		run.Comm, run.Scatter = s.group.Comm, s.Options.Scatter
	}
	s.scattered = run.Scatter
	if s.needsProblem() {
		run.Start, run.Point = s.start, point
	} else {
		p = NewProblem()
		defer p.Close()
		refusal = p.Define(new(model.BlockInput), false, 0)
	}
	if s.start = nil; refusal == nil {
		refusal = s.admit(run, p)
	}
	if err := s.collective(refusal, func() error { return s.solve(run, p) }); err != nil {
		s.forget()
		return model.Unsolved, err
	}
	return s.result.Status, nil
}

// admit makes the checks that need no other rank.
func (s *Solver) admit(run *driver.Run, p *Problem) error {
	if err := p.requireSense(); err != nil {
		return err
	}
	want := deal{s.world().Rank(), s.world().Size()}
	if run.Scatter {
		want = deal{0, 1}
	}
	if p.dealt.ranks > 0 && p.dealt != want {
		return model.Invalid("the problem was read as rank %d of %d, and cannot be solved as rank %d of %d: "+
			"give it the solver's communicator before reading it, or none under the option scatter",
			p.dealt.rank, p.dealt.ranks, want.rank, want.ranks)
	}
	if run.Scatter && p.data.Share != model.Whole {
		return model.Invalid("the option scatter needs the whole problem, not a share of its columns or rows")
	}
	return cmp.Or(checkFit("the starting point", run.Start, p.data), checkFit("the point to project", &model.Solution{X: run.Point}, p.data))
}

// prepare checks that the ranks have one problem, and finds how it lies over them.
func (s *Solver) prepare(run *driver.Run, p *model.Problem) error {
	world := s.world()
	if err := s.agreeOnOptions(driver.ForSolver); err != nil {
		return err
	}
	var head, rowHead int
	if s.distributed() && !run.Scatter {
		if err := agreeOnProblem(world, p); err != nil {
			return err
		}
		head, rowHead = common(p)
		err := world.AgreeOn(nil, append(pointClaims("the starting point", run.Start, head, rowHead),
			claim("the first stage of the point to project", leading(run.Point, head)))...)
		if err != nil {
			return err
		}
	}
	if run.Start == nil && s.Options.WarmStart {
		run.Start = s.warmStart(p)
	}
	columns, rows := p.Size()
	s.columnSpread, s.rowSpread = scatter.NewSpread(world, head, columns), scatter.NewSpread(world, rowHead, rows)
	scenarios, f := scatter.NewSpread(world, 0, len(p.Scenarios)), &s.Figures
	f.TotalColumns, f.TotalRows = s.columnSpread.Length(), s.rowSpread.Length()
	f.TotalScenarios, f.FirstScenario = scenarios.Length(), scenarios.Start(world.Rank())
	return nil
}

func (s *Solver) solve(run *driver.Run, p *Problem) error {
	start := time.Now()
	run.Arena = s.newArena()
	defer run.Arena.Release()
	var result *driver.Result
	err := s.compute(func(w *task.Worker) (err error) {
		if err = s.prepare(run, p.data); err == nil {
			run.Worker = w
			result, err = driver.Solve(run, p.data)
		}
		return err
	})
	if status := model.StopStatus(err); status != model.Unsolved {
		result = &driver.Result{Status: status}
	} else if err != nil {
		return err
	}
	s.keep(p, result)
	s.Figures.SolveSeconds, s.Figures.PeakMemory = time.Since(start).Seconds(), float64(run.Arena.Peak())/mebibyte
	return nil
}

func (s *Solver) iterated(latest driver.Iteration) {
	s.latest = latest
	s.tick()
}

func (s *Solver) keep(p *Problem, r *driver.Result) {
	s.result, s.problem, s.storage = r, *p.data, p.storage.retain()
	s.columns, s.rows = s.problem.Offsets()
	f := &s.Figures
	f.Status, f.Reason, f.Method = r.Status.String(), r.Reason, r.Method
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
	if r.Solution != nil && r.Status != model.Infeasible && r.Status != model.Unbounded {
		s.last = r.Solution
	}
}
