package kkt

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

func TestSystemSolvesTheDenseMatrix(t *testing.T) {
	w := task.Serial()
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 1))
		p := planted.New(planted.Spec{Seed: seed, Features: (planted.Awkward | planted.Quadratic).Subset(seed), Rows: rng.IntN(40), Columns: 1 + rng.IntN(60)}).Problem
		s, err := newSystemOf(w, nil, nil, p.First)
		if err != nil {
			t.Fatal(err)
		}
		d, n, order := planted.Flatten(p), p.First.Columns(), s.Layout().Size
		x, diagonal, want := make([]float64, order), make([]float64, order), make([]float64, order)
		for k := range x {
			x[k], diagonal[k] = rng.NormFloat64(), math.Copysign(0.1+rng.Float64(), float64(n-k)-0.5)
		}
		for j := range n {
			for i := range n {
				want[i] += d.Q[i][j] * x[j]
			}
			for i, row := range d.A {
				want[n+i] += row[j] * x[j]
				want[j] += row[j] * x[n+i]
			}
		}
		product, solved := make([]float64, order), make([]float64, order)
		if perturbed, err := s.Factor(w, diagonal, dense.Repair{Threshold: 1e-15, Replacement: 1e-8}); err != nil || perturbed > 0 {
			t.Fatalf("seed %d: %d pivots perturbed, %v", seed, perturbed, err)
		}
		s.Multiply(w, x, product)
		rhs := slices.Clone(want)
		for k := range rhs {
			rhs[k] += diagonal[k] * x[k]
		}
		s.Solve(w, rhs, solved)
		for k := range x {
			if !(math.Abs(product[k]-want[k]) < 1e-11 && math.Abs(solved[k]-x[k]) < 1e-10) {
				t.Fatalf("seed %d, entry %d: product %v for %v, solution %v for %v", seed, k, product[k], want[k], solved[k], x[k])
			}
		}
	}
}

// withColumns returns a block of m rows with a column for each list of rows.
func withColumns(m int, columns [][]int) *model.Block {
	var entries sparse.Triplets
	for j, rows := range columns {
		for _, i := range rows {
			entries.Add(i, j, 1)
		}
	}
	n := len(columns)
	return &model.Block{Cost: make([]float64, n), RowLower: make([]float64, m), Q: sparse.Zero(n, n), A: entries.Matrix(m, n), T: sparse.Zero(m, 0)}
}

func TestFormFollowsTheCost(t *testing.T) {
	const m = 2000
	var chain, tall [][]int
	all := make([]int, m)
	for i := range m {
		all[i], chain = i, append(chain, []int{i, (i + 1) % m, (i + 2) % m})
	}
	for j := range 10 {
		tall = append(tall, all[j*m/10:(j+1)*m/10])
	}
	for want, columns := range map[string][][]int{
		"normal equations, order 2000":   chain,
		"normal equations and 1 columns": append(slices.Clone(chain), all),
		"augmented system":               tall,
	} {
		s, err := newSystemOf(task.Serial(), nil, nil, withColumns(m, columns))
		if err != nil || !strings.Contains(s.Describe(), want) || s.Work().Entries > 20*m {
			t.Errorf("want %s, got %s, %v", want, s.Describe(), err)
		}
	}
}

func TestHopelessNormalEquationsAreNeverFormed(t *testing.T) {
	const m, n = 600, 20
	all := make([]int, m)
	for i := range all {
		all[i] = i
	}
	matrix, _ := NewMatrix(withColumns(m, slices.Repeat([][]int{all}, n)))
	form, err := (*Cache)(nil).choose(task.Serial(), nil, matrix, 1, nil, func(*task.Worker, *Reduced) {
		t.Error("the normal equations were formed")
	})
	if want := int64(m*(n+1) + n*(n+1)/2); err != nil || form.Tree.Entries() != want {
		t.Errorf("got %v with %d entries, and %v; want %d", form, form.Tree.Entries(), err, want)
	}
}

