package structure

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

func randomProblem(seed uint64, always planted.Feature) *model.Problem {
	rng := rand.New(rand.NewPCG(seed, 3))
	sometimes := planted.Awkward | planted.Reducible | planted.Quadratic | planted.Maximize | planted.Random | planted.UnevenProbabilities | planted.Linking
	return planted.New(planted.Spec{Seed: seed, Features: always | sometimes.Subset(seed), Rows: 1 + rng.IntN(12), Columns: 1 + rng.IntN(15),
		Scenarios: 2 + rng.IntN(12), Bases: 1 + rng.IntN(3), FirstRows: rng.IntN(4), FirstColumns: 1 + rng.IntN(6)}).Problem
}

func TestBlockNumbersRecoverTheBases(t *testing.T) {
	for seed := range uint64(300) {
		p := randomProblem(seed, 0)
		s := mustSplit(t, shuffled(t, p, seed))
		if len(s.Problem.Scenarios) != len(p.Scenarios) || s.Patterns > len(p.Classes()) {
			t.Errorf("seed %d: %v, from %d scenarios with %d bases", seed, s, len(p.Scenarios), len(p.Classes()))
		}
	}
}

func TestAnyBlockNumbersGiveAnEquivalentProblem(t *testing.T) {
	for seed := range uint64(200) {
		flat, rng := shuffled(t, randomProblem(seed, 0), seed), rand.New(rand.NewPCG(seed, 4))
		for j := range flat.Blocks {
			if rng.IntN(8) == 0 {
				flat.Blocks[j] = []int32{0, 7, 14, math.MaxInt32}[rng.IntN(4)]
			}
		}
		s, err := ByBlocks(task.Serial(), newArena(t), flat)
		if err != nil {
			t.Fatal(err)
		}
		if s != nil {
			checkEquivalent(t, flat, s)
		}
	}
}

func TestOnlyWhatVariedVaries(t *testing.T) {
	for seed := range uint64(30) {
		p := planted.New(planted.Spec{Seed: seed, Features: planted.RandomRHS | planted.UnevenProbabilities, Rows: 20, Columns: 30,
			Scenarios: 9, FirstRows: 2, FirstColumns: 5}).Problem
		s := mustSplit(t, shuffled(t, p, seed))
		fields := []model.Field{model.Cost, model.Lower, model.Upper, model.AValue, model.TValue}
		if got, want := varying(s.Problem, fields...), varying(p, fields...); got > want {
			t.Errorf("seed %d: %d elements vary, not %d", seed, got, want)
		}
	}
}

func TestProbabilitiesFollowProportionalCosts(t *testing.T) {
	for name, c := range map[string]struct{ first, second, want []float64 }{
		"proportional": {[]float64{0.1, 0.3, 0.6}, []float64{0.7, 2.1, 4.2}, []float64{0.1, 0.3, 0.6}},
		"unrelated":    {[]float64{1, 3, 6}, []float64{7, 2, 4}, []float64{1. / 3, 1. / 3, 1. / 3}},
		"one is free":  {[]float64{1, 0, 6}, []float64{2, 0, 12}, []float64{1. / 3, 1. / 3, 1. / 3}},
		"huge":         {[]float64{1e308, 1, 1}, []float64{1, 1, 1}, []float64{1, 1, 1}},
	} {
		var d draft
		x := d.column(0, 1)
		for k := range 3 {
			d.row(1, x, d.column(k+1, c.first[k]), d.column(k+1, c.second[k]))
		}
		for k, s := range mustSplit(t, d.problem(1)).Problem.Scenarios {
			if math.Abs(s.Probability-c.want[k]) > 1e-15 || name == "proportional" && len(s.Changes) > 0 {
				t.Errorf("%s: scenario %d is %+v", name, k, s)
			}
		}
	}
}

func TestSymmetricBlocksShareABase(t *testing.T) {
	for name, c := range map[string]struct {
		block          func(d *draft, k int)
		bases, varying int
	}{
		"a ring": {func(d *draft, k int) { d.ring(k, 500, one) }, 1, 0},
		"many equal rings": {func(d *draft, k int) {
			for range 40 {
				d.ring(k, 5, one)
			}
		}, 1, 0},
		"a marked ring": {func(d *draft, k int) { d.ring(k, 300, func(i int) float64 { return float64(min(i, 1)) }) }, 1, 0},
		"equal values in other places": {func(d *draft, k int) {
			d.ring(k, 30, func(i int) float64 { return float64(min(i, 1) * min(max(i-k, k-i), 1)) })
		}, 1, -1},
		"equal degrees in two patterns": {func(d *draft, k int) {
			for range 1 + k%2 {
				d.ring(k, 12/(1+k%2), one)
			}
		}, 2, 0},
	} {
		var d draft
		for k := range 10 {
			c.block(&d, k+1)
		}
		s := mustSplit(t, d.problem(5))
		if got := varying(s.Problem, model.RowUpper); len(s.Problem.Classes()) != c.bases || c.varying >= 0 && got != c.varying {
			t.Errorf("%s: %v, and %d right-hand sides vary", name, s, got)
		}
	}
}

