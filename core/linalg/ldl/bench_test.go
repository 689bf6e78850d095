package ldl

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"cantle/core/files/mps"
	"cantle/core/linalg/dense"
	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/publicdata"
	"cantle/core/machine/task"
)

func constraints(b testing.TB, name string) *sparse.Matrix {
	path := publicdata.Path(b, "large/"+name+".mps.gz")
	problem, err := mps.Read(task.Serial(), nil, path, mps.Options{RelaxIntegers: true})
	check(b, err)
	return problem.First.A
}

// normalEquations has the pattern of AAᵀ + I, without A's dense columns.
func normalEquations(rng *rand.Rand, a *sparse.Matrix) system {
	const denseColumn = 200
	var t sparse.Triplets
	for j := range a.Cols {
		if rows := a.Pattern(j); len(rows) < denseColumn {
			for k, i := range rows {
				for _, other := range rows[:k] {
					t.Add(int(i), int(other), rng.Float64())
				}
			}
		}
	}
	return quasiDefinite(rng, &t, a.Rows, 0)
}

// augmented has the pattern of [I Aᵀ; A −I].
func augmented(rng *rand.Rand, a *sparse.Matrix) system {
	var t sparse.Triplets
	for j := range a.Cols {
		for _, i := range a.Pattern(j) {
			t.Add(a.Cols+int(i), j, rng.Float64())
		}
	}
	return quasiDefinite(rng, &t, a.Rows+a.Cols, 0)
}

func BenchmarkLaplacian(b *testing.B) {
	for _, size := range [][4]int{{300, 300, 1, 0}, {30, 30, 30, 0}, {30, 30, 30, 810}} {
		b.Run(fmt.Sprintf("%dx%dx%d+%d", size[0], size[1], size[2], size[3]), func(b *testing.B) {
			benchmark(b, gridSystem(rand.New(rand.NewPCG(1, 1)), size[0], size[1], size[2], size[3]))
		})
	}
}

func BenchmarkNormalEquations(b *testing.B) { benchmarkLPs(b, normalEquations) }
func BenchmarkAugmented(b *testing.B)       { benchmarkLPs(b, augmented) }

func benchmarkLPs(b *testing.B, form func(*rand.Rand, *sparse.Matrix) system) {
	for _, name := range []string{"pds-10", "ken-18", "world", "dbic1", "nemswrld", "pds-40"} {
		b.Run(name, func(b *testing.B) { benchmark(b, form(rand.New(rand.NewPCG(1, 1)), constraints(b, name))) })
	}
}

func benchmark(b *testing.B, s system) {
	arena := memory.NewArena(0)
	defer arena.Release()
	tree, err := order.Best(task.Serial(), nil, s.a, s.border, 30)
	check(b, err)
	an, err := Analyse(task.Serial(), arena, s.a, tree)
	check(b, err)
	f, err := an.NewFactor(arena)
	check(b, err)
	factorExactly(b, task.Serial(), f, s, false)
	rhs, x := randomVector(rand.New(rand.NewPCG(2, 2)), s.a.Cols), make([]float64, s.a.Cols)
	c := dense.New(arena, s.border, s.border)
	for _, threads := range []int{1, 2} {
		pool := task.NewPool(threads)
		b.Run(fmt.Sprint("factor/threads=", threads), func(b *testing.B) {
			for b.Loop() {
				factorExactly(b, pool.Main(), f, s, false)
				check(b, f.AddSchur(pool.Main(), c, 1, nil, 0, s.border))
			}
			b.ReportMetric(tree.Flops()*float64(b.N)/float64(b.Elapsed()), "Gflop/s")
		})
		b.Run(fmt.Sprint("solve/threads=", threads), func(b *testing.B) {
			for b.Loop() {
				copy(x, rhs)
				check(b, f.Solve(pool.Main(), x))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(tree.Entries()), "ns/entry")
		})
		b.Run(fmt.Sprint("solve48/threads=", threads), func(b *testing.B) {
			many := dense.New(arena, s.a.Cols, blockSides)
			for b.Loop() {
				check(b, f.SolveMany(pool.Main(), many))
			}
			b.ReportMetric(4*blockSides*float64(tree.Entries())*float64(b.N)/float64(b.Elapsed()), "Gflop/s")
		})
		pool.Close()
	}
}
