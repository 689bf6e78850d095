// Package stochastic answers the questions that follow the solve of a two-stage problem (solve.go): what a decision
// costs (evaluate.go), what the uncertainty is worth (metrics.go), how far from optimal a sample's decision is
// (confidence.go), what a cautious decision is (risk.go), and which few scenarios stand for many (reduce.go).
//
// It is a client of the plan and of the batch engine. A cost is a value of the objective, in either sense; a loss is
// a cost with the sign that makes it one to minimise.
package stochastic

import (
	"fmt"
	"math"
	"time"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/model/sampling"
	"cantle/core/solve"
	"cantle/core/solve/batch"
)

// Study is what the work may use, and the choices that hold for it. Its calls are collective. A stop is a status.
type Study struct {
	solve.Run
	solve.Options
	Risk
	Plan          *solve.Plan // keeps its analyses from one solve to the next
	Rank          int
	MaxIterations int
	Replications  int

	logged time.Time
}

// Source is a distribution of scenarios.
type Source func(arena *memory.Arena, design sampling.Design) (*model.Stream, error)

// Figures are the numbers that studies find. One that does not apply is NaN.
type Figures struct {
	FirstCost, ExpectedCost, ValueAtRisk, CVaR float64

	Mean, HalfWidth, FeasibleMean float64
	InfeasibleScenarios           int
	InfeasibleNames               string // one a line

	Recourse, WaitAndSee, ExpectedValue, EEV, EVPI, VSS float64

	Lower, LowerHalfWidth, Upper, UpperHalfWidth, GapEstimate, GapBound float64
}

// NoFigures returns the figures of no study.
func NoFigures() Figures {
	n := math.NaN()
	return Figures{n, n, n, n, n, n, n, 0, "", n, n, n, n, n, n, n, n, n, n, n, n}
}

// Series names a list of numbers in a Report, in the order of the C interface.
type Series int

// The lists. Those with a number for each scenario have all ranks' scenarios.
const (
	Objectives Series = iota // each scenario's own, without the first stage's and the probability
	Statuses
	Probabilities
	Percentiles // 0 to 100, of the total cost
	Subgradient // of the mean total cost, at the decision
	Optima      // of the replications
	AllSeries   // their number
)

// Report is the outcome of a study. It does not point into the arena.
type Report struct {
	Figures
	Series [AllSeries][]float64

	Status     model.Status
	Reason     string
	Objective  float64
	Decision   []float64 // the first stage that the figures are about, or nil
	Iterations int       // of all solves, and of this rank's members of batches
	Scenarios  int       // on all ranks
}

func newReport() *Report {
	return &Report{Figures: NoFigures(), Status: model.Optimal, Objective: math.NaN()}
}

// Stopped returns the report of a study that a stop has kept from beginning.
func Stopped(status model.Status) *Report {
	r := newReport()
	r.Status = status
	return r
}

// ended turns the cause of a stop into the report's status.
func (r *Report) ended(err error) (*Report, error) {
	if status := model.StopStatus(err); status != model.Unsolved {
		r.Status, r.Reason = status, ""
	} else if err != nil {
		return nil, err
	}
	return r, nil
}

// absorb takes the status of a step, and reports whether that has given a number to go on with.
func (r *Report) absorb(step string, status model.Status, iterations int) bool {
	if r.Iterations += iterations; status != model.Optimal {
		r.Status, r.Reason = status, step+" ended as "+status.String()
	}
	return status == model.Optimal || status == model.Inaccurate
}

func (s *Study) team() reduce.Team {
	if s.Scatter { // rank 0 alone has the problem
		return reduce.Team{Reducer: reduce.Local{}}
	}
	return reduce.Team{Reducer: s.Ranks, Rank: s.Rank}
}

func (s *Study) logf(format string, args ...any) { s.Log(fmt.Sprintf(format, args...)) }

// solveQuietly is a risk-neutral solve without a log.
func (s *Study) solveQuietly(ranks solve.Ranks, p *model.Problem) (*solve.Result, error) {
	run := s.Run
	run.Ranks, run.Arena, run.Log = ranks, s.Arena.Child(), func(string) {}
	defer run.Arena.Release()
	return s.Plan.SolveOnce(run, p, s.Options, solve.Request{MaxIterations: s.MaxIterations})
}

func (s *Study) newEngine(p *model.Problem, offset float64, noun string) *batch.Engine {
	return batch.New(s.Arena, batch.Options{Tolerance: s.Tolerance, MaxIterations: s.MaxIterations, Presolve: s.Presolve,
		Maximize: p.Maximize, Offset: offset, Noun: noun})
}

// vectors returns count vectors of n numbers on the Go heap. It unwinds as memory.Make does.
func (s *Study) vectors(count, n int) [][]float64 {
	s.Arena.Require(8 * int64(count) * int64(n))
	all := make([][]float64, count)
	for k := range all {
		all[k] = make([]float64, n)
	}
	return all
}
