package presolve

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

// sweep is the number of problems that a property test draws: all, or a quarter in a short run.
func sweep(all uint64) uint64 {
	if testing.Short() {
		return all / 4
	}
	return all
}

func TestPlantedProblemsAreRestored(t *testing.T) {
	var used [rules]int
	for seed := range sweep(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			spec := small(seed, max(0, int(seed%5)-1))
			in := planted.New(spec)
			for r, count := range solveThrough(t, in.Problem, in.Objective).Summary.counts {
				used[r] += count
			}
			if !reflect.DeepEqual(in, planted.New(spec)) {
				t.Error("the problem was modified")
			}
		})
	}
	if r := slices.Index(used[:], 0); r >= 0 {
		t.Errorf("no problem had %s", ruleNames[r])
	}
}

func TestRaysAreNotHidden(t *testing.T) {
	suspected := 0
	for seed := range sweep(72) {
		spec := small(seed, int(seed%3))
		spec.Features = spec.Features&^planted.UnevenProbabilities | []planted.Feature{planted.Infeasible, planted.Unbounded}[seed/3%2]
		in := planted.New(spec)
		switch d := mustReduce(t, in.Problem); {
		case d.Suspicion == in.Status && d.Problem == in.Problem:
			suspected++
		case d.Suspicion != model.Unsolved || solveInterior(d.Problem, 1e-9) != nil:
			t.Errorf("seed %d: the problem is %v, and the suspicion %v, after %s", seed, in.Status, d.Suspicion, d.Summary.Rules())
		}
	}
	if suspected == 0 {
		t.Error("nothing was suspected")
	}
}

func disturbed(s *model.Solution, size float64, random *rand.Rand) *model.Solution {
	disturb := func(v []float64) []float64 {
		v = slices.Clone(v)
		for k := range v {
			v[k] += size * (2*random.Float64() - 1)
		}
		return v
	}
	return &model.Solution{X: disturb(s.X), Y: disturb(s.Y), Z: disturb(s.Z)}
}

// The noise takes variables across their bounds, and gives multipliers the wrong sign.
func TestRestoreIsContinuous(t *testing.T) {
	const noise, amplification = 1e-10, 1e3
	for seed := range uint64(120) {
		spec := small(seed, int(seed%3))
		spec.Features &^= planted.Scaled
		p := planted.New(spec).Problem
		d := mustReduce(t, p)
		s := solveInterior(d.Problem, 1e-11)
		a, b := d.Restore(s), d.Restore(disturbed(s, noise, rand.New(rand.NewPCG(seed, 0))))
		if err := planted.CheckOptimal(p, b, 1e-8); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		near := func(u, v float64) bool { return math.Abs(u-v) <= amplification*noise }
		if !slices.EqualFunc(slices.Concat(a.X, a.Y, a.Z), slices.Concat(b.X, b.Y, b.Z), near) {
			t.Errorf("seed %d: the solution jumps, after %s", seed, d.Summary.Rules())
		}
		if !reflect.DeepEqual(a, d.Restore(s)) {
			t.Errorf("seed %d: a second Restore differs", seed)
		}
	}
}

// anyPoint returns a point of p's shape.
func anyPoint(p *model.Problem) *model.Solution {
	columns, rows := p.Size()
	zero := &model.Solution{X: make([]float64, columns), Y: make([]float64, rows), Z: make([]float64, columns)}
	return disturbed(zero, 1, rand.New(rand.NewPCG(1, 1)))
}

func TestThreadCountChangesNoBit(t *testing.T) {
	p := planted.New(planted.Spec{Features: everything, Rows: 9, Columns: 14, Scenarios: 3000, Bases: 2, FirstRows: 5, FirstColumns: 20}).Problem
	want := mustReduce(t, p)
	if len(want.pieces) <= len(want.classes) {
		t.Fatal("no class is cut into pieces")
	}
	for _, threads := range []int{2, 5} {
		pool, arena := task.NewPool(threads), memory.NewArena(0)
		got, err := Reduce(pool.Main(), arena, reduce.Local{}, p, Options{Forgiven: 1e-10})
		if err != nil || !reflect.DeepEqual(got.Problem, want.Problem) {
			t.Fatalf("%d threads reduce differently: %v", threads, err)
		}
		if s := anyPoint(want.Problem); !reflect.DeepEqual(got.Restore(s), want.Restore(s)) {
			t.Errorf("%d threads restore differently", threads)
		}
		pool.Close()
		arena.Release()
	}
}

// The rules' screens run on several threads only in a block of many tasks' size.
func TestLargeBlockChangesNoBit(t *testing.T) {
	in := planted.New(planted.Spec{Features: planted.Awkward | planted.Reducible, Rows: 12_000, Columns: 18_000})
	want := mustReduce(t, in.Problem)
	if want.Summary.Before.Entries < 3*taskEntries {
		t.Fatalf("%v is too small", want.Summary)
	}
	for _, threads := range []int{2, 5} {
		pool := task.NewPool(threads)
		got, err := Reduce(pool.Main(), nil, reduce.Local{}, in.Problem, Options{Forgiven: 1e-10})
		if pool.Close(); err != nil || !reflect.DeepEqual(got.Problem, want.Problem) {
			t.Errorf("%d threads reduce differently: %v", threads, err)
		}
	}
}

