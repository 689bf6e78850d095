package model

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
)

func newTestBuilder(t *testing.T, limit int64) (*Builder, *Problem) {
	arena := memory.NewArena(limit)
	t.Cleanup(arena.Release)
	p, err := NewProblem(arena, &BlockInput{Columns: 1}, false, 0)
	if err != nil {
		t.Fatal(err)
	}
	return NewBuilder(arena, p), p
}

// smallScenario has two columns and two rows.
func smallScenario(demand float64) *BlockInput {
	return &BlockInput{Columns: 2, Rows: 2,
		Vectors: [QValue][]float64{Cost: {1, 2}, Upper: {1e20, 7}, RowLower: {demand, -1e30}},
		Q:       &MatrixInput{2, 2, []int64{0, 1, 3}, []int64{0, 0, 1}, []float64{2, 1, 2}},
		A:       &MatrixInput{2, 2, []int64{0, 2, 3}, []int64{1, 0, 1}, []float64{3, 4, 5}},
		T:       &MatrixInput{2, 1, []int64{0, 1}, []int64{0}, []float64{-1}}}
}

func changeList(changes ...ChangeInput) (int, func(int) (ChangeInput, error)) {
	return len(changes), func(k int) (ChangeInput, error) { return changes[k], nil }
}

func TestConvertAgreesWithDenseSums(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var a sparse.Matrix // reused, as the builder's scratch is
	for trial := range 300 {
		n, triangle := 1+random.IntN(6), trial%3 // none, lower, upper
		in, want := MatrixInput{Rows: n, Cols: n, Start: []int64{0}}, make([]float64, n*n)
		for j := range n {
			for range random.IntN(8) {
				i, value := random.IntN(n), float64(random.IntN(9)-4)
				if (triangle == 1 && i < j) || (triangle == 2 && i > j) {
					continue
				}
				in.Index, in.Value = append(in.Index, int64(i)), append(in.Value, value)
				if triangle == 2 {
					want[j+i*n] += value
				} else {
					want[i+j*n] += value
				}
			}
			in.Start = append(in.Start, int64(len(in.Index)))
		}
		if err := in.Convert(nil, "A", triangle > 0, &a); err != nil {
			t.Fatal(err)
		}
		got := make([]float64, n*n)
		for j := range n {
			rows, values := a.Column(j)
			for k, i := range rows {
				if got[int(i)+j*n] = values[k]; k > 0 && rows[k-1] >= i {
					t.Fatalf("trial %d: column %d has rows %v", trial, j, rows)
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("trial %d: got %v, want %v", trial, got, want)
		}
	}
}

func TestScenariosShareABaseByPattern(t *testing.T) {
	b, p := newTestBuilder(t, 0)
	for k := range 1000 {
		in := smallScenario(float64(k))
		if k%2 == 1 {
			in.T.Index[0] = 1
		}
		if err := b.AddScenario(0.001, in); err != nil {
			t.Fatal(err)
		}
	}
	if classes := p.Classes(); len(classes) != 2 || p.Validate() != nil {
		t.Fatalf("%d classes, error %v", len(classes), p.Validate())
	}
	var view View
	for k := range p.Scenarios {
		s := &p.Scenarios[k]
		got := view.Of(s)
		if len(s.Changes) != min(k/2, 1) || got.T.Index[0] != int32(k%2) ||
			!slices.Equal(got.RowLower, []float64{float64(k), math.Inf(-1)}) || !slices.Equal(got.Upper, []float64{math.Inf(1), 7}) ||
			!slices.Equal(got.A.Value, []float64{4, 3, 5}) || !slices.Equal(got.Q.Index, []int32{0, 1, 1}) {
			t.Fatalf("scenario %d has %d changes and is %+v", k, len(s.Changes), got)
		}
	}
}

func TestChainOfVariantsInheritsAndDoesNotGrow(t *testing.T) {
	b, p := newTestBuilder(t, 0)
	n, at := changeList(ChangeInput{Field: QValue, Row: 0, Column: 1, Value: -1}, ChangeInput{Field: Upper, Column: 1, Value: 1e25})
	err := errors.Join(b.AddScenario(1, smallScenario(5)), b.AddVariant(1, 0, n, at))
	for k := 1; k <= 100; k++ {
		n, at := changeList(ChangeInput{Field: RowLower, Value: -1}, ChangeInput{Field: RowLower, Value: float64(k)})
		err = errors.Join(err, b.AddVariant(0.5, k, n, at))
	}
	if err != nil {
		t.Fatal(err)
	}
	last := &p.Scenarios[101]
	got := new(View).Of(last)
	if len(last.Changes) != 3 || last.Probability != 0.5 || got.RowLower[0] != 100 || got.Q.Value[1] != -1 || !math.IsInf(got.Upper[1], 1) {
		t.Errorf("the last variant is %+v", last)
	}
}

func TestBadScenariosAreNamedAndLeaveTheProblem(t *testing.T) {
	b, p := newTestBuilder(t, 0)
	if err := b.AddScenario(1, smallScenario(1)); err != nil {
		t.Fatal(err)
	}
	check := func(want string, err error) {
		if !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), "scenario 1: "+want) || len(p.Scenarios) != 1 {
			t.Errorf("want %q, got %v with %d scenarios", want, err, len(p.Scenarios))
		}
	}
	for want, spoil := range map[string]func(*BlockInput){
		"cost[1] is +Inf":                 func(in *BlockInput) { in.Vectors[Cost][1] = math.Inf(1) },
		"upper[0] is -Inf":                func(in *BlockInput) { in.Vectors[Upper][0] = -1e20 },
		"row_lower[1] is NaN":             func(in *BlockInput) { in.Vectors[RowLower][1] = math.NaN() },
		"A.value[2] is NaN, at (1, 1)":    func(in *BlockInput) { in.A.Value[2] = math.NaN() },
		"A.index[1] is 2, in column 0":    func(in *BlockInput) { in.A.Index[1] = 2 },
		"A.start[0] is 1":                 func(in *BlockInput) { in.A.Start[0] = 1 },
		"A.start[2] is 1":                 func(in *BlockInput) { in.A.Start[2] = 1 },
		"the duplicates of A(1, 0)":       func(in *BlockInput) { in.A.Index[1], in.A.Value = 1, []float64{1e308, 1e308, 1} },
		"Q has entries on both sides":     func(in *BlockInput) { in.Q.Index[0] = 1 },
		"T is 2 × 2, but the block needs": func(in *BlockInput) { in.T = in.A },
	} {
		in := smallScenario(2)
		spoil(in)
		check(want, b.AddScenario(1, in))
	}
	check("the probability is -1", b.AddScenario(-1, smallScenario(2)))
	check("like is 1", b.AddVariant(1, 1, 0, nil))
	for want, change := range map[string]ChangeInput{
		"A has no entry (0, 1)": {Field: AValue, Column: 1},
		"(0, 1) is outside T":   {Field: TValue, Column: 1},
		"cost[2] is outside":    {Field: Cost, Column: 2},
		"lower[0] is +Inf":      {Field: Lower, Value: 1e20},
	} {
		n, at := changeList(change)
		check("change 0: "+want, b.AddVariant(1, 0, n, at))
	}
	if err := b.AddScenario(1, smallScenario(1)); err != nil || len(p.Scenarios[1].Changes) != 0 {
		t.Errorf("after the failures: %v, %+v", err, p.Scenarios)
	}
}

