package kkt

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// mixedColumns returns a block with many short columns, and long ones in families of similar patterns.
func mixedColumns(rng *rand.Rand) *model.Block {
	const m = 300
	var columns [][]int
	for range 2000 {
		columns = append(columns, rng.Perm(m)[:rng.IntN(12)])
	}
	for family := range 40 {
		rows := rng.Perm(m)[:listedLength+20]
		for range 1 + family%9 {
			rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			columns = append(columns, slices.Clone(rows[:len(rows)-rng.IntN(8)]))
		}
	}
	b := withColumns(m, columns)
	for p := range b.A.Value {
		b.A.Value[p] = rng.NormFloat64()
	}
	return b
}

func TestListedAndBundledColumnsSolveAlikeOnAnyThreads(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	b := mixedColumns(rng)
	n, order := b.Columns(), b.Columns()+b.Rows()
	want, diagonal, rhs := make([]float64, order), make([]float64, order), make([]float64, order)
	for k := range want {
		want[k], diagonal[k] = rng.NormFloat64(), math.Copysign(0.1+rng.Float64(), float64(n-k)-0.5)
		rhs[k] = diagonal[k] * want[k]
	}
	b.A.AddProduct(want, rhs[n:])
	for j := range n {
		rhs[j] += b.A.Dot(j, want[n:])
	}
	var first []float64
	for _, threads := range []int{1, 2, 5} {
		pool := task.NewPool(threads)
		defer pool.Close()
		w, x := pool.Main(), make([]float64, order)
		s, err := newSystemOf(w, nil, nil, b)
		if err != nil {
			t.Fatal(err)
		}
		if bundles := s.assembly.bundles; bundles == nil || len(s.assembly.shares) < 2 ||
			!slices.ContainsFunc(bundles.all, func(u bundle) bool { return len(u.columns) > 1 }) {
			t.Fatal("the block has no bundle of several columns, or only one task")
		}
		rule := dense.Repair{Threshold: 1e-15, Replacement: 1e-8}
		if _, err := s.Factor(w, make([]float64, order), rule); err == nil { // it must leave no NaN behind
			t.Error("an infinite Θ was factored")
		}
		if _, err := s.Factor(w, diagonal, rule); err != nil {
			t.Fatal(err)
		}
		s.Solve(w, rhs, x)
		for k := range x {
			if !(math.Abs(x[k]-want[k]) < 1e-10) {
				t.Fatalf("entry %d is %v, want %v", k, x[k], want[k])
			}
		}
		if first == nil {
			first = x
		} else if !slices.Equal(x, first) {
			t.Errorf("%d threads changed the bits", threads)
		}
	}
}

func TestSetUpReportsAStopOrALimit(t *testing.T) {
	b := mixedColumns(rand.New(rand.NewPCG(3, 4)))
	pool := task.NewPool(2)
	defer pool.Close()
	for limit, refused := int64(1<<10), true; refused; limit += limit / 2 {
		arena := memory.NewArena(limit)
		_, err := newSystemOf(pool.Main(), arena, nil, b)
		arena.Release()
		if refused = errors.As(err, new(*memory.LimitError)); !refused && (err != nil || limit < MatrixBytes(b)) {
			t.Fatalf("with a limit of %d bytes: %v", limit, err)
		}
	}
	pool.Stop(task.ErrInterrupted)
	if _, err := newSystemOf(pool.Main(), nil, nil, b); !errors.Is(err, task.ErrInterrupted) {
		t.Errorf("after a stop: %v", err)
	}
}

// A row with an entry in every column is one large share, but no more than one worker holds it.
func TestDenseRowFitsTheSameLimitOnAnyThreads(t *testing.T) {
	const m, n, limit = 1000, 100_000, 160 << 20
	columns := make([][]int, n)
	for j := range columns {
		columns[j] = []int{j % (m - 1), m - 1}
	}
	b := withColumns(m, columns)
	for _, threads := range []int{1, 2, 5} {
		pool, arena := task.NewPool(threads), memory.NewArena(limit)
		if _, err := newSystemOf(pool.Main(), arena, nil, b); err != nil {
			t.Errorf("%d threads: %v", threads, err)
		}
		pool.Close()
		arena.Release()
	}
}
