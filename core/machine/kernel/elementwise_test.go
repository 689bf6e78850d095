package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var passLengths = []int{0, 1, 7, 8, 9, 16, 45}

func TestElementwise(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range passLengths {
			a, b, c, out := uniform(rng, n, -2, 1), uniform(rng, n, 1, 2), uniform(rng, n, -1, 1), make([]float64, n)
			each := func(name string, want func(k int) float64) {
				for k := range n {
					expectNear(t, name, out[k:], []float64{want(k)})
				}
			}
			Multiply(a, b, out)
			each("Multiply", func(k int) float64 { return a[k] * b[k] })
			MultiplyAdd(a, b, c, out)
			each("MultiplyAdd", func(k int) float64 { return a[k]*b[k] + c[k] })
			Affine(3, a, -1, out)
			each("Affine", func(k int) float64 { return 3*a[k] - 1 })
			Reciprocal(b, 2, out)
			each("Reciprocal", func(k int) float64 { return 1 / (b[k] + 2) })

			Combine(2, a, -3, b, out)
			each("Combine", func(k int) float64 { return 2*a[k] - 3*b[k] })
			copy(out, c)
			norm := Residual(a, b, a, out)
			each("Residual", func(k int) float64 { return a[k] - c[k] - b[k]*a[k] })

			var want [3]float64
			for k := range n {
				want = [3]float64{want[0] + a[k]*b[k]*c[k], max(want[1], math.Abs(a[k])), max(want[2], math.Abs(out[k]))}
			}
			expectNear(t, "reductions", []float64{WeightedDot(a, b, c), Largest(a), norm}, want[:])
			if n > 0 {
				if out[0] = math.NaN(); !math.IsInf(Residual(a, b, a, out), 1) {
					t.Errorf("Residual passes over a NaN among %d entries", n)
				}
			}
			if got := Largest(append(slices.Repeat([]float64{math.NaN()}, n), -5, math.NaN(), 1, 1, 1, 1, 1, 1)); got != 5 {
				t.Errorf("Largest among NaNs is %v", got)
			}
		}
	})
}
