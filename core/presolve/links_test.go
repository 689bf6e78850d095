package presolve

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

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
