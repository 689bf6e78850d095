package planted

import (
	"math"
	"reflect"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

func varied(seed uint64) Spec {
	all := Quadratic | Awkward | Maximize | Scaled | Reducible | Random | UnevenProbabilities | Linking
	n := int(seed)
	return Spec{Seed: seed, Features: all.Subset(seed), Rows: n % 11, Columns: 1 + n%13,
		Scenarios: n % 5, Bases: n % 3, FirstRows: n % 4, FirstColumns: n % 7}
}

func TestPlantedSolutionIsOptimal(t *testing.T) {
	for seed := range uint64(500) {
		in := New(varied(seed))
		if err := CheckOptimal(in.Problem, in.Solution, 1e-11); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		m := in.Problem.Measure(task.Serial(), reduce.Local{}, in.Solution)
		if !(m.Worst() < 1e-11) || exceeds(m.Objective-in.Objective, 1e-10) {
			t.Fatalf("seed %d: measures %+v, planted objective %g", seed, m, in.Objective)
		}
		if !reflect.DeepEqual(in, New(varied(seed))) {
			t.Fatalf("seed %d gives two instances", seed)
		}
	}
}

func TestUnboundedInstanceHasAPointAndARay(t *testing.T) {
	for seed := range uint64(100) {
		in := New(Spec{Seed: seed, Features: Unbounded | (Quadratic | Awkward | Maximize | Reducible).Subset(seed), Rows: 6, Columns: 9})
		ray := make([]float64, len(in.Solution.X))
		copy(ray[len(ray)-3:], []float64{1, 1, 1})
		if err := CheckFeasible(in.Problem, in.Solution.X, 1e-12); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if err := CheckDirection(in.Problem, ray, 1e-12); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

// line is: minimise x₀ + 2x₁ subject to x₀ + x₁ ≥ 3 and 0 ≤ x ≤ upper.
func line(upper float64) *model.Problem {
	a := sparse.Triplets{Row: []int32{0, 0}, Col: []int32{0, 1}, Value: []float64{1, 1}}
	return &model.Problem{First: &model.Block{Cost: []float64{1, 2}, Lower: []float64{0, 0}, Upper: []float64{upper, upper},
		RowLower: []float64{3}, RowUpper: []float64{inf}, A: a.Matrix(1, 2), Q: sparse.Zero(2, 2), T: sparse.Zero(1, 0)}}
}

func TestCheckOptimalRefusesEachFault(t *testing.T) {
	point := func(x0, x1, y, z0, z1 float64) *model.Solution {
		return &model.Solution{X: []float64{x0, x1}, Y: []float64{y}, Z: []float64{z0, z1}}
	}
	if err := CheckOptimal(line(inf), point(3, 0, 1, 0, 1), 1e-12); err != nil {
		t.Fatal(err)
	}
	for fault, s := range map[string]*model.Solution{
		"row": point(1, 1, 1, 0, 1), "bound": point(5, -1, 1, 0, 1), "residual": point(3, 0, 1, 0, 2),
		"sign": point(0, 3, 2, -1, 0), "gap": point(4, 0, 1, 0, 1), "NaN": point(3, 0, math.NaN(), 0, 1), "length": {},
	} {
		if CheckOptimal(line(inf), s, 1e-6) == nil {
			t.Errorf("the fault %q passes", fault)
		}
	}
}

func TestRaysAreJudged(t *testing.T) {
	for upper, proves := range map[float64]bool{1: true, 2: false, inf: false} {
		if err := CheckFarkas(line(upper), []float64{1}, 1e-9); (err == nil) != proves {
			t.Errorf("upper bound %g: %v", upper, err)
		}
	}
	for upper, proves := range map[float64]bool{9: false, inf: true} {
		p := line(upper)
		if CheckDirection(p, []float64{1, 0}, 1e-9) == nil {
			t.Error("a ray that worsens the objective passes")
		}
		p.Maximize = true
		if err := CheckDirection(p, []float64{1, 0}, 1e-9); (err == nil) != proves {
			t.Errorf("upper bound %g: %v", upper, err)
		}
	}
}
