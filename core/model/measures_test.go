package model

import (
	"math"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

func scalar(value float64) *sparse.Matrix {
	return &sparse.Matrix{Rows: 1, Cols: 1, Start: []int{0, 1}, Index: []int32{0}, Value: []float64{value}}
}

// linkedOptimum returns, with its solution: minimise (2 + Σp)x + Σ pᵢ(xᵢ² + cᵢxᵢ) over nonnegative
// variables, where x + xᵢ ≥ 2 in each scenario and x + Σ xᵢ ≥ 3. All are 1, y₀ = 2 and yᵢ = pᵢ.
func linkedOptimum(p1, p2 float64) (*Problem, *Solution) {
	inf := math.Inf(1)
	block := func(cost, bound float64) *Block {
		return &Block{Cost: []float64{cost}, Lower: []float64{0}, Upper: []float64{inf}, RowLower: []float64{bound}, RowUpper: []float64{inf},
			Q: sparse.Zero(1, 1), A: scalar(1), T: sparse.Zero(1, 0)}
	}
	base := block(0, 2)
	base.Q, base.T, base.F = scalar(2), scalar(1), scalar(1)
	p := &Problem{First: block(2+p1+p2, 3), Offset: 1}
	for _, probability := range []float64{p1, p2} {
		p.Scenarios = append(p.Scenarios, Scenario{probability, base, []Change{{Cost, 0, 2/probability - 1}}})
	}
	return p, &Solution{X: []float64{1, 1, 1}, Y: []float64{2, p1, p2}, Z: []float64{0, 0, 0}}
}

func measure(p *Problem, s *Solution) Measures { return p.Measure(task.Serial(), reduce.Local{}, s) }

func TestEachMeasureCatchesItsFault(t *testing.T) {
	for _, c := range []struct {
		name              string
		spoil             func(p *Problem, s *Solution)
		primal, dual, gap float64
	}{
		{"nothing", func(*Problem, *Solution) {}, 0, 0, 0},
		{"linking row", func(p *Problem, _ *Solution) { p.First.RowUpper[0] = 2 }, 1.0 / 4, 0, 2.0 / 900}, // the violation of 1 is worth y = 2
		{"scenario's row", func(p *Problem, _ *Solution) { p.Scenarios[0].Base.RowUpper[0] = 0 }, 2.0 / 4, 0, 2.0 / 900},
		{"bound", func(p *Problem, _ *Solution) { p.First.Upper[0] = 0.5 }, 0.5 / 1.5, 0, 0},
		{"residual", func(_ *Problem, s *Solution) { s.Z[0] = 1 }, 0, 1.0 / 4, 1.0 / 900},
		{"sign", func(p *Problem, s *Solution) { p.First.Cost[0], s.Z[0] = 2, -1 }, 0, 1.0 / 4, 1.0 / 8},
		{"slack row", func(p *Problem, _ *Solution) { p.First.RowLower[0] = 2 }, 0, 0, 2.0 / 9},
		{"entry of F", func(p *Problem, _ *Solution) {
			p.Scenarios[1].Changes = append(p.Scenarios[1].Changes, Change{FValue, 0, 0.5})
		}, 0.5 / 3.5, 2.0 / 6, 2.0 / 900},
	} {
		p, s := linkedOptimum(0.5, 0.5)
		c.spoil(p, s)
		if m := measure(p, s); !(math.Abs(m.Primal-c.primal)+math.Abs(m.Dual-c.dual)+math.Abs(m.Gap-c.gap) < 1e-15) {
			t.Errorf("%s: %+v, want %v, %v and %v", c.name, m, c.primal, c.dual, c.gap)
		}
	}
}

func TestEquivalentMeasuresTheSame(t *testing.T) {
	p, s := linkedOptimum(0.25, 0.75)
	flat, err := p.Flatten(task.Serial(), nil)
	if err != nil || flat.Validate() != nil {
		t.Fatal(err, flat.Validate())
	}
	if got := measure(flat, s); math.Abs(got.Objective-8) > 1e-14 || got.Worst() > 1e-15 {
		t.Errorf("%+v", got)
	}
	s.X[2] = 0.5
	if got, want := measure(flat, s), measure(p, s); got.Primal != want.Primal || want.Primal == 0 {
		t.Errorf("%+v, but in blocks %+v", got, want)
	}
}

func TestSmallFaultsCannotHide(t *testing.T) {
	p, s := linkedOptimum(1, 1e-10)
	p.Scenarios[1].Changes, s.X[2] = []Change{{Cost, 0, -1}, {FValue, 0, 0}}, 1
	p.First.RowLower[0] = 2
	if m := measure(p, s); m.Worst() > 1e-15 {
		t.Fatalf("%+v", m)
	}
	if s.Z[2] = 1e-10; measure(p, s).Dual < 0.1 {
		t.Errorf("an unlikely scenario drops out: %+v", measure(p, s))
	}

	p, s = linkedOptimum(0.5, 0.5)
	p.Scenarios[0].Changes = append(p.Scenarios[0].Changes, Change{AValue, 0, 1e12})
	if p.First.RowUpper[0] = 2; measure(p, s).Primal != 1.0/4/ownSlack {
		t.Errorf("a huge row hides another: %+v", measure(p, s))
	}
}

func TestANaNIsNeverOptimal(t *testing.T) {
	for k := range 9 {
		p, s := linkedOptimum(0.5, 0.5)
		[][]float64{s.X, s.Y, s.Z}[k/3][k%3] = math.NaN()
		if m := measure(p, s); m.Worst() < math.Inf(1) {
			t.Errorf("element %d: %+v", k, m)
		}
	}
}

func TestAnUnlikelyScenarioDoesNotMagnifyRounding(t *testing.T) {
	p, s := linkedOptimum(1, 1e-10)
	s.Y[0], s.Z[0], s.Z[1], s.Z[2] = 1e8, 2-1e8, 2-1e8, 2-1e8
	p.First.Upper[0], p.Scenarios[0].Base.Upper[0] = 1, 1
	p.First.RowUpper[0] = 3
	s.Z[2] = math.Nextafter(s.Z[2], 0)
	if m := measure(p, s); m.Dual > 1e-15 || m.Dual == 0 {
		t.Errorf("one unit in the last place: %+v", m)
	}
}
