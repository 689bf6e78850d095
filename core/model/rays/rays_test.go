package rays

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

var inf = math.Inf(1)

func scalar(value float64) *sparse.Matrix {
	return &sparse.Matrix{Rows: 1, Cols: 1, Start: []int{0, 1}, Index: []int32{0}, Value: []float64{value}}
}

// budget is: minimise −x₁ − x₂ subject to xᵢ ≥ 1 in each scenario, and x₁ + x₂ ≤ limit, with x free.
func budget(limit float64) *model.Problem {
	base := &model.Block{Cost: []float64{-2}, Lower: []float64{-inf}, Upper: []float64{inf}, RowLower: []float64{1}, RowUpper: []float64{inf},
		Q: sparse.Zero(1, 1), A: scalar(1), T: sparse.Zero(1, 0), F: scalar(1)}
	first := &model.Block{RowLower: []float64{-inf}, RowUpper: []float64{limit}, Q: sparse.Zero(0, 0), A: sparse.Zero(1, 0), T: sparse.Zero(1, 0)}
	return &model.Problem{First: first, Scenarios: []model.Scenario{{Probability: 0.5, Base: base}, {Probability: 0.5, Base: base}}}
}

func TestOnlyTrueMultipliersProveInfeasibility(t *testing.T) {
	for _, c := range []struct {
		name   string
		limit  float64
		y      []float64
		proves bool
	}{
		{"true", 1.5, []float64{-3, 3, 3}, true},
		{"feasible", 3, []float64{-1, 1, 1}, false},
		{"just feasible", 2, []float64{-1, 1, 1}, false},
		{"infeasible by rounding", 2 - 1e-14, []float64{-1, 1, 1}, false},
		{"without the linking row", 1.5, []float64{0, 1, 1}, false},
		{"on an absent bound", inf, []float64{-1, 1, 1}, false},
		{"unbalanced", 1.5, []float64{-1, 1, 1 + 1e-6}, false},
		{"reversed", 1.5, []float64{1, -1, -1}, false},
		{"zero", 1.5, []float64{0, 0, 0}, false},
		{"NaN", 1.5, []float64{-1, 1, math.NaN()}, false},
		{"infinite", 1.5, []float64{-inf, inf, inf}, false},
	} {
		ray := &model.Solution{Y: c.y, Z: make([]float64, 2)}
		if Infeasible(reduce.Local{}, budget(c.limit), ray) != c.proves {
			t.Errorf("%s: want %v", c.name, c.proves)
		} else if c.proves && !slices.Equal(ray.Y, []float64{-2, 2, 2}) {
			t.Errorf("%s: %v does not gain 1", c.name, ray.Y)
		}
	}
}

func TestOnlyTrueDirectionsProveUnboundedness(t *testing.T) {
	curved, maximised, balanced := budget(inf), budget(inf), budget(5)
	curved.Scenarios[0].Base.Q, maximised.Maximize = scalar(1e-3), true
	balanced.Scenarios[1].Changes = []model.Change{{Field: model.FValue, Value: -1}}
	for _, c := range []struct {
		name   string
		p      *model.Problem
		d      []float64
		proves bool
	}{
		{"true", budget(inf), []float64{3, 1}, true},
		{"balanced in the linking row", balanced, []float64{1, 1}, true},
		{"unbalanced there", balanced, []float64{1 + 1e-6, 1}, false},
		{"over budget", budget(5), []float64{1, 1}, false},
		{"out of a scenario's row", budget(inf), []float64{3, -1}, false},
		{"curved", curved, []float64{1, 1}, false},
		{"uphill", maximised, []float64{1, 1}, false},
		{"zero", budget(inf), []float64{0, 0}, false},
		{"NaN", budget(inf), []float64{1, math.NaN()}, false},
	} {
		if Unbounded(reduce.Local{}, c.p, &model.Solution{X: c.d}) != c.proves {
			t.Errorf("%s: want %v", c.name, c.proves)
		} else if c.proves && c.d[0]+c.d[1] != 1 {
			t.Errorf("%s: %v does not gain 1", c.name, c.d)
		}
	}
}

func instance(seed uint64) *planted.Instance {
	n := int(seed)
	features := planted.Awkward | planted.Quadratic | planted.Random | planted.Linking
	return planted.New(planted.Spec{Seed: seed, Features: features.Subset(seed), Rows: 1 + n%5, Columns: 1 + n%7,
		Scenarios: n % 4, Bases: n % 3, FirstRows: n % 3, FirstColumns: n % 5})
}