func TestQAcrossBlocksMovesColumnsToTheFirstStage(t *testing.T) {
	var d draft
	x := d.column(0, 1)
	var rings [][]int
	for k := range 3 {
		rings = append(rings, d.ring(k+1, 4, one))
	}
	for _, pair := range [][2]int{{rings[0][0], x}, {rings[0][1], rings[0][0]}, {rings[2][0], rings[1][0]}, {rings[2][3], rings[2][2]}} {
		d.q.Add(pair[0], pair[1], 0.1)
	}
	if s := mustSplit(t, d.problem(1)); s.Problem.First.Columns() != 5 || len(s.Problem.Scenarios) != 3 {
		t.Errorf("%v; want 3 blocks and 5 first-stage columns", s)
	}
}

func TestPointsGoBothWays(t *testing.T) {
	flat := shuffled(t, randomProblem(1, planted.Linking), 1)
	s := mustSplit(t, flat)
	point := &model.Solution{X: flat.First.Lower, Y: flat.First.RowUpper}
	again, _ := s.Problem.Flatten(task.Serial(), nil)
	own := s.Restrict(task.Serial(), point)
	if !reflect.DeepEqual(own, &model.Solution{X: again.First.Lower, Y: again.First.RowUpper}) || !reflect.DeepEqual(s.Restore(task.Serial(), own), point) {
		t.Error("a point does not follow its columns and rows")
	}
	for j, number := range s.Blocks() {
		if other := slices.Index(s.Blocks(), number); flat.Blocks[other] != flat.Blocks[j] || (number == 0) != (flat.Blocks[j] == 0) {
			t.Fatalf("column %d of block %d is reported in block %d", j, flat.Blocks[j], number)
		}
	}
}

func TestBadBlockNumbers(t *testing.T) {
	flat := shuffled(t, randomProblem(1, 0), 1)
	n := len(flat.Blocks)
	for _, blocks := range [][]int32{make([]int32, n-1), append(make([]int32, n-1), -1)} {
		flat.Blocks = blocks
		if _, err := ByBlocks(task.Serial(), nil, flat); !errors.Is(err, model.ErrInvalid) {
			t.Errorf("%v: %v", blocks, err)
		}
	}
	flat.Blocks = make([]int32, n)
	if s, err := ByBlocks(task.Serial(), nil, flat); s != nil || err != nil {
		t.Errorf("without blocks: %v, %v", s, err)
	}
}

func TestStopsAndLimitsAreErrors(t *testing.T) {
	flat, pool := periods(40, 30, 2, 1), task.NewPool(2)
	defer pool.Close()
	for name, split := range map[string]func(*memory.Arena) error{
		"given":    func(a *memory.Arena) error { _, err := ByBlocks(pool.Main(), a, flat); return err },
		"detected": func(a *memory.Arena) error { _, _, err := Detect(pool.Main(), a, flat, Goal{Any: true}); return err },
	} {
		pool.Resume()
		small := memory.NewArena(1 << 12)
		if err := split(small); !errors.As(err, new(*memory.LimitError)) {
			t.Errorf("%s, without memory: %v", name, err)
		}
		small.Release()
		pool.Stop(task.ErrInterrupted)
		if err := split(newArena(t)); !errors.Is(err, task.ErrInterrupted) {
			t.Errorf("%s, interrupted: %v", name, err)
		}
	}
}

func TestABlockBeyond32BitsIsRefusedOrLeftFlat(t *testing.T) {
	var d draft
	for k := range 4 {
		d.ring(k+1, 30, one)
	}
	flat := d.problem(1)
	mustSplit(t, flat)
	mustDetect(t, flat, Goal{Any: true})
	defer func(usual int) { largestBlock = usual }(largestBlock)
	largestBlock = 30
	if _, err := ByBlocks(task.Serial(), newArena(t), flat); !errors.Is(err, model.ErrInvalid) {
		t.Errorf("given blocks: %v", err)
	}
	if s, reason, err := Detect(task.Serial(), newArena(t), flat, Goal{Any: true}); s != nil || err != nil || !strings.Contains(reason, "too large") {
		t.Errorf("detection gives %v, for the reason %q, and error %v", s, reason, err)
	}
}
