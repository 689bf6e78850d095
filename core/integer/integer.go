// Package integer solves problems with integer columns by branch and bound (Land and Doig 1960), as a client of the plan.
//
// A node is a box of the integer columns. Its rows tighten it (domain.go), the interior-point method solves its
// relaxation (relax.go), and whatever multipliers that leaves give a bound (bound.go). The tree (tree.go) divides boxes
// by pseudocosts (branch.go). Every solution, from the tree or a heuristic (heuristics.go), is that of the problem with
// its integers fixed (incumbent.go). The root gets cuts (cuts.go, separate.go), and scenarios with integer columns
// get trees of their own (scenarios.go).
//
// A loss is an objective with the sign that makes it one to minimise. Every rank walks the same tree, and holds only its
// own scenarios. Effort is counted in iterations and never in seconds, so that a search repeats itself.
package integer

import (
	"errors"
	"fmt"
	"math"
	"time"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/solve"
)

// Goal says when a search may end.
type Goal struct {
	Gap, AbsoluteGap float64 // either suffices
	MaxNodes         int     // 0 for no limit
}

// Proof is what a search knows of the optimum, beside its solution.
type Proof struct {
	Bound       float64 // no solution has a better objective
	RelativeGap float64 // |objective − Bound| / |objective|
	Nodes       int
}

// NoProof returns the proof of no search.
func NoProof() Proof { return Proof{Bound: math.NaN(), RelativeGap: math.NaN()} }

// Solver is what a search may use, and the choices that hold for it.
type Solver struct {
	solve.Run
	solve.Options
	Goal
	Rank int

	ceiling *float64 // if not nil, a loss from which solutions are of no use
}

// search is one run of a Solver.
type search struct {
	Solver
	request solve.Request
	problem *model.Problem
	*columns
	relaxation
	incumbent
	pseudocosts
	effort
	independence
	main *tree

	iterations    int
	history       []solve.Iteration
	began, logged time.Time
}

// limit ends a search as IterationLimit, and is the reason.
type limit string

func (l limit) Error() string { return string(l) }

// Solve searches p. The request's limit on iterations is for each relaxation, and of its start only the integer columns
// count. It is collective. A limit or a stop is a status, which comes with the best solution and the bound.
func (v Solver) Solve(p *model.Problem, request solve.Request) (*solve.Result, Proof, error) {
	switch {
	case v.Method == solve.Newton || reduce.Any(v.Ranks, p.Share != model.Whole):
		return nil, NoProof(), model.Invalid("the Newton method, which shares of columns or rows need too, cannot solve a problem with integer columns")
	case reduce.Any(v.Ranks, v.Nearest != nil):
		return nil, NoProof(), model.Invalid("projections are for LPs, and this problem has integer columns")
	}
	v.Arena = v.Arena.Child()
	defer v.Arena.Release()
	if !v.Scatter {
		return v.search(p, request)
	}
	whole := *p
	whole.Blocks, v.Scatter = nil, false
	deal, err := v.Ranks.Deal(v.Arena, &whole, true)
	if err != nil {
		return nil, NoProof(), err
	}
	request.Start = deal.Restrict(request.Start)
	r, proof, err := v.search(deal.Own(), request)
	if err == nil {
		r.Solution, r.Ray = deal.Gather(r.Solution), deal.Gather(r.Ray)
	}
	return r, proof, err
}

func (v Solver) search(p *model.Problem, request solve.Request) (*solve.Result, Proof, error) {
	v.Arena = v.Arena.Child()
	defer v.Arena.Release()
	s := &search{Solver: v, request: request, problem: p, began: time.Now(), main: newTree(), incumbent: newIncumbent()}
	defer s.closePlans()
	r, err := s.conclude(s.run())
	if err != nil {
		return nil, NoProof(), err
	}
	r.Iterations, r.History = s.iterations, s.history
	proof := Proof{p.Sign() * s.bound(), s.gap(), s.main.nodes}
	if r.Status == model.Unbounded {
		proof.RelativeGap = math.Inf(1)
	}
	s.logf("%s after %d nodes and %d iterations: objective %.10g, bound %.10g, gap %.3g%%",
		r.Status, proof.Nodes, r.Iterations, r.Measures.Objective, proof.Bound, 100*proof.RelativeGap)
	if r.Reason != "" {
		s.Log(r.Reason)
	}
	return r, proof, nil
}

func (s *search) run() (err error) {
	if s.columns, err = newColumns(s.Solver, s.problem); err != nil {
		return err
	}
	s.pseudocosts, s.independence = newPseudocosts(s.count()), newIndependence(s.columns, s.problem)
	s.logf("branch and bound: %d integer columns, %d of them in the first stage; threads %d, ranks %d", s.count(), s.leading, s.Worker.Threads(), s.Ranks.Size())
	s.Log("   nodes     open        objective            bound       gap  iterations  seconds")
	if !s.start() {
		s.main.clear()
		return nil
	} else if err := s.useStart(); err != nil {
		return err
	}
	return s.explore(s.main)
}

