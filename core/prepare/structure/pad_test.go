package structure

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

// thinned gives each pair of scenarios a base without some of its entries, and the second a change in each matrix.
func thinned(seed uint64, share float64) *model.Problem {
	p := planted.New(planted.Spec{Seed: seed, Features: planted.Linking | planted.Quadratic, Rows: 12, Columns: 20, Scenarios: 10, FirstColumns: 5, LinkingRows: 3}).Problem
	rng := rand.New(rand.NewPCG(seed, 9))
	for i := 0; i < len(p.Scenarios); i += 2 {
		b := *new(model.View).Of(&p.Scenarios[i])
		var changes []model.Change
		for f, a := range map[model.Field]**sparse.Matrix{model.AValue: &b.A, model.TValue: &b.T, model.FValue: &b.F} {
			var kept sparse.Triplets
			drop := rand.New(rand.NewPCG(seed, uint64(i)*9+uint64(f)))
			for j := range (*a).Cols {
				rows, values := (*a).Column(j)
				for k, row := range rows {
					if drop.Float64() >= share {
						kept.Add(int(row), j, values[k])
					}
				}
			}
			if *a = kept.Matrix((*a).Rows, (*a).Cols); kept.Len() > 0 {
				changes = append(changes, model.Change{Field: f, Index: int32(drop.IntN(kept.Len())), Value: 7})
			}
		}
		p.Scenarios[i], p.Scenarios[i+1] = model.Scenario{Probability: rng.Float64(), Base: &b}, model.Scenario{Probability: 1, Base: &b, Changes: changes}
	}
	return p
}

func TestPaddingChangesNoNumber(t *testing.T) {
	for seed := range uint64(20) {
		p := thinned(seed, 0.1)
		padded, first, err := Pad(task.Serial(), nil, p)
		if err != nil || padded.Validate() != nil {
			t.Fatal(err, padded.Validate())
		}
		want, got := planted.Flatten(p), planted.Flatten(padded)
		if !reflect.DeepEqual(want, got) {
			t.Fatalf("seed %d: the matrix has changed", seed)
		}
		a := padded.Scenarios[0].Base.A
		if slices.Max(first) > 0 || a.SamePattern(p.Scenarios[0].Base.A) || !a.SamePattern(padded.Scenarios[9].Base.A) {
			t.Errorf("seed %d: the classes have the patterns of %v", seed, first)
		}
	}
}

func TestUnlikeScenariosAreNotPadded(t *testing.T) {
	p := thinned(0, 0)
	for seed := range uint64(5) {
		p.Scenarios[seed] = thinned(seed, 0).Scenarios[0]
	}
	p.Scenarios = p.Scenarios[:5]
	if padded, first, err := Pad(task.Serial(), nil, p); padded != p || err != nil || !slices.Equal(first, arrays.Identity[int](5)) {
		t.Errorf("%v, %v", first, err)
	}
}

// Each scenario is a path with a few chords of its own. Together those would make a dense factor.
func TestPaddingThatFillsInIsRefused(t *testing.T) {
	const n = 2000
	p := &model.Problem{First: new(draft).problem(0).First}
	for seed := range uint64(8) {
		var d draft
		rng := rand.New(rand.NewPCG(seed, 6))
		for j := range n {
			d.column(0, 1)
			if chord := rng.IntN(n); j%3 == 0 && chord > j+1 {
				d.row(1, j, (j+1)%n, chord)
			} else {
				d.row(1, j, (j+1)%n)
			}
			d.row(1, j)
		}
		b := d.problem(0).First
		p.Scenarios = append(p.Scenarios, model.Scenario{Probability: 1, Base: b})
	}
	if padded, _, err := Pad(task.Serial(), nil, p); padded != p || err != nil {
		t.Errorf("padded, or %v", err)
	}
}
