package ldl

import (
	"math"
	"math/rand/v2"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

var testRule = dense.Repair{Threshold: 1e-14, Replacement: 1e-8}

// system is a test matrix M with the signs of its pivots.
type system struct {
	a      *sparse.Matrix
	border int
	signs  []int8
}

func (s system) pivots() int { return s.a.Cols - s.border }

// quasiDefinite gives the strict lower triangle in t a dominant diagonal of random signs, and
// sometimes none in the border.
func quasiDefinite(rng *rand.Rand, t *sparse.Triplets, n, border int) system {
	sums, signs := make([]float64, n), make([]int8, n)
	for k, value := range t.Value {
		sums[t.Row[k]] += math.Abs(value)
		sums[t.Col[k]] += math.Abs(value)
	}
	for j := range n {
		signs[j] = int8(2*rng.IntN(2) - 1)
		if j < n-border || rng.IntN(2) == 0 {
			t.Add(j, j, float64(signs[j])*(sums[j]+1))
		}
	}
	return system{t.Matrix(n, n), border, signs}
}

func addRandom(rng *rand.Rand, t *sparse.Triplets, n, entries int) {
	for range entries {
		if i, j := rng.IntN(n), rng.IntN(n); i != j {
			t.Add(max(i, j), min(i, j), rng.NormFloat64())
		}
	}
}

func randomSystem(rng *rand.Rand, n, border, entries int) system {
	var t sparse.Triplets
	addRandom(rng, &t, n, entries)
	return quasiDefinite(rng, &t, n, border)
}

// gridSystem has the pattern of a Laplacian on a box, and border rows with one entry each.
func gridSystem(rng *rand.Rand, nx, ny, nz, border int) system {
	var t sparse.Triplets
	n := nx * ny * nz
	for j := range n {
		for _, axis := range [][2]int{{1, nx}, {nx, ny}, {nx * ny, nz}} {
			if j/axis[0]%axis[1] < axis[1]-1 {
				t.Add(j+axis[0], j, -0.5-rng.Float64())
			}
		}
	}
	for k := range border {
		t.Add(n+k, rng.IntN(n), 1)
	}
	return quasiDefinite(rng, &t, n+border, border)
}

func randomVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func times(a *sparse.Matrix, x []float64) []float64 {
	y := make([]float64, a.Cols)
	a.AddSymmetricProduct(x, y)
	return y
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func requireClose(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*(1+math.Abs(want[i]))) {
			t.Fatalf("%s: element %d of %d is %g, want %g", what, i, len(want), got[i], want[i])
		}
	}
}

func newFactor(t testing.TB, w *task.Worker, s system) *Factor {
	t.Helper()
	tree, err := order.Best(w, nil, s.a, s.border, 30)
	check(t, err)
	an, err := Analyse(w, nil, s.a, tree)
	check(t, err)
	f, err := an.NewFactor(nil)
	check(t, err)
	return f
}

// factorExactly factors s by either path, and requires that no pivot is replaced.
func factorExactly(t testing.TB, w *task.Worker, f *Factor, s system, pivoted bool) {
	t.Helper()
	var perturbed int
	var err error
	if pivoted {
		perturbed, err = f.FactorPivoted(w, s.a.Value)
	} else {
		perturbed, err = f.FactorSigned(w, s.a.Value, s.signs, testRule)
	}
	if err != nil || perturbed != 0 {
		t.Fatalf("%d pivots perturbed, error %v", perturbed, err)
	}
}
