package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Small integers make every order of summation exact.
func TestPassesOverColumns(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	integers := func(n int) (v []float64) {
		for range n {
			v = append(v, float64(rng.IntN(9)-4))
		}
		return v
	}
	for _, path := range Available() {
		restore := Use(path)
		p, start, want := integers(50), []int{0}, []float64{}
		var rows []int32
		var values []float64
		for _, length := range []int{0, 1, 7, 8, 9, 0, 16, 255, 256, 260, 0, 1024, 1025, 17, 0} {
			sum := 0.0
			for _, value := range integers(length) {
				i := rng.IntN(len(p))
				rows, values, sum = append(rows, int32(i)), append(values, value), sum+value*p[i]
			}
			start, want = append(start, len(rows)), append(want, sum)
		}
		got := integers(len(want))
		ColumnDots(start, rows, values, p, got)
		for j := range want {
			if got[j] != want[j] {
				t.Errorf("%v: column %d gives %g, want %g", path, j, got[j], want[j])
			}
		}
		for _, n := range []int{0, 1, 8, 13, 300} {
			from, theta, v, lower, upper := integers(n), integers(n), integers(n), integers(n), integers(n)
			var value, derivative float64
			for j := range n {
				if upper[j] < lower[j] {
					upper[j] = math.Inf(1)
				}
				to := from[j] + theta[j]*v[j]/2
				value += v[j] * (min(max(to, lower[j]), upper[j]) - min(max(from[j], lower[j]), upper[j]))
				if lower[j] < to && to < upper[j] {
					derivative += theta[j] * v[j] * v[j]
				}
			}
			if a, b := ClippedSlope(0.5, from, theta, v, lower, upper); a != value || b != derivative {
				t.Errorf("%v: %d columns give %g and %g, want %g and %g", path, n, a, b, value, derivative)
			}
		}
		restore()
	}
}

func BenchmarkColumnDots(b *testing.B) {
	for _, mean := range []int{10, 50} {
		rng := rand.New(rand.NewPCG(1, 2))
		p, start := make([]float64, 1000), []int{0}
		var rows []int32
		for len(rows) < 4_000_000 {
			for range mean/2 + rng.IntN(mean+1) {
				rows = append(rows, rng.Int32N(1000))
			}
			start = append(start, len(rows))
		}
		values, out := slices.Repeat([]float64{1}, len(rows)), make([]float64, len(start)-1)
		for _, path := range Available() {
			b.Run(fmt.Sprintf("%v/length=%d", path, mean), func(b *testing.B) {
				defer Use(path)()
				for b.Loop() {
					ColumnDots(start, rows, values, p, out)
				}
			})
		}
	}
}