func TestBuilderKeepsTheMemoryLimit(t *testing.T) {
	b, p := newTestBuilder(t, 1<<20)
	err := b.AddScenario(1, &BlockInput{Columns: 100_000})
	if _, ok := errors.AsType[*memory.LimitError](err); !ok || len(p.Scenarios) != 0 {
		t.Errorf("got %v with %d scenarios", err, len(p.Scenarios))
	}
	if err := b.AddScenario(1, smallScenario(1)); err != nil {
		t.Errorf("the refused scenario kept its memory: %v", err)
	}
}

func TestValidateSeesChanges(t *testing.T) {
	b, p := newTestBuilder(t, 0)
	if err := b.AddScenario(1, smallScenario(1)); err != nil {
		t.Fatal(err)
	}
	p.Scenarios[0].Changes = []Change{{AValue, 2, math.NaN()}}
	if err := p.Validate(); !errors.Is(err, ErrInvalid) || err.Error() != "scenario 0: A(1, 1) is NaN" {
		t.Errorf("got %v", err)
	}
}

func BenchmarkAddScenario(b *testing.B) {
	arena := memory.NewArena(0)
	defer arena.Release()
	p, _ := NewProblem(arena, &BlockInput{Columns: 1}, false, 0)
	builder, in := NewBuilder(arena, p), smallScenario(0)
	for b.Loop() {
		in.Vectors[RowLower][0]++
		if err := builder.AddScenario(1, in); err != nil {
			b.Fatal(err)
		}
	}
}

func TestAnEntryBeyond32BitsCannotBeChanged(t *testing.T) {
	if err := checkPosition(AValue, math.MaxInt32); err != nil {
		t.Errorf("the last entry with a number: %v", err)
	}
	if err := checkPosition(AValue, 1<<32); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), "first 2147483648 entries of A") {
		t.Errorf("an entry whose number would wrap to 0: %v", err)
	}
}
