//go:build unix

package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
)

func TestVectorKernelsMatchGonum(t *testing.T) {
	forFencedShapes(t, func(t *testing.T, rng *rand.Rand, f [3]fenced, m, n int) {
		a, long, short := f[0].block(rng, m, n), f[1].block(rng, m, 1).Data, f[2].block(rng, n, 1).Data
		expect := func(what string, got, want []float64) {
			if !slices.Equal(got, want) {
				t.Fatalf("%s, %d×%d:\n got %v\nwant %v", what, m, n, got, want)
			}
		}
		last := a.column(n - 1)
		expect("Dot", []float64{Dot(last, long)}, []float64{floats.Dot(last, long)})

		want := floats.AddScaledTo(make([]float64, m), long, -2, last)
		Axpy(-2, last, long)
		expect("Axpy", long, want)

		reference.Dgemv(blas.Trans, n, m, 3, a.Data, a.Stride, short, 1, 1, want, 1)
		Gemv(m, n, 3, a.Data, a.Stride, short, long)
		expect("Gemv", long, want)

		want = slices.Clone(short)
		reference.Dgemv(blas.NoTrans, n, m, 0.5, a.Data, a.Stride, long, 1, 1, want, 1)
		GemvT(m, n, 0.5, a.Data, a.Stride, long, short)
		expect("GemvT", short, want)
	})
}

func TestShortOperandsPanicBeforeTheAssembly(t *testing.T) {
	long, short := make([]float64, 100), make([]float64, 9, 100)
	whole, cut := &Block{Rows: 10, Cols: 10, Stride: 10, Data: long}, &Block{Rows: 10, Cols: 10, Stride: 10, Data: long[:99]}
	for name, call := range map[string]func(){
		"Dot":     func() { Dot(long, short) },
		"Axpy":    func() { Axpy(1, long, short) },
		"Gemv":    func() { Gemv(10, 10, 1, long, 10, long, short) },
		"GemvT":   func() { GemvT(10, 10, 1, long[:99], 10, long, long) },
		"Product": func() { Product(Add, whole, 1, whole, cut) },
		"Solve":   func() { SolveRight(whole, cut) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
