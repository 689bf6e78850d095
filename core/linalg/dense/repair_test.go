package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"cantle/core/machine/task"
)

// A block that is all rounding error is what a rank-deficient matrix leaves at the end.
func TestDampingKeepsABlockOfNoiseFromGrowing(t *testing.T) {
	const n, noise = 300, 1e-7
	largestPivot := func(damping float64) (largest float64) {
		rng := rand.New(rand.NewPCG(1, 2))
		a := Matrix{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
		panel := SignedPanel{Rule: Repair{Threshold: 1e-15, Replacement: 1e-8, Damping: damping}}
		for j := range n {
			panel.D, panel.Magnitude = append(panel.D, 1), append(panel.Magnitude, 1)
			for i := j; i < n; i++ {
				a.Data[i+j*n] = noise * rng.NormFloat64()
			}
		}
		panel.Factor(task.Serial(), a)
		for _, d := range panel.D {
			if largest = max(largest, d); math.IsNaN(d) {
				return math.Inf(1)
			}
		}
		return largest
	}
	if plain, damped := largestPivot(1), largestPivot(1e4); plain < 1e50 || damped > 1e3 {
		t.Errorf("largest pivot %g without damping, and %g with it", plain, damped)
	}
}
