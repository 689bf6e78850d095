package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cantle/core/machine/kernel"
)

func TestSlicedProductIsExactOnSmallIntegers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var slicer Slicer
	for range 300 {
		x, want := make([]float64, 2+rng.IntN(50)), make([]float64, 1+rng.IntN(40))
		for j := range x {
			x[j] = float64(rng.IntN(9) - 4)
		}
		x[0] = math.NaN() // no entry is in this column, so no padding may read it
		for range rng.IntN(1 << rng.IntN(12)) {
			i, j, value := rng.IntN(1+rng.IntN(len(want))), 1+rng.IntN(len(x)-1), float64(rng.IntN(9)-4)
			slicer.Add(int32(i), int32(j), value)
			want[i] += value * x[j]
		}
		s := slicer.Slice(nil, len(want))
		for _, path := range kernel.Available() {
			restore, y := kernel.Use(path), slices.Repeat([]float64{7}, len(want)+1)
			s.Multiply(x, y)
			if restore(); !slices.Equal(y[:len(want)], want) || y[len(want)] != 7 {
				t.Fatalf("%v: got %v, want %v", path, y, want)
			}
		}
	}
}
