package ldl

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// exercise plants solutions for every kind of solve, and returns all that it computed.
func exercise(t *testing.T, w *task.Worker, f *Factor, s system, sides int, tolerance float64) (results []float64) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	n := s.pivots()

	// With b = Mx, Forward must leave S·x_border, and Backward x_K.
	x := randomVector(rng, s.a.Cols)
	b := times(s.a, x)
	check(t, f.Forward(w, b))
	schur := dense.New(nil, s.border, s.border)
	check(t, f.AddSchur(w, schur, 1, nil, 0, s.border))
	reduced := make([]float64, s.border)
	for j := range s.border {
		for i, value := range schur.Col(j) {
			if reduced[i] += value * x[n+j]; i != j {
				reduced[j] += value * x[n+i]
			}
		}
	}
	requireClose(t, "reduced right-hand side", b[n:], reduced, tolerance)
	results = slices.Concat(b, schur.Data)
	copy(b[n:], x[n:])
	check(t, f.Backward(w, b))
	requireClose(t, "Backward", b, x, tolerance)

	planted, many := dense.New(nil, n, sides), dense.New(nil, n, sides)
	for j := range sides {
		copy(planted.Col(j), randomVector(rng, n))
		copy(many.Col(j), times(s.a, append(slices.Clone(planted.Col(j)), make([]float64, s.border)...)))
	}
	check(t, f.SolveMany(w, many))
	requireClose(t, "SolveMany", many.Data, planted.Data, tolerance)
	return slices.Concat(results, b, many.Data)
}

func TestRandomSystems(t *testing.T) {
	for _, path := range kernel.Available() {
		restore := kernel.Use(path)
		rng, w := rand.New(rand.NewPCG(3, 4)), task.Serial()
		for trial := range 120 {
			n := trial/2 + rng.IntN(trial+1)
			s := randomSystem(rng, n, rng.IntN(n+1)*rng.IntN(2), rng.IntN(5*n+1))
			f := newFactor(t, w, s)
			for _, pivoted := range []bool{false, true, false} {
				factorExactly(t, w, f, s, pivoted)
				exercise(t, w, f, s, rng.IntN(60), 1e-11)
			}
		}
		restore()
	}
}

func TestLargeSystemsHaveTheSameBitsOnAnyThreads(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	split, tiled := false, false
	for _, s := range []system{gridSystem(rng, 14, 14, 14, 640), gridSystem(rng, 120, 120, 1, 0), randomSystem(rng, 1600, 100, 20000)} {
		f := newFactor(t, task.Serial(), s)
		if len(f.an.solvePlan.runs) < 3 || f.an.factorPlan.graph.Len() < 3 {
			t.Fatalf("the system of order %d is too small to be cut into tasks", s.a.Cols)
		}
		for _, p := range f.an.panels[:f.an.owned] {
			split, tiled = split || p.isSplit(), tiled || p.tiles > 1
		}
		for _, pivoted := range []bool{false, true} {
			var first []float64
			for _, threads := range []int{1, 2, 5} {
				pool := task.NewPool(threads)
				factorExactly(t, pool.Main(), f, s, pivoted)
				results := exercise(t, pool.Main(), f, s, 5, 1e-10)
				pool.Close()
				if first == nil {
					first = results
				} else if !slices.Equal(first, results) {
					t.Fatalf("%d threads changed the bits", threads)
				}
			}
		}
	}
	if !split || !tiled {
		t.Fatal("no panel was large enough to be shared among tasks")
	}
}

func TestFactorsShareAnAnalysisInsideALoop(t *testing.T) {
	s := gridSystem(rand.New(rand.NewPCG(7, 8)), 70, 70, 1, 30)
	pool := task.NewPool(5)
	defer pool.Close()
	an := newFactor(t, pool.Main(), s).an
	x := randomVector(rand.New(rand.NewPCG(9, 10)), s.a.Cols)
	clear(x[s.pivots():])
	solutions := make([][]float64, 12)
	check(t, pool.Main().Try(len(solutions), func(w *task.Worker, i int) error {
		values := slices.Clone(s.a.Value)
		for k := range values {
			values[k] *= float64(i + 1)
		}
		f, err := an.NewFactor(nil)
		if err != nil {
			return err
		}
		_, err = f.FactorSigned(w, values, s.signs, testRule)
		solutions[i] = times(s.a.WithValues(values), x)
		return errors.Join(err, f.Solve(w, solutions[i]))
	}))
	for _, solution := range solutions {
		requireClose(t, "solution", solution, x[:s.pivots()], 1e-11)
	}
}

// fullSystem stores every entry of a lower triangle, given by columns.
func fullSystem(n int, values []float64) system {
	var t sparse.Triplets
	for j := range n {
		for i := j; i < n; i++ {
			t.Add(i, j, values[t.Len()])
		}
	}
	return system{a: t.Matrix(n, n), signs: slices.Repeat([]int8{1}, n)}
}

func inNaturalOrder(t *testing.T, a *sparse.Matrix) *Factor {
	perm := make([]int32, a.Cols)
	for k := range perm {
		perm[k] = int32(k)
	}
	an, err := Prepare(task.Serial(), nil, a, 0, perm, 1)
	check(t, err)
	f, err := an.NewFactor(nil)
	check(t, err)
	return f
}

