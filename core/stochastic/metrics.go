package stochastic

import (
	"errors"
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/solve"
)

// Metrics finds what the uncertainty is worth (Birge and Louveaux 2011, chapter 4), for a problem that has passed Separate.
func (s *Study) Metrics(p *model.Problem) (*Report, error) {
	r := newReport()
	if _, r.Scenarios = s.team().Place(len(p.Scenarios)); r.Scenarios == 0 {
		return nil, errNoScenarios
	}
	return r.ended(s.metrics(r, p))
}

func (s *Study) metrics(r *Report, p *model.Problem) error {
	sign, total := p.Sign(), s.totalProbability(p)
	if total == 0 {
		return errNoProbability
	}
	solved, err := s.solveQuietly(s.Ranks, p)
	if err != nil {
		return err
	}
	r.Recourse = objectiveOf(sign, solved.Status, solved.Measures, solved.Solution)
	if !r.absorb("the recourse problem", solved.Status, solved.Iterations) {
		return nil
	}
	r.Objective, r.Decision = r.Recourse, slices.Clone(solved.Solution.X[:p.First.Columns()])
	s.logf("recourse problem: %.10g", r.Recourse)

	if err := s.waitAndSee(r, p, total); err != nil {
		return err
	}
	r.EVPI = s.advantage(sign, r.WaitAndSee, r.Recourse)
	s.logf("wait and see: %.10g", r.WaitAndSee)

	if err := s.meanValue(r, p, total); err != nil {
		return err
	}
	r.VSS = s.advantage(sign, r.Recourse, r.EEV)
	s.logf("mean-value problem: %.10g; its decision: %.10g", r.ExpectedValue, r.EEV)
	return nil
}

var errNoProbability = model.Invalid("the scenarios' probabilities are all zero")

func (s *Study) totalProbability(p *model.Problem) float64 {
	total := []float64{0}
	for i := range p.Scenarios {
		total[0] += p.Scenarios[i].Probability
	}
	s.team().Sum(total)
	return total[0]
}

// advantage returns how much better one cost is than another that cannot be better, but for the error of the solves.
func (s *Study) advantage(sign, better, worse float64) float64 {
	gain := sign * (worse - better)
	if gain < 0 && gain > -100*s.Tolerance*(1+math.Abs(worse)) {
		return 0
	}
	return gain
}

// settle is absorb for a step in which an infinite cost is an answer too.
func (r *Report) settle(step string, status model.Status, iterations int) {
	if status == model.Infeasible || status == model.Unbounded {
		status = model.Optimal
	}
	r.absorb(step, status, iterations)
}

// waitAndSee gives each scenario a first stage of its own, and the weight of all scenarios.
func (s *Study) waitAndSee(r *Report, p *model.Problem, total float64) error {
	joined, stream := map[*model.Block]*joinedBlock{}, p.Stream()
	for i := range p.Scenarios {
		stream.Width = max(stream.Width, len(p.Scenarios[i].Changes))
	}
	stream.Draw = func(arena *memory.Arena, lo, hi int) (*model.Problem, error) {
		run, store := *stream.Problem, model.ChangeStore{Arena: arena}
		var changes []model.Change
		for _, scenario := range p.Scenarios[lo:hi] {
			if joined[scenario.Base] == nil {
				joined[scenario.Base] = join(s.Arena, p.First, scenario.Base, total)
			}
			j := joined[scenario.Base]
			changes = changes[:0]
			for _, c := range scenario.Changes {
				changes = append(changes, j.translate(c))
			}
			run.Scenarios = append(run.Scenarios, model.Scenario{Probability: scenario.Probability / total, Base: j.Block, Changes: store.Keep(changes)})
		}
		return &run, nil
	}
	sweep := sweep{Study: s, engine: s.newEngine(p, p.Offset, "scenario"), stream: stream, quiet: true}
	defer sweep.engine.Close()
	all := newReport()
	if err := sweep.run(); err != nil {
		return err
	} else if err := s.collect(all, &sweep, nil); err != nil {
		return err
	}
	status, _ := worst(all.Series[Statuses])
	r.settle("a scenario with its own first stage", status, sweep.iterations)
	r.WaitAndSee = expectation(p.Sign(), all.Series[Objectives], all.Series[Probabilities])
	return nil
}

// joinedBlock is a first stage and a scenario as one block, in which the scenario's objective has a weight.
type joinedBlock struct {
	*model.Block
	weight float64
	shift  [model.Fields]int32 // of each of the scenario's arrays but T
	placeT []int32
}

