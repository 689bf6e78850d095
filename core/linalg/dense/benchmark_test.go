package dense

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"cantle/core/machine/task"
)

func reportFlops(b *testing.B, flops int) {
	b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gflop/s")
}

// productShapes are m, n and k, from a sparse factorization's smallest to a dense one's.
var productShapes = [][3]int{{4, 4, 2}, {13, 7, 5}, {40, 16, 8}, {100, 32, 16}, {1000, 8, 8}, {300, 64, 32},
	{300, 64, 64}, {1001, 24, 128}, {1001, 128, 32}, {1001, 128, 64}, {128, 128, 128}, {1500, 1500, 500}}

func benchmarkProduct(b *testing.B, lower bool) {
	w, rng := task.Serial(), rand.New(rand.NewPCG(1, 2))
	for _, s := range productShapes {
		m, n, k := s[0], s[1], s[2]
		b.Run(fmt.Sprintf("%dx%dx%d", m, n, k), func(b *testing.B) {
			c, left, right := padded(rng, m, n, false), padded(rng, m, k, false), padded(rng, n, k, false)
			add, entries := AddProduct, m*n
			if lower {
				add, entries = AddProductLower, m*n-n*(n-1)/2
			}
			for b.Loop() {
				add(w, c, -1, left, right)
			}
			reportFlops(b, 2*entries*k)
		})
	}
}

func BenchmarkAddProduct(b *testing.B)      { benchmarkProduct(b, false) }
func BenchmarkAddProductLower(b *testing.B) { benchmarkProduct(b, true) }

func identity(n int) Matrix {
	m := New(nil, n, n)
	for j := range n {
		m.Col(j)[j] = 1
	}
	return m
}

func BenchmarkSolveRightTransposed(b *testing.B) {
	w, rng := task.Serial(), rand.New(rand.NewPCG(1, 2))
	for _, s := range [][2]int{{13, 4}, {100, 16}, {1001, 64}, {1001, 128}, {2001, 256}} {
		b.Run(fmt.Sprintf("%dx%d", s[0], s[1]), func(b *testing.B) {
			l, x := identity(s[1]), padded(rng, s[0], s[1], false)
			for b.Loop() {
				SolveRightTransposedUnit(w, l, x)
			}
			reportFlops(b, s[0]*s[1]*s[1])
		})
	}
}

// The identity is its own factor, and the vector kernels take the same time on any normal numbers.
func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{4, 16, 64, 190, 200, 500, 1000, 2000, 4000} {
		for threads := 1; threads <= 2; threads++ {
			b.Run(fmt.Sprintf("%d/threads=%d", n, threads), func(b *testing.B) {
				w, a := poolOf(b, threads).Main(), identity(n)
				for b.Loop() {
					if err := cholesky(w, a); err != nil {
						b.Fatal(err)
					}
				}
				reportFlops(b, n*n*n/3)
			})
		}
	}
}

func BenchmarkCholeskySolve(b *testing.B) {
	for _, s := range [][2]int{{4, 1}, {64, 1}, {500, 1}, {1000, 1}, {4000, 1}, {2000, 3}, {2000, 16}, {2000, 400}} {
		for threads := 1; threads <= 2; threads++ {
			b.Run(fmt.Sprintf("%dx%d/threads=%d", s[0], s[1], threads), func(b *testing.B) {
				rng := rand.New(rand.NewPCG(1, 2))
				w, l := poolOf(b, threads).Main(), quasiDefinite(rng, s[0], 0)
				rhs := padded(rng, s[0], s[1], false)
				x := duplicate(rhs)
				for b.Loop() {
					copy(x.Data, rhs.Data)
					if err := choleskySolve(w, l, x); err != nil {
						b.Fatal(err)
					}
				}
				reportFlops(b, 2*s[0]*s[0]*s[1])
			})
		}
	}
}