func TestRepairIsRelativeToThePivotsOwnTerms(t *testing.T) {
	for _, c := range []struct {
		name   string
		values []float64
		first  int
		pivot  float64
	}{
		{"wide range", []float64{1e30, 1, 1e-12}, -1, 1e-12},
		{"cancelled", []float64{4, 4, 4}, 1, 8e-8},
		{"wrong sign", []float64{1, 2, 1}, 1, 3},
		{"zero", []float64{1, 0, 0}, 1, 1e-8},
	} {
		s := fullSystem(2, c.values)
		f := inNaturalOrder(t, s.a)
		_, err := f.FactorSigned(task.Serial(), s.a.Value, s.signs, testRule)
		check(t, err)
		if f.FirstPerturbed() != c.first || math.Abs(f.d[1]/c.pivot-1) > 1e-15 {
			t.Errorf("%s: first perturbed %d and pivot %g, want %d and %g", c.name, f.FirstPerturbed(), f.d[1], c.first, c.pivot)
		}
	}
}

// A rule that replaces every pivot by 2mⱼ reveals the magnitudes, whichever path summed them.
func TestMagnitudesCountEveryUpdate(t *testing.T) {
	s, w := randomSystem(rand.New(rand.NewPCG(11, 12)), 900, 0, 6000), task.Serial()
	f := newFactor(t, w, s)
	perturbed, err := f.FactorSigned(w, s.a.Value, s.signs, dense.Repair{Threshold: 2, Replacement: 2})
	check(t, err)
	want := make([]float64, len(f.d))
	for k := range f.an.panels {
		p := &f.an.panels[k]
		for j := range p.width {
			index := int(f.an.perm[p.first+j])
			want[p.first+j] += 2 * math.Abs(s.a.Value[s.a.Find(index, index)])
			for i, l := range f.block(p, 0, p.width+p.below).Col(int(j))[j+1:] {
				row := p.first + j + 1 + int32(i)
				if row >= p.end() {
					row = f.an.rowsBelow(p)[row-p.end()]
				}
				want[row] += 2 * l * l * math.Abs(f.d[p.first+j])
			}
			want[p.first+j] *= float64(s.signs[index])
		}
	}
	requireClose(t, "pivots", f.d, want, 1e-13)
	if perturbed != len(want) || f.FirstPerturbed() != int(f.an.perm[0]) {
		t.Errorf("%d pivots perturbed, the first at %d", perturbed, f.FirstPerturbed())
	}
}

func TestFailuresLeaveTheFactorUsable(t *testing.T) {
	s, pool := gridSystem(rand.New(rand.NewPCG(13, 14)), 6, 6, 6, 0), task.NewPool(2)
	defer pool.Close()
	w := pool.Main()
	f := newFactor(t, w, s)
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		values := slices.Clone(s.a.Value)
		values[s.a.Find(77, 77)] = bad
		var pivot *PivotError
		if _, err := f.FactorSigned(w, values, s.signs, testRule); !errors.As(err, &pivot) || pivot.Index != 77 {
			t.Errorf("FactorSigned with %g: %v", bad, err)
		}
		if _, err := f.FactorPivoted(w, values); !errors.As(err, &pivot) {
			t.Errorf("FactorPivoted with %g: %v", bad, err)
		}
		if err := f.Solve(w, make([]float64, s.a.Cols)); !errors.Is(err, ErrNotFactored) {
			t.Errorf("Solve after a failure: %v", err)
		}
	}
	if _, err := f.FactorPivoted(w, s.a.Value[1:]); err == nil {
		t.Error("too few values were accepted")
	}
	tree := order.NewTree(s.a, f.an.perm, 0)
	pool.Stop(task.ErrInterrupted)
	if _, err := f.FactorSigned(w, s.a.Value, s.signs, testRule); !errors.Is(err, task.ErrInterrupted) {
		t.Errorf("FactorSigned after a stop: %v", err)
	}
	if _, err := Analyse(w, nil, s.a, tree); !errors.Is(err, task.ErrInterrupted) {
		t.Errorf("Analyse after a stop: %v", err)
	}
	pool.Resume()
	var limit *memory.LimitError
	if _, err := f.an.NewFactor(memory.NewArena(1000)); !errors.As(err, &limit) {
		t.Errorf("NewFactor over the limit: %v", err)
	}
	if _, err := Analyse(w, memory.NewArena(1000), s.a, tree); !errors.As(err, &limit) {
		t.Errorf("Analyse over the limit: %v", err)
	}
	factorExactly(t, w, f, s, false)
	exercise(t, w, f, s, 1, 1e-11)
}

func TestNoAllocationAfterTheFirstCall(t *testing.T) {
	s, w := gridSystem(rand.New(rand.NewPCG(15, 16)), 9, 9, 9, 40), task.Serial()
	f, x, c := newFactor(t, w, s), make([]float64, s.a.Cols), dense.New(nil, s.border, s.border)
	allocations := testing.AllocsPerRun(2, func() {
		factorExactly(t, w, f, s, true)
		factorExactly(t, w, f, s, false)
		check(t, errors.Join(f.Forward(w, x), f.Backward(w, x), f.Solve(w, x), f.AddSchur(w, c, 1, nil, 0, s.border)))
	})
	if allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}
