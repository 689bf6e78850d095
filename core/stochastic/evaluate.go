package stochastic

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/sampling"
	"cantle/core/solve/batch"
)

// Origin says what some scenarios stand for.
type Origin struct {
	Whole  bool            // they are the distribution itself
	Design sampling.Design // or else a sample, of independent scenarios if nothing more is known
	Source Source          // from which that came; needed unless they are independent
}

// Evaluate finds the cost of the first stage x in each scenario of a stream, which has passed Separate. Scenarios of
// unequal probability are no sample.
func (s *Study) Evaluate(scenarios *model.Stream, origin Origin, x []float64) (*Report, error) {
	x, err := s.admit(scenarios.Problem, x)
	if err = s.Ranks.Agree(err); err != nil {
		return nil, err
	}
	r, err := s.evaluate(scenarios, x, false)
	if err != nil || !kernel.Finite(r.Mean) {
		return r.ended(err)
	}
	r.Objective = r.Mean + s.Weight*(r.CVaR-r.Mean)
	switch p := r.Series[Probabilities]; {
	case origin.Whole || slices.Min(p) != slices.Max(p):
		r.HalfWidth = 0
	case origin.Design.Independent():
		r.HalfWidth = r.spread()
	default:
		// Smaller samples of the same total size have a mean that varies no less.
		s.logf("%d more samples, for the interval", s.Replications)
		var spread *Report
		if spread, err = s.replicate(origin, forSpread, r.Scenarios, x); err == nil {
			r.HalfWidth, r.Iterations = spread.HalfWidth, r.Iterations+spread.Iterations
		}
	}
	return r.ended(err)
}

// spread returns the half-width of the mean of independent, equally likely scenarios, whatever their probabilities sum to.
func (r *Report) spread() float64 {
	_, halfWidth := interval(r.Series[Objectives], twoSided)
	return halfWidth * r.Series[Probabilities][0] * float64(r.Scenarios)
}

// admit checks a first stage, and returns a copy that is within its bounds.
func (s *Study) admit(p *model.Problem, x []float64) ([]float64, error) {
	b, allowed := p.First, max(roundedDecision, 100*s.Tolerance)
	if len(x) != b.Columns() {
		return nil, model.Invalid("the first stage has %d values, but the problem's has %d columns", len(x), b.Columns())
	}
	breaks := func(value, terms, lower, upper float64) bool {
		return !kernel.Finite(value) || max(lower-value, value-upper) > allowed*(1+terms)
	}
	inside := make([]float64, len(x))
	for j, value := range x {
		if breaks(value, math.Abs(value), b.Lower[j], b.Upper[j]) {
			return nil, model.Invalid("the first stage gives column %q the value %v, outside its bounds [%v, %v]", p.ColumnNames().At(j), value, b.Lower[j], b.Upper[j])
		}
		inside[j] = min(max(value, b.Lower[j]), b.Upper[j])
	}
	ax, terms := make([]float64, b.Rows()), make([]float64, b.Rows())
	b.A.AddProductAndMagnitude(x, ax, terms)
	for i, value := range ax {
		if breaks(value, terms[i], b.RowLower[i], b.RowUpper[i]) {
			return nil, model.Invalid("the first stage breaks its row %q: that comes to %v, outside [%v, %v]", p.RowNames().At(i), value, b.RowLower[i], b.RowUpper[i])
		}
	}
	return inside, nil
}

// ownCost returns cᵀx + ½xᵀQx, and adds its gradient to a vector unless that is nil.
func ownCost(b *model.Block, x, gradient []float64) float64 {
	cost := arrays.Dot(b.Cost, x)
	if b.Q.Entries() > 0 {
		qx := make([]float64, len(x))
		b.Q.AddSymmetricProduct(x, qx)
		if cost += arrays.Dot(qx, x) / 2; gradient != nil {
			arrays.Axpy(1, qx, gradient)
		}
	}
	if gradient != nil {
		arrays.Axpy(1, b.Cost, gradient)
	}
	return cost
}