// conclude turns the end of the search into a result.
func (s *search) conclude(err error) (*solve.Result, error) {
	r := &solve.Result{Solution: s.solution, Measures: s.measures, Method: s.method, Blocks: s.blocks, Warning: s.warning}
	if r.Method == "" {
		r.Method = s.Method
	}
	s.record("")
	reached, limited := errors.AsType[limit](err)
	_, exhausted := errors.AsType[*memory.LimitError](err)
	switch stop := model.StopStatus(err); {
	case errors.Is(err, errUnbounded):
		return s.concludeUnbounded(r)
	case err != nil && stop == model.Unsolved && !limited && !(exhausted && s.solution != nil):
		return nil, err
	case s.solution != nil && s.bound() >= s.cutoff():
		r.Status = model.Optimal
	case stop != model.Unsolved:
		r.Status = stop
	case limited:
		r.Status, r.Reason = model.IterationLimit, string(reached)
	case exhausted:
		r.Status, r.Reason = model.IterationLimit, "the search ran out of memory: "+err.Error()
	case math.IsInf(s.bound(), 1):
		return s.concludeInfeasible(r)
	default:
		r.Status, r.Reason = model.NumericalError, "some relaxations could not be solved, so the gap stays open"
	}
	return r, nil
}

// concludeInfeasible adds a ray, if the relaxation has one under the user's own bounds.
func (s *search) concludeInfeasible(r *solve.Result) (*solve.Result, error) {
	r.Status, r.Reason = model.Infeasible, "no feasible point has whole values in the integer columns"
	if s.main.nodes > 1 {
		return r, nil
	}
	relaxed, err := s.solveAfresh(s.problem, solve.Request{})
	if err == nil && relaxed.Status == model.Infeasible {
		return relaxed, nil
	} else if model.StopStatus(err) != model.Unsolved {
		err = nil
	}
	return r, err
}

// concludeUnbounded looks for any solution. With rational data, a problem whose relaxation is unbounded is
// either unbounded or infeasible (Meyer 1974).
func (s *search) concludeUnbounded(r *solve.Result) (*solve.Result, error) {
	if s.solution == nil {
		s.Log("the relaxation is unbounded: looking for any solution")
		var costless *model.Problem
		if err := reduce.Try(s.Ranks, func() (err error) {
			costless, err = s.problem.Revised(s.Worker, s.Arena, func(f model.Field, _ int, value float64) float64 {
				return value * reduce.Indicator(f != model.Cost)
			})
			return err
		}); err != nil {
			return nil, err
		}
		v := s.Solver
		v.ceiling, v.AbsoluteGap, v.Log, v.Progress = nil, math.Inf(1), func(string) {}, func(solve.Iteration) { s.Progress(s.state()) }
		found, proof, err := v.search(costless, solve.Request{MaxIterations: s.request.MaxIterations})
		if err != nil {
			return nil, err
		}
		if s.main.nodes, s.iterations = proof.Nodes, s.iterations+found.Iterations; found.Status != model.Optimal {
			if found.Status == model.Infeasible {
				s.main.clear()
			}
			return found, nil
		}
		r.Solution, r.Measures = found.Solution, s.problem.Measure(s.Worker, s.Ranks, found.Solution)
	}
	r.Status, r.Ray = model.Unbounded, s.ray
	return r, nil
}

// bound returns the least loss that a solution may have.
func (s *search) bound() float64 { return min(s.main.bound(), s.loss) }

func (s *search) gap() float64 {
	if s.solution == nil {
		return math.Inf(1)
	} else if distance := s.loss - s.bound(); distance > 0 {
		return distance / math.Abs(s.loss)
	}
	return 0
}

func (s *search) logf(format string, args ...any) { s.Log(fmt.Sprintf(format, args...)) }

func (s *search) state() solve.Iteration {
	i := solve.Iteration{Number: s.main.nodes, Measures: s.measures}
	i.DualObjective, i.Gap = s.problem.Sign()*s.bound(), s.gap()
	return i
}

// record adds the state to the history and to the log.
func (s *search) record(remark string) {
	s.history = append(s.history, s.state())
	s.logState(remark)
}

func (s *search) logState(remark string) {
	i := s.state()
	s.logged = time.Now()
	s.logf("%8d %8d %16.9e %16.9e %8.3g%% %11d %8.2f%s", i.Number, len(s.main.open), i.Objective, i.DualObjective, 100*i.Gap,
		s.iterations, s.logged.Sub(s.began).Seconds(), remark)
	s.Progress(i)
}
