package presolve

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
	"cantle/core/model/planted"
)

func TestProblemsWithLinkingRowsAreRestored(t *testing.T) {
	var used [rules]int
	for seed := range uint64(80) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			spec := small(seed, 1+int(seed%3))
			spec.Features = spec.Features&^planted.UnevenProbabilities | planted.Linking
			in := planted.New(spec)
			for r, count := range solveThrough(t, in.Problem, in.Objective).Summary.counts {
				used[r] += count
			}
			if !reflect.DeepEqual(in, planted.New(spec)) {
				t.Error("the problem was modified")
			}
		})
	}
	for r, count := range used {
		if count == 0 {
			t.Errorf("no problem had %s", ruleNames[r])
		}
	}
}

func TestRestrictKeepsAnOptimum(t *testing.T) {
	for seed := range uint64(150) {
		spec := small(seed, int(seed%3))
		spec.Features = spec.Features&^planted.Scaled | planted.Linking.Subset(seed)
		in := planted.New(spec)
		d := mustReduce(t, in.Problem)

		s := d.Restrict(&model.Solution{X: in.Solution.X})
		if len(s.Y)+len(s.Z) > 0 {
			t.Errorf("seed %d: multipliers come from nowhere", seed)
		}
		if d.Summary.counts[dominatedColumns] == 0 { // that rule may choose another optimum
			gap := planted.Flatten(d.Problem).Objective(s.X) - in.Objective
			if err := planted.CheckFeasible(d.Problem, s.X, 1e-10); err != nil || !(math.Abs(gap) < 1e-10) {
				t.Errorf("seed %d, the planted x: %v, off by %g, after %s", seed, err, gap, d.Summary.Rules())
			}
		}

		// Restored multipliers press on no bound that was dropped, so they come back exactly.
		want := solveInterior(d.Problem, 1e-10)
		s = d.Restrict(d.Restore(want))
		near := func(u, v float64) bool { return math.Abs(u-v) <= 1e-8*(1+math.Abs(v)) }
		if !slices.EqualFunc(slices.Concat(s.X, s.Y, s.Z), slices.Concat(want.X, want.Y, want.Z), near) {
			t.Errorf("seed %d: the solution does not come back, after %s", seed, d.Summary.Rules())
		}
	}
}

// separated gives each scenario a base of its own, and moves the first stage's columns apart, so
// that scenarios touch different copies of them.
func separated(p *model.Problem) *model.Problem {
	q, n := *p, p.First.Columns()
	first := *p.First
	first.Cost, first.Lower, first.Upper = slices.Repeat(first.Cost, 2), slices.Repeat(first.Lower, 2), slices.Repeat(first.Upper, 2)
	shifted := func(a *sparse.Matrix, by int) *sparse.Matrix {
		places := make([]int32, n)
		for j := range places {
			places[j] = int32(by + j)
		}
		return a.Spread(places, 2*n, nil)
	}
	for j := range n { // the copies cost nothing, and have wider bounds unless they are fixed
		if first.Cost[n+j] = 0; first.Lower[j] < first.Upper[j] {
			first.Lower[n+j], first.Upper[n+j] = max(first.Lower[j]-1, -9), min(first.Upper[j]+1, 9)
		}
	}
	first.A, first.Q = shifted(first.A, 0), shifted(first.Q, 0)
	first.Q.Rows, q.First, q.Scenarios = 2*n, &first, nil
	for i := range p.Scenarios {
		b := *new(model.View).Of(&p.Scenarios[i])
		b.T = shifted(b.T, i%2*n)
		q.Scenarios = append(q.Scenarios, model.Scenario{Probability: p.Scenarios[i].Probability, Base: &b})
	}
	return &q
}

func TestBlocksOfOnePatternKeepOne(t *testing.T) {
	for seed := range sweep(60) {
		spec := small(seed, 4)
		spec.Bases, spec.Features = 1, spec.Features&^(planted.Scaled|planted.UnevenProbabilities)|planted.Linking.Subset(seed)
		p := separated(planted.New(spec).Problem)
		whole := solveInterior(p, 1e-9)
		if whole == nil {
			continue // the copies may leave it unbounded
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			d := solveThrough(t, p, planted.Flatten(p).Objective(whole.X))
			for _, s := range d.Problem.Scenarios {
				if spec.FirstRows == 0 && !s.Base.A.SamePattern(d.Problem.Scenarios[0].Base.A) {
					t.Errorf("the patterns differ after %s", d.Summary.Rules())
				}
			}
		})
	}
}

func TestBlocksMayDifferInTheEntriesOfAFixedColumn(t *testing.T) {
	for capacity, objective := range map[float64]float64{0: 15, 1: 1 + 3*2.5} {
		p := &model.Problem{First: block(0, cols{{1, capacity, capacity}})}
		for _, yield := range []float64{1, 2, 3, 4} {
			base := block(1, cols{{0, 0, inf}, {3, 0, inf}}, row{-inf, 1, 0, -yield, 0}, row{5, 1, 1, 0, 5})
			p.Scenarios = append(p.Scenarios, model.Scenario{Probability: 0.25, Base: base})
		}
		if d := solveThrough(t, p, objective); d.Problem.First.Columns() != 0 {
			t.Errorf("the column is left, after %s", d.Summary.Rules())
		}
	}
}
