package model_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"cantle/core/machine/task"
	"cantle/core/model"
)

func fullMatrix(rows, cols int) *model.MatrixInput {
	in := &model.MatrixInput{Rows: rows, Cols: cols, Start: []int64{0}}
	for j := range cols {
		for i := range rows {
			in.Index, in.Value = append(in.Index, int64(i)), append(in.Value, float64(1+i+j))
		}
		in.Start = append(in.Start, int64(len(in.Index)))
	}
	return in
}

// updatable has every array, two bases, and probabilities by which division is exact.
func updatable(t *testing.T) (*model.Problem, *model.Builder) {
	q := &model.MatrixInput{Rows: 2, Cols: 2, Start: []int64{0, 2, 3}, Index: []int64{0, 1, 1}, Value: []float64{2, 1, 2}}
	p, err := model.NewProblem(nil, &model.BlockInput{Columns: 2, Rows: 1, Q: q, A: fullMatrix(1, 2)}, false, 0)
	if err != nil {
		t.Fatal(err)
	}
	b := model.NewBuilder(nil, p)
	for i := range 4 {
		in := &model.BlockInput{Columns: 2, Rows: 3, Q: q, A: fullMatrix(3, 2), T: fullMatrix(3, 2)}
		in.Vectors[model.Cost] = []float64{float64(i), float64(-i)}
		if i%2 == 1 {
			in.F = fullMatrix(1, 2)
		}
		if err := b.AddScenario(math.Ldexp(1, -i), in); err != nil {
			t.Fatal(err)
		}
	}
	return p, b
}

func wholeArrays(t *testing.T, p *model.Problem) (whole *model.Block, arrays [][]float64) {
	flat, err := p.Flatten(task.Serial(), nil)
	if err != nil {
		t.Fatal(err)
	}
	for f := range model.TValue {
		arrays = append(arrays, slices.Clone(flat.First.Array(f)))
	}
	return flat.First, arrays
}

func updateOne(b *model.Builder, part int, changes ...model.ChangeInput) error {
	return b.Update(part, len(changes), func(k int) (model.ChangeInput, error) { return changes[k], nil })
}

func TestUpdatesOfTheWholeReachTheEquivalent(t *testing.T) {
	p, b := updatable(t)
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 400 {
		whole, want := wholeArrays(t, p)
		f := model.Field(random.IntN(int(model.TValue)))
		k := random.IntN(len(want[f]))
		want[f][k] = random.NormFloat64()
		in := model.ChangeInput{Field: f, Row: int64(k), Column: int64(k), Value: want[f][k]}
		if a := whole.Matrix(f); a != nil {
			in.Row, in.Column = int64(a.Index[k]), int64(slices.IndexFunc(a.Start, func(s int) bool { return s > k })-1)
		}
		var err error
		if round%2 == 0 {
			err = updateOne(b, model.AllParts, in)
		} else {
			err = b.SetValues(model.AllParts, f, want[f])
		}
		if _, got := wholeArrays(t, p); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("round %d, %+v: error %v\n got %v\nwant %v", round, in, err, got[f], want[f])
		}
	}
	if n := len(p.Classes()); n != 2 {
		t.Errorf("%d bases", n)
	}
}

func TestUpdateOfEveryScenarioStaysShared(t *testing.T) {
	p, b := updatable(t)
	before := p.Scenarios[0].Base
	err := errors.Join(updateOne(b, model.EveryScenario, model.ChangeInput{Field: model.Cost, Column: 1, Value: 9}),
		b.SetValues(model.EveryScenario, model.RowUpper, []float64{1, 2, 1e30}),
		b.AddScenario(1, &model.BlockInput{Columns: 2, Rows: 3, A: fullMatrix(3, 2), T: fullMatrix(3, 2),
			Q: &model.MatrixInput{Rows: 2, Cols: 2, Start: []int64{0, 2, 3}, Index: []int64{0, 1, 1}, Value: []float64{2, 1, 2}}}))
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range p.Scenarios[:4] {
		got := new(model.View).Of(&s)
		if !slices.Equal(got.Cost, []float64{float64(i), 9}) || !slices.Equal(got.RowUpper, []float64{1, 2, math.Inf(1)}) || len(s.Changes) != i/2 {
			t.Errorf("scenario %d has cost %v, row_upper %v and changes %v", i, got.Cost, got.RowUpper, s.Changes)
		}
	}
	if before.Cost[1] != 0 || p.Scenarios[0].Base.A != before.A || len(p.Classes()) != 2 {
		t.Errorf("the old base has cost %v; there are %d bases", before.Cost, len(p.Classes()))
	}
}

func TestRefusedUpdateChangesNothing(t *testing.T) {
	p, b := updatable(t)
	p.Scenarios[3].Probability = 0
	_, want := wholeArrays(t, p)
	good := model.ChangeInput{Field: model.Upper, Value: 5}
	for k, err := range []error{
		updateOne(b, 4, good),
		updateOne(b, model.FirstStage, good, model.ChangeInput{Field: model.Lower, Value: math.Inf(1)}),
		updateOne(b, model.EveryScenario, good, model.ChangeInput{Field: model.FValue}),
		updateOne(b, model.AllParts, good, model.ChangeInput{Field: model.AValue, Row: 1, Column: 4}),
		updateOne(b, model.AllParts, good, model.ChangeInput{Field: model.Cost, Column: 9, Value: 1}),
		updateOne(b, model.AllParts, good, model.ChangeInput{Field: model.RowLower, Row: 13}),
		b.SetValues(1, model.Cost, []float64{3, math.NaN()}),
		b.SetValues(model.EveryScenario, model.Cost, []float64{3, math.NaN()}),
		b.SetValues(model.AllParts, model.AValue, []float64{1}),
	} {
		if _, got := wholeArrays(t, p); !errors.Is(err, model.ErrInvalid) || !reflect.DeepEqual(got, want) {
			t.Errorf("case %d: error %v, arrays %v", k, err, got)
		}
	}
}