func TestASolvableProblemHasNoRay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(300) {
		in := instance(seed)
		for try := range 10 {
			ray := in.Solution.Clone()
			for _, v := range [][]float64{ray.X, ray.Y} {
				for k := 0; try > 0 && k < len(v); k++ {
					v[k] = float64(random.IntN(3) - 1)
				}
			}
			if Infeasible(reduce.Local{}, in.Problem, ray) || Unbounded(reduce.Local{}, in.Problem, ray) {
				t.Fatalf("seed %d, try %d", seed, try)
			}
		}
	}
}

// widen puts a point of p into an auxiliary problem, with zeros in what that adds.
func widen(p, auxiliary *model.Problem, s *model.Solution) *model.Solution {
	n, m := auxiliary.Size()
	wide := &model.Solution{X: make([]float64, n), Y: make([]float64, m), Z: make([]float64, n)}
	columns, rows := p.Offsets()
	columns, rows = append([]int{0}, columns...), append([]int{0}, rows...)
	for part := range auxiliary.Parts {
		k := part.Scenario + 1
		copy(part.OwnColumns(wide.X), s.X[columns[k]:columns[k+1]])
		copy(part.OwnRows(wide.Y), s.Y[rows[k]:rows[k+1]])
	}
	return wide
}

func TestElasticKeepsTheFeasiblePointsAtNoCost(t *testing.T) {
	for seed := range uint64(100) {
		in := instance(seed)
		elastic := auxiliary(t, Elastic, in.Problem)
		if err := elastic.Validate(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		wide := widen(in.Problem, elastic, in.Solution)
		if m := elastic.Measure(task.Serial(), reduce.Local{}, wide); !(m.Primal < 1e-13) || m.Objective != 0 {
			t.Errorf("seed %d: %+v", seed, m)
		}
		if back := Narrow(in.Problem, elastic, wide); !slices.Equal(back.X, in.Solution.X) || !slices.Equal(back.Y, in.Solution.Y) {
			t.Errorf("seed %d: the point does not come back", seed)
		}
	}
}

func TestRecessionHasTheRowsAndThenQ(t *testing.T) {
	for seed := range uint64(100) {
		p := instance(seed).Problem
		cone := auxiliary(t, Recession, p)
		if err := cone.Validate(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		got, flat := planted.Flatten(cone), planted.Flatten(p)
		var want [][]float64
		for part := range p.Parts {
			want = append(want, flat.A[part.Row:][:part.Rows()]...)
			for j := 0; part.Q.Entries() > 0 && j < part.Columns(); j++ {
				row := slices.Clone(flat.Q[part.Column+j])
				for k := range row {
					row[k] /= part.Probability
				}
				want = append(want, row)
			}
		}
		if !slices.EqualFunc(slices.Concat(got.A...), slices.Concat(want...), func(a, b float64) bool { return math.Abs(a-b) < 1e-13 }) {
			t.Errorf("seed %d: the rows differ", seed)
		}
		if slices.ContainsFunc(slices.Concat(got.Lower, got.Upper, got.RowLower, got.RowUpper), func(b float64) bool { return b != 0 && !math.IsInf(b, 0) }) {
			t.Errorf("seed %d: not a cone", seed)
		}
	}
}

type builder func(*task.Worker, *memory.Arena, *model.Problem) (*model.Problem, error)

func auxiliary(t *testing.T, build builder, p *model.Problem) *model.Problem {
	q, err := build(task.Serial(), nil, p)
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func TestAuxiliaryProblemsRespectLimits(t *testing.T) {
	stopped := task.NewPool(1)
	stopped.Stop(task.ErrTimeLimit)
	for _, build := range []builder{Elastic, Recession} {
		if _, err := build(task.Serial(), memory.NewArena(1), budget(1)); !errors.As(err, new(*memory.LimitError)) {
			t.Errorf("without memory: %v", err)
		}
		if _, err := build(stopped.Main(), nil, budget(1)); err != task.ErrTimeLimit {
			t.Errorf("without time: %v", err)
		}
	}
}

func TestAConeBeyond32BitsIsRefused(t *testing.T) {
	b := &model.Block{Cost: []float64{0}, Q: sparse.Zero(1, 1), A: sparse.Zero(0, 1), T: sparse.Zero(0, 0)}
	b.Q.Start[1] = 1 << 30 // only the count is read
	err := reduce.Catch(func() error {
		recession(b, [model.Fields][]bool{})
		return nil
	})
	if !errors.As(err, new(*memory.LimitError)) || !strings.Contains(err.Error(), "direction of descent") {
		t.Errorf("a Q of 2³⁰ entries gives %v", err)
	}
}