// evaluate is Evaluate without the interval, for a first stage that is known to be sound. It returns a report even with an error.
func (s *Study) evaluate(scenarios *model.Stream, x []float64, quiet bool) (*Report, error) {
	r, team, sign := newReport(), s.team(), scenarios.Sign()
	before, total := team.Place(scenarios.Count)
	if total == 0 {
		return r, errNoScenarios
	}
	gradient := make([]float64, len(x))
	var names []string // of this rank's infeasible scenarios
	sweep := sweep{Study: s, engine: s.newEngine(scenarios.Problem, 0, "scenario"), stream: scenarios, x: x, quiet: quiet}
	defer sweep.engine.Close()
	sweep.visit = func(run *model.Problem, first, pieces int) (func(*batch.Outcome), func()) {
		sums := s.vectors(pieces, len(x))
		take := func(o *batch.Outcome) {
			if p, sum := run.Scenarios[o.Member].Probability, sums[o.Piece]; o.Solution != nil {
				for j := range sum {
					sum[j] -= p * o.T.Dot(j, o.Solution.Y)
				}
			}
		}
		return take, func() {
			for _, sum := range sums {
				arrays.Axpy(1, sum, gradient)
			}
			for i := range run.Scenarios {
				if sweep.statuses[first+i] != float64(model.Infeasible) {
					continue
				} else if run.ScenarioNames != nil {
					names = append(names, run.ScenarioNames[i])
				} else {
					names = append(names, strconv.Itoa(before+first+i))
				}
			}
		}
	}
	stop := sweep.run()
	if stop != nil && model.StopStatus(stop) == model.Unsolved {
		return r, stop
	}
	r.Decision, r.Scenarios, r.Iterations = x, total, sweep.iterations
	if err := s.collect(r, &sweep, names); err != nil || stop != nil {
		return r, cmp.Or(err, stop)
	}
	team.Sum(gradient)
	r.FirstCost = scenarios.Offset + ownCost(scenarios.First, x, gradient)
	err := team.Agree(s.describe(r, sign))
	if r.Mean = r.ExpectedCost; kernel.Finite(r.Mean) {
		r.Series[Subgradient] = gradient
	}
	r.Objective = r.Mean
	r.judge(sign)
	return r, err
}

var errNoScenarios = model.Invalid("the problem has no scenarios: this needs a two-stage problem")

// collect gives the report all ranks' scenarios.
func (s *Study) collect(r *Report, own *sweep, names []string) (err error) {
	var letters []float64
	for _, name := range names {
		for _, letter := range []byte(name + "\n") {
			letters = append(letters, float64(letter))
		}
	}
	for k, v := range [...][]float64{Objectives: own.objectives, Statuses: own.statuses, Probabilities: own.probabilities} {
		if r.Series[k], err = s.team().Join(s.Arena, v); err != nil {
			return err
		}
	}
	letters, err = s.team().Join(s.Arena, letters)
	text := make([]byte, len(letters))
	for k, letter := range letters {
		text[k] = byte(letter)
	}
	r.InfeasibleNames, r.InfeasibleScenarios = strings.TrimSuffix(string(text), "\n"), strings.Count(string(text), "\n")
	return err
}

// judge sets the status from those of the scenarios, and the mean of those that are feasible.
func (r *Report) judge(sign float64) {
	var sum, weight, total float64
	for k, p := range r.Series[Probabilities] {
		if total += p; p > 0 && r.Series[Objectives][k] != math.Inf(int(sign)) {
			sum, weight = sum+p*r.Series[Objectives][k], weight+p
		}
	}
	if r.FeasibleMean = r.Mean; r.InfeasibleScenarios > 0 {
		r.FeasibleMean = r.FirstCost + sum*total/weight
	}
	var count int
	if r.Status, count = worst(r.Series[Statuses]); r.Status == model.Optimal {
		return
	}
	r.Reason = fmt.Sprintf("%d of %d scenarios ended so", count, r.Scenarios)
	if r.Status == model.Infeasible {
		names := strings.SplitN(r.InfeasibleNames, "\n", namedInReason+1)
		if len(names) > namedInReason {
			names[namedInReason] = "..."
		}
		r.Reason = fmt.Sprintf("%d of %d scenarios are infeasible at this first stage: %s", count, r.Scenarios, strings.Join(names, ", "))
	}
}

// replicate estimates the mean cost of x, with its interval, from about so many fresh scenarios. Unless these
// are independent, they come as several samples that are.
func (s *Study) replicate(origin Origin, purpose, scenarios int, x []float64) (*Report, error) {
	samples := s.Replications
	if origin.Design.Independent() {
		samples = 1
	}
	all := newReport()
	var estimates []float64
	for number := range samples {
		var r *Report
		err := s.withSample(origin.Source, origin.Design.Replicate(purpose, number, task.Pieces(scenarios, samples)), func(sample *model.Stream) (err error) {
			r, err = s.evaluate(sample, x, true)
			return err
		})
		if err != nil {
			return nil, err
		}
		all.InfeasibleScenarios, all.Scenarios = all.InfeasibleScenarios+r.InfeasibleScenarios, all.Scenarios+r.Scenarios
		all.absorb("an evaluation", r.Status, r.Iterations)
		if estimates = append(estimates, r.Mean); samples == 1 {
			all.HalfWidth = r.spread()
		}
	}
	mean, halfWidth := interval(estimates, twoSided)
	if all.Mean = mean; samples > 1 {
		all.HalfWidth = halfWidth
	}
	return all, nil
}

// withSample calls use with a sample, which lasts until that returns.
func (s *Study) withSample(source Source, design sampling.Design, use func(*model.Stream) error) error {
	arena := s.Arena.Child()
	defer arena.Release()
	sample, err := source(arena, design)
	if err = s.Ranks.Agree(err); err != nil {
		return err
	}
	return use(sample)
}
