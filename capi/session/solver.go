package session

import (
	"errors"
	"time"

	"cantle/capi/driver"
	"cantle/core/model"
	"cantle/core/reduce"
	"cantle/core/task"
)

// Solver stands behind a cantle_solver.
type Solver struct {
	Session
	result        *driver.Result // nil before a solve, and after one that failed
	problem       model.Problem  // as it was solved
	storage       *storage
	columns, rows []int // where each scenario starts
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
}

func (s *Solver) forget() {
	s.storage.release()
	s.result, s.problem, s.storage, s.columns, s.rows = nil, model.Problem{}, nil, nil, nil
	s.Figures = driver.NoFigures()
}

// Solve replaces the result by that of p, which it only reads.
func (s *Solver) Solve(p *Problem) (model.Status, error) {
	s.forget()
	if err := p.require(); err != nil {
		return model.Unsolved, err
	}
	start, arena := time.Now(), s.newArena()
	defer arena.Release()
	run := &driver.Run{Arena: arena, Reducer: reduce.Local{}, Options: s.Options, Log: s.log, Progress: s.iterated}
	run.Options.Verbose = s.Options.Verbose || s.Log != nil
	var result *driver.Result
	err := s.compute(func(w *task.Worker) (err error) {
		run.Worker = w
		result, err = driver.Solve(run, p.data)
		return err
	})
	switch {
	case errors.Is(err, task.ErrInterrupted):
		result = &driver.Result{Status: model.Interrupted}
	case errors.Is(err, task.ErrTimeLimit):
		result = &driver.Result{Status: model.TimeLimit}
	case err != nil:
		return model.Unsolved, err
	}
	s.keep(p, result)
	s.Figures.SolveSeconds, s.Figures.PeakMemory = time.Since(start).Seconds(), float64(arena.Peak())/mebibyte
	return result.Status, nil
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
	if r.Solution != nil {
		f.Measures = r.Measures
	}
}

func (s *Solver) require() error {
	if s.result == nil {
		return outOfOrder("the solver has no result: solve a problem first")
	}
	return nil
}

// Component names a vector of a solution or ray.
type Component int

// The components, in the order of the C interface.
const (
	X Component = iota
	Y
	Z
	Components // their number
)

// Vector returns a part of the solution or of the ray. It only reads.
func (s *Solver) Vector(part int64, ray bool, c Component) ([]float64, error) {
	if err := s.require(); err != nil {
		return nil, err
	}
	if err := checkPart(&s.problem, part); err != nil {
		return nil, err
	}
	point, noun, applies := s.result.Solution, "solution", true
	if ray {
		point, noun = s.result.Ray, [...]string{"ray in x", "ray in y", "ray in z"}[c]
		applies = (c == X) == (s.result.Status == model.Unbounded)
	}
	if point == nil || !applies {
		return nil, outOfOrder("the solve ended as %v, without a %s", s.result.Status, noun)
	}
	vector, start := [...][]float64{point.X, point.Y, point.Z}[c], [...][]int{s.columns, s.rows, s.columns}[c]
	switch part {
	case Whole:
		return vector, nil
	case FirstStage:
		return vector[:start[0]], nil
	}
	return vector[start[part]:start[part+1]], nil
}

// Iteration returns an entry of the history. It only reads.
func (s *Solver) Iteration(index int64) (driver.Iteration, error) {
	if err := s.require(); err != nil {
		return driver.Iteration{}, err
	}
	if n := len(s.result.History); index < 0 || index >= int64(n) {
		return driver.Iteration{}, model.Invalid("index is %d, but the history has %d entries", index, n)
	}
	return s.result.History[index], nil
}