func TestLateValuesMakeTheSystem(t *testing.T) {
	pool := task.NewPool(2)
	defer pool.Close()
	pattern := withColumns(2, [][]int{{0}, {0, 1}})
	late, calls, failure := *pattern, 0, errors.New("no values")
	late.A = pattern.A.WithValues([]float64{2, 3, 5})
	s, err := NewSystem(pool.Main(), nil, nil, pattern, func(*task.Worker) (*model.Block, error) {
		calls++
		return &late, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	product := make([]float64, 4)
	if s.Multiply(pool.Main(), []float64{1, 10, 100, 1000}, product); calls != 1 || !slices.Equal(product, []float64{200, 5300, 32, 50}) {
		t.Errorf("after %d calls the product is %v", calls, product)
	}
	if _, err := NewSystem(pool.Main(), nil, nil, pattern, func(*task.Worker) (*model.Block, error) { return nil, failure }); err != failure {
		t.Errorf("a failure came back as %v", err)
	}
}

func TestConcave(t *testing.T) {
	for name, c := range map[string]struct {
		lower   [][]float64
		sign    float64
		columns []int
	}{
		"singular":                 {[][]float64{{1}, {2, 4}, {3, 6, 9}}, 1, []int{-1}},
		"singular to six digits":   {[][]float64{{0.333333}, {0.666667, 1.33333}, {1, 2, 3}}, 1, []int{-1}},
		"negative, for a maximum":  {[][]float64{{-2}, {1, -2}}, -1, []int{-1}},
		"positive, for a maximum":  {[][]float64{{0}, {0, 2}}, -1, []int{1}},
		"tiny negative diagonal":   {[][]float64{{1e3}, {0, -1e-9}}, 1, []int{1}},
		"rounded zeros":            {[][]float64{{1}, {1e-18, 0}, {0, 0, -1e-18}}, 1, []int{-1}},
		"bilinear":                 {[][]float64{{1}, {0, 0}, {0, 1, 0}}, 1, []int{1, 2}},
		"indefinite only as whole": {[][]float64{{5}, {0, 1}, {0, 0.9, 1}, {0, -0.9, 0.9, 1}}, 1, []int{1, 2, 3}},
	} {
		var entries sparse.Triplets
		for i, row := range c.lower {
			for j, value := range row {
				entries.Add(i, j, value)
			}
		}
		column, err := Concave(task.Serial(), nil, entries.Matrix(len(c.lower), len(c.lower)), c.sign, Truncation)
		if err != nil || !slices.Contains(c.columns, column) {
			t.Errorf("%s: column %d, %v", name, column, err)
		}
	}
}

// A solve returns no error, and its vector is mapped when first needed if it is too long for the heap.
func TestASolveThatIsRefusedMemoryStopsTheWorker(t *testing.T) {
	const n = 40000
	a := sparse.Zero(n, n)
	for j := range n {
		a.Start[j+1], a.Index, a.Value = j+1, append(a.Index, int32(j)), append(a.Value, 1)
	}
	zeros := make([]float64, n)
	s, err := newSystemOf(task.Serial(), nil, nil, &model.Block{Cost: zeros, Lower: zeros, Upper: zeros, RowLower: zeros, RowUpper: zeros,
		Q: sparse.Zero(n, n), A: a, T: sparse.Zero(n, 0)})
	if err != nil {
		t.Fatal(err)
	}
	diagonal, x := append(slices.Repeat([]float64{1}, n), slices.Repeat([]float64{-1}, n)...), make([]float64, 2*n)
	if _, err := s.Factor(task.Serial(), diagonal, dense.Repair{}); err != nil {
		t.Fatal(err)
	}
	for name, solve := range map[string]func(*task.Worker){
		"Solve":    func(w *task.Worker) { s.Solve(w, diagonal, x) },
		"Forward":  func(w *task.Worker) { s.Forward(w, diagonal, x) },
		"Backward": func(w *task.Worker) { s.Backward(w, diagonal, x) },
	} {
		w := task.Serial()
		release := w.Charge(memory.NewArena(1))
		solve(w)
		if release(); !errors.As(w.Err(), new(*memory.LimitError)) {
			t.Errorf("%s without memory leaves the worker with %v", name, w.Err())
		}
	}
}

func newSystemOf(w *task.Worker, arena *memory.Arena, cache *Cache, b *model.Block) (*System, error) {
	return NewSystem(w, arena, cache, b, func(*task.Worker) (*model.Block, error) { return b, nil })
}