// join unwinds as memory.Make does.
func join(arena *memory.Arena, first, b *model.Block, weight float64) *joinedBlock {
	n0, m0, n, m := first.Columns(), first.Rows(), b.Columns(), b.Rows()
	arena.Require(bytesPerElement * int64(n0+m0+n+m+first.A.Entries()+first.Q.Entries()+b.A.Entries()+b.T.Entries()+b.Q.Entries()))
	var a, q sparse.Triplets
	place(&a, first.A, 0, 0, 1)
	place(&a, b.T, m0, 0, 1)
	place(&a, b.A, m0, n0, 1)
	place(&q, first.Q, 0, 0, 1)
	place(&q, b.Q, n0, n0, weight)
	j := &joinedBlock{weight: weight, Block: &model.Block{
		Cost: slices.Concat(first.Cost, scaled(weight, b.Cost)), Lower: slices.Concat(first.Lower, b.Lower), Upper: slices.Concat(first.Upper, b.Upper),
		RowLower: slices.Concat(first.RowLower, b.RowLower), RowUpper: slices.Concat(first.RowUpper, b.RowUpper),
		Q: q.Matrix(n0+n, n0+n), A: a.Matrix(m0+m, n0+n), T: sparse.Zero(m0+m, 0)}}
	for f := model.Cost; f <= model.AValue; f++ {
		j.shift[f] = int32(len(j.Array(f)) - len(b.Array(f)))
	}
	for column := range n0 {
		for k := b.T.Start[column]; k < b.T.Start[column+1]; k++ {
			j.placeT = append(j.placeT, int32(first.A.Start[column+1]+k))
		}
	}
	return j
}

// bytesPerElement covers a number of a block that is built from triplets.
const bytesPerElement = 64

func (j *joinedBlock) translate(c model.Change) model.Change {
	switch c.Field {
	case model.TValue:
		return model.Change{Field: model.AValue, Index: j.placeT[c.Index], Value: c.Value}
	case model.Cost, model.QValue:
		c.Value *= j.weight
	}
	c.Index += j.shift[c.Field]
	return c
}

func place(entries *sparse.Triplets, a *sparse.Matrix, top, left int, factor float64) {
	for j := range a.Cols {
		rows, values := a.Column(j)
		for k, i := range rows {
			entries.Add(top+int(i), left+j, factor*values[k])
		}
	}
}

func scaled(factor float64, v []float64) []float64 {
	product := make([]float64, len(v))
	arrays.Axpy(factor, v, product)
	return product
}

// meanValue solves the problem whose one scenario has the mean of each number, and evaluates its decision.
func (s *Study) meanValue(r *Report, p *model.Problem, total float64) error {
	arena := s.Arena.Child()
	defer arena.Release()
	base, unified, err := p.Unified(s.Worker, arena, s.team())
	if errors.Is(err, model.ErrInvalid) {
		r.Reason = "there is no mean-value problem: " + err.Error()
		return nil
	} else if err != nil {
		return err
	}
	mean := *p
	mean.Scenarios, mean.ScenarioNames = []model.Scenario{{Probability: total, Base: base, Changes: s.meanChanges(base, unified, total)}}, nil
	// Rank 0 decides for all, since the decision may not be unique.
	found := make([]float64, 3+p.First.Columns())
	err = reduce.Try(s.Ranks, func() error {
		if !s.Ranks.Leads() {
			return nil
		}
		solved, err := s.solveQuietly(solve.Alone{}, &mean)
		if err != nil {
			return err
		}
		found[0], found[1], found[2] = float64(solved.Status), float64(solved.Iterations), objectiveOf(p.Sign(), solved.Status, solved.Measures, solved.Solution)
		if solved.Solution != nil {
			copy(found[3:], solved.Solution.X)
		}
		return nil
	})
	if err != nil {
		return err
	}
	reduce.Lead(s.Ranks, found)
	status := model.Status(found[0])
	r.settle("the mean-value problem", status, int(found[1]))
	if r.ExpectedValue = found[2]; status == model.Infeasible || status == model.Unbounded {
		r.EEV, r.Reason = math.Inf(int(p.Sign())), "the mean-value problem is "+status.String()+", and so has no decision"
	}
	if !kernel.Finite(r.ExpectedValue) {
		return nil
	}
	priced, err := s.evaluate(p.Stream(), found[3:], true)
	if err != nil {
		return err
	}
	r.settle("the evaluation of the mean-value decision", priced.Status, priced.Iterations)
	r.EEV, r.InfeasibleScenarios, r.InfeasibleNames = priced.Mean, priced.InfeasibleScenarios, priced.InfeasibleNames
	if priced.Status == model.Infeasible {
		r.Reason = "for the mean-value decision, " + priced.Reason
	}
	return nil
}

// meanChanges returns the changes that give base the mean of each number that some scenario of p changes.
func (s *Study) meanChanges(base *model.Block, p *model.Problem, total float64) (changes []model.Change) {
	const sum, weight, count = 0, 1, 2 // over the scenarios that change an element
	var tallies [model.Fields][]float64
	for f := range tallies {
		tallies[f] = make([]float64, 3*len(base.Array(model.Field(f))))
	}
	likely := 0
	for _, scenario := range p.Scenarios {
		if scenario.Probability == 0 {
			continue
		}
		likely++
		for _, c := range scenario.Changes {
			t := tallies[c.Field][3*c.Index:]
			t[sum], t[weight], t[count] = t[sum]+scenario.Probability*c.Value, t[weight]+scenario.Probability, t[count]+1
		}
	}
	_, likely = s.team().Place(likely)
	for f, t := range tallies {
		s.team().Sum(t)
		for k, value := range base.Array(model.Field(f)) {
			if t := t[3*k:]; t[count] > 0 {
				if t[count] < float64(likely) {
					t[sum] += max(total-t[weight], math.SmallestNonzeroFloat64) * value // an infinite bound stays so
				}
				changes = append(changes, model.Change{Field: model.Field(f), Index: int32(k), Value: t[sum] / total})
			}
		}
	}
	return changes
}
