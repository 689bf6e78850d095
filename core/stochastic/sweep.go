package stochastic

import (
	"math"
	"time"

	"cantle/core/machine/arrays"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/core/solve/batch"
)

// sweep takes a stream through the batch engine, a run at a time.
type sweep struct {
	*Study
	engine *batch.Engine
	stream *model.Stream
	x      []float64 // the first stage, or nil
	quiet  bool
	// visit, if not nil, is given each run before it is solved. It returns what takes its outcomes, side by side by
	// piece, and what follows them. Either may be nil.
	visit func(run *model.Problem, first, pieces int) (take func(*batch.Outcome), done func())

	// Of this rank's members. The objective of one without a solution is infinite or NaN.
	objectives, statuses, probabilities []float64
	iterations, alone                   int
}

// run is collective. After a stop, whose cause it returns, the members that it has not reached are Unsolved.
func (s *sweep) run() error {
	team, count := s.team(), s.stream.Count
	before, total := team.Place(count)
	err := reduce.Try(team, func() error {
		v := s.vectors(3, count)
		s.objectives, s.statuses, s.probabilities = arrays.Fill(v[0], math.NaN()), v[1], v[2]
		return nil
	})
	length := min(longestRun, max(runChanges/(s.stream.Width+1), 1))
	for lo, done := 0, 0; err == nil && done < total; {
		hi := min(lo+length, count)
		if err = reduce.Try(team, func() error { return s.solve(lo, hi, before) }); err == nil {
			_, done = team.Place(hi)
			s.report(done, total)
		}
		lo = hi
	}
	return err
}

func (s *sweep) solve(lo, hi, before int) error {
	if lo == hi {
		return s.Worker.Err()
	}
	arena := s.Arena.Child()
	defer arena.Release()
	run, err := s.stream.Draw(arena, lo, hi)
	if err != nil {
		return err
	}
	b, err := s.engine.Prepare(s.Worker, run.Scenarios)
	if err != nil {
		return err
	}
	if b.First = before + lo; lo == 0 && !s.quiet {
		s.logf("batch: %s", b.Describe())
	}
	for i := range run.Scenarios {
		s.probabilities[lo+i] = run.Scenarios[i].Probability
	}
	var take func(*batch.Outcome)
	var done func()
	if s.visit != nil {
		take, done = s.visit(run, lo, b.Pieces())
	}
	work := make([]struct{ iterations, alone int }, b.Pieces())
	err = b.Solve(s.Worker, s.x, func(o *batch.Outcome) {
		s.statuses[lo+o.Member], s.objectives[lo+o.Member] = float64(o.Status), objectiveOf(run.Sign(), o.Status, o.Measures, o.Solution)
		if work[o.Piece].iterations += o.Iterations; !o.InLanes {
			work[o.Piece].alone++
		}
		if take != nil {
			take(o)
		}
	})
	for _, piece := range work {
		s.iterations, s.alone = s.iterations+piece.iterations, s.alone+piece.alone
	}
	if done != nil {
		done()
	}
	return err
}

// Separate refuses a problem whose scenarios cannot be solved one by one.
func Separate(p *model.Problem) error {
	if p.Linked() {
		return model.Invalid("the scenarios share linking rows, so they have no costs of their own at a given first stage")
	}
	return nil
}

// objectiveOf returns the optimal value that a solve has found: infinite if there is none, and NaN if it has failed.
func objectiveOf(sign float64, status model.Status, m model.Measures, point *model.Solution) float64 {
	switch {
	case status == model.Infeasible:
		return math.Inf(int(sign))
	case status == model.Unbounded:
		return math.Inf(-int(sign))
	case point != nil && (status == model.Optimal || status == model.Inaccurate):
		return m.Objective
	}
	return math.NaN()
}

func (s *sweep) report(done, total int) {
	s.Progress(solve.Iteration{Number: done, Measures: model.Unmeasured()})
	switch now := time.Now(); {
	case done == total && !s.quiet:
		s.logf("solved %d %ss; of this rank's, %d needed an ordinary solve", total, s.engine.Noun, s.alone)
	case s.logged.IsZero():
		s.logged = now
	case done < total && now.Sub(s.logged) >= logInterval:
		s.logged = now
		s.logf("solved %d of %d %ss", done, total, s.engine.Noun)
	}
}

// severity lists the statuses of members from the one that says most about all of them.
var severity = []model.Status{model.Infeasible, model.NumericalError, model.IterationLimit, model.Unsolved, model.Unbounded, model.Inaccurate}

// worst returns the status that stands for those of many members, and how many have it.
func worst(statuses []float64) (model.Status, int) {
	counts := map[float64]int{}
	for _, status := range statuses {
		if status != float64(model.Optimal) {
			counts[status]++
		}
	}
	for _, status := range severity {
		if n := counts[float64(status)]; n > 0 {
			return status, n
		}
	}
	return model.Optimal, len(statuses)
}