// Long rows are surveyed in storage order. Of these the first forces, the second is redundant, and the third stays.
func TestLongRowsAreSurveyed(t *testing.T) {
	const n = 2 * longRow
	columns, rows := make(cols, 2*n), []row{{-inf}, {-1}, {1}}
	for j := range columns {
		columns[j] = [3]float64{float64(1 + j), 0, 1}
		second := float64(j / n)
		rows[0], rows[1], rows[2] = append(rows[0], 1-second), append(rows[1], second*float64(j)), append(rows[2], second)
	}
	d := solveThrough(t, flat(columns, append(rows[0], 0), append(rows[1], inf), append(rows[2], 3)), n+1)
	if c := d.Summary.counts; c[forcingRows] != 1 || c[redundantRows] != 1 || d.Summary.After.Rows != 1 {
		t.Errorf("%v, by %s", d.Summary, d.Summary.Rules())
	}
}

// Lines are sifted by a hash of their pattern that every change must keep true.
func TestPatternHashesFollowTheRules(t *testing.T) {
	for seed := range uint64(20) {
		b := planted.New(planted.Spec{Seed: seed, Features: planted.Reducible, Rows: 60, Columns: 90}).Problem.First
		s := newWorkspace(task.Serial(), nil, b, 1, newValues(nil, b), nil)
		s.run()
		for _, l := range []*lines{&s.rows, &s.columns} {
			for _, k := range l.kept(0, l.size()) {
				want := uint32(0)
				for _, e := range l.entries(k) {
					want += hashIndex(l.across[e])
				}
				if l.pattern[k] != want {
					t.Fatalf("seed %d: line %d has a stale hash", seed, k)
				}
			}
		}
	}
}

func TestStopAndMemoryLimitAreErrors(t *testing.T) {
	p := planted.New(planted.Spec{Features: planted.Reducible, Rows: 2000, Columns: 3000}).Problem
	pool := task.NewPool(1)
	pool.Stop(task.ErrInterrupted)
	if _, err := Reduce(pool.Main(), nil, reduce.Local{}, p, Options{Forgiven: 1e-10}); !errors.Is(err, task.ErrInterrupted) {
		t.Errorf("after a stop: %v", err)
	}
	var err error
	for limit := int64(1 << 10); limit == 1<<10 || err != nil; limit += limit / 8 {
		arena := memory.NewArena(limit)
		_, err = Reduce(task.Serial(), arena, reduce.Local{}, p, Options{Forgiven: 1e-10})
		arena.Release()
		if _, refused := errors.AsType[*memory.LimitError](err); !refused && (err != nil || limit == 1<<10) {
			t.Fatalf("with %d bytes: %v", limit, err)
		}
	}
}

// A chain xⱼ = xⱼ₊₁ under one long row collapses in one pass, within the budget of searches.
func TestLongChainVanishes(t *testing.T) {
	const n = 20_000
	var a sparse.Triplets
	b := &model.Block{Cost: slices.Repeat([]float64{1}, n), Lower: make([]float64, n), Upper: slices.Repeat([]float64{9}, n),
		RowLower: make([]float64, n), RowUpper: make([]float64, n), Q: sparse.Zero(n, n), T: sparse.Zero(n, 0)}
	for j := range n {
		if a.Add(0, j, 1); j > 0 {
			a.Add(j, j-1, 1)
			a.Add(j, j, -1)
		}
	}
	b.A, b.RowLower[0], b.RowUpper[0] = a.Matrix(n, n), 2*n, inf
	p := &model.Problem{First: b}
	d := mustReduce(t, p)
	if d.Summary.After != (Size{}) {
		t.Fatal(d.Summary)
	}
	if m := p.Measure(task.Serial(), reduce.Local{}, d.Restore(&model.Solution{})); m.Objective != 2*n || !(m.Worst() < 1e-10) {
		t.Errorf("%+v", m)
	}
}

func BenchmarkFlat(b *testing.B) {
	benchmark(b, planted.Spec{Features: planted.Awkward | planted.Reducible, Rows: 200_000, Columns: 300_000})
}

func BenchmarkTinyScenarios(b *testing.B) {
	benchmark(b, planted.Spec{Features: planted.RandomRHS | planted.SingletonRows | planted.Fixed,
		Rows: 5, Columns: 10, FirstRows: 2, FirstColumns: 4, Scenarios: 200_000})
}

func benchmark(b *testing.B, spec planted.Spec) {
	p := planted.New(spec).Problem
	b.Run("Reduce", func(b *testing.B) {
		for b.Loop() {
			arena := memory.NewArena(0)
			if _, err := Reduce(task.Serial(), arena, reduce.Local{}, p, Options{Forgiven: 1e-10}); err != nil {
				b.Fatal(err)
			}
			arena.Release()
		}
	})
	b.Run("Restore", func(b *testing.B) {
		d := mustReduce(b, p)
		s := anyPoint(d.Problem)
		for b.Loop() {
			d.Restore(s)
		}
		b.ReportMetric(float64(d.Summary.Before.Entries), "nonzeros")
	})
}
