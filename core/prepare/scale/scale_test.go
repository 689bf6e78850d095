package scale

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

func spec(seed uint64) planted.Spec {
	n := int(seed)
	some := planted.Awkward | planted.Quadratic | planted.Maximize | planted.Random | planted.UnevenProbabilities | planted.Linking
	return planted.Spec{Seed: seed, Features: planted.Scaled | some.Subset(seed), Rows: 1 + n%6, Columns: 1 + n%9,
		Scenarios: n % 7, Bases: n % 3, FirstRows: n % 4, FirstColumns: n % 5}
}

func mustScale(t *testing.T, w *task.Worker, method Method, p *model.Problem) *Scaled {
	t.Helper()
	s, err := method.Scale(w, nil, reduce.Local{}, p)
	if err == nil {
		err = s.Validate()
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAnOptimumMapsToAnOptimum(t *testing.T) {
	for seed := range uint64(200) {
		in := planted.New(spec(seed))
		s := mustScale(t, task.Serial(), Method(seed/7%2), in.Problem)
		ones := func(like []float64) []float64 { return slices.Repeat([]float64{1}, len(like)) }
		want := in.Solution
		unit, point := &model.Solution{X: ones(want.X), Y: ones(want.Y), Z: ones(want.Z)}, want.Clone()
		s.Restore(unit)
		for k, v := range [][]float64{point.X, point.Y, point.Z} {
			for i := range v {
				v[i] /= [][]float64{unit.X, unit.Y, unit.Z}[k][i]
			}
		}
		if err := planted.CheckOptimal(s.Problem, point, 1e-9); err != nil || s.Maximize {
			t.Errorf("seed %d: %v", seed, err)
		}
		if s.Restore(point); !reflect.DeepEqual(point, want) {
			t.Errorf("seed %d: scaling rounds", seed)
		}
		if len(s.Classes()) != len(in.Problem.Classes()) || !reflect.DeepEqual(in, planted.New(spec(seed))) {
			t.Errorf("seed %d: the classes or the original changed", seed)
		}
	}
}

// The planted entries are near 1 before rows and columns are each scaled by up to 1e±4.
func TestWildUnitsAreUndone(t *testing.T) {
	p := planted.New(planted.Spec{Features: planted.Scaled | planted.Linking, Rows: 12, Columns: 20,
		Scenarios: 4, Bases: 2, FirstRows: 4, FirstColumns: 8, LinkingRows: 6}).Problem
	for part := range mustScale(t, task.Serial(), Geometric, p).Parts {
		for _, f := range []model.Field{model.AValue, model.TValue, model.FValue} {
			for _, value := range part.Array(f) {
				if size := math.Abs(value); size > 8 || size < 1.0/256 {
					t.Errorf("%v has %g in scenario %d", f, value, part.Scenario)
				}
			}
		}
	}
}

func TestWeights(t *testing.T) {
	probabilities := func(features planted.Feature, linkingRows int) (given, scaled []float64) {
		p := planted.New(planted.Spec{Features: features | planted.UnevenProbabilities, LinkingRows: linkingRows, Rows: 3, Columns: 4, Scenarios: 3}).Problem
		for i, s := range mustScale(t, task.Serial(), Geometric, p).Scenarios {
			given, scaled = append(given, p.Scenarios[i].Probability), append(scaled, s.Probability)
		}
		return given, scaled
	}
	if given, scaled := probabilities(planted.Linking, 1); !slices.Equal(given, scaled) {
		t.Errorf("an expected-value row turns %v into %v", given, scaled)
	}
	if given, scaled := probabilities(planted.Linking, 2); !slices.Equal(scaled, slices.Repeat(given[:1], 3)) {
		t.Errorf("a budget row turns %v into %v", given, scaled)
	}

	p := planted.New(planted.Spec{Features: planted.Quadratic, Rows: 3, Columns: 4, Scenarios: 2}).Problem
	p.Scenarios[1].Probability = 0
	s := mustScale(t, task.Serial(), Geometric, p).Scenarios[1]
	b := new(model.View).Of(&s)
	if s.Probability != 1 || slices.ContainsFunc(slices.Concat(b.Cost, b.Q.Value), func(v float64) bool { return v != 0 }) {
		t.Errorf("a scenario without probability gets the weight %v and the costs %v", s.Probability, b.Cost)
	}
}

func TestLogarithms(t *testing.T) {
	for value := 1e-300; value < 1e300; value *= 1.37 {
		if got := float64(log2(-value)) / one; math.Abs(got-math.Log2(value)) > 2.0/one {
			t.Fatalf("log₂ %g is not %g", value, got)
		}
	}
}

func TestThreadCountChangesNoBit(t *testing.T) {
	sameOnAllThreads(t, planted.New(planted.Spec{Features: planted.Scaled | planted.Linking | planted.Random, Rows: 9, Columns: 14,
		Scenarios: 90, Bases: 30, FirstRows: 5, FirstColumns: 9}).Problem)
	large := planted.New(planted.Spec{Features: planted.Scaled, Rows: 25_000, Columns: 50_000}).Problem
	if large.First.A.Entries() < 3*taskEntries {
		t.Fatalf("%d entries are too few for several tasks", large.First.A.Entries())
	}
	sameOnAllThreads(t, large)
}

func sameOnAllThreads(t *testing.T, p *model.Problem) {
	want := mustScale(t, task.Serial(), Geometric, p)
	for _, threads := range []int{2, 5} {
		pool := task.NewPool(threads)
		if !reflect.DeepEqual(mustScale(t, pool.Main(), Geometric, p).Problem, want.Problem) {
			t.Errorf("%d threads scale differently", threads)
		}
		pool.Close()
	}
}
