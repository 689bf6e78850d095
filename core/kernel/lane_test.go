package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func onEachLanePath(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	for _, path := range Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer Use(path)()
			test(t, rand.New(rand.NewPCG(3, 4)))
		})
	}
}

func uniform(rng *rand.Rand, n int, least, most float64) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = least + (most-least)*rng.Float64()
	}
	return v
}

func randomLanes(rng *rand.Rand, n int) []Lane { return AsLanes(uniform(rng, n*Lanes, 0.5, 1.5)) }

func expectNear(t *testing.T, name string, got, want []float64) {
	t.Helper()
	for k := range want {
		if !(math.Abs(got[k]-want[k]) <= 1e-12*(1+math.Abs(want[k]))) {
			t.Fatalf("%s: element %d of %d is %v, want %v", name, k, len(want), got[k], want[k])
		}
	}
}

func TestLaneProducts(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		x, values, y := randomLanes(rng, 9), randomLanes(rng, 4), randomLanes(rng, 6)
		want := slices.Clone(y)
		var shared []Term
		var varying []VaryingTerm
		for range 40 {
			s := Term{rng.Int32N(6), rng.Int32N(9), rng.NormFloat64()}
			v := VaryingTerm{rng.Int32N(6), rng.Int32N(9), rng.Int32N(4), float32(1 - 2*rng.IntN(2))}
			shared, varying = append(shared, s), append(varying, v)
			for l := range Lanes {
				want[s.To][l] += s.Value * x[s.From][l]
				want[v.To][l] += float64(v.Scale) * values[v.Slot][l] * x[v.From][l]
			}
		}
		AddTerms(shared, x, y)
		AddVaryingTerms(varying, values, x, y)
		AddScaledLanes(&values[0], x, y)
		for i := range want {
			for l := range Lanes {
				want[i][l] += values[0][l] * x[i][l]
			}
		}
		expectNear(t, "y", AsFloats(y), AsFloats(want))
	})
}

// A dense matrix is one supernode, so its factorization takes updates of every width.
func TestLaneFactorizationSolves(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		const n = 11
		start, rows := []int32{0}, []int32(nil)
		for j := range int32(n) {
			for i := j; i < n; i++ {
				rows = append(rows, i)
			}
			start = append(start, int32(len(rows)))
		}
		factor, x, b := randomLanes(rng, len(rows)), randomLanes(rng, n), make([]Lane, n)
		for j := range n {
			for l := range Lanes {
				factor[start[j]][l] += float64(2 * n * (1 - j%2*2))
				b[j][l] += factor[start[j]][l] * x[j][l]
				for p := start[j] + 1; p < start[j+1]; p++ {
					b[rows[p]][l] += factor[p][l] * x[j][l]
					b[j][l] += factor[p][l] * x[rows[p]][l]
				}
			}
		}
		d, work := make([]Lane, n), make([]Lane, n)
		for j := range int32(n) {
			var updates []Update
			for k := int32(0); k < j; k += MaxUpdateWidth {
				updates = append(updates, Update{start[k] + j - k, n - j, k, int16(n - k - 1), int16(min(j-k, MaxUpdateWidth))})
			}
			var magnitude, want Lane
			ApplyUpdates(updates, rows, factor, d, work, &magnitude)
			head := &factor[start[j]]
			for l := range Lanes {
				for k := range j {
					want[l] += math.Pow(factor[start[k]+j-k][l], 2) * math.Abs(d[k][l])
				}
				d[j][l] = head[l] + work[j][l]
				head[l], work[j][l] = 1/d[j][l], 0
			}
			expectNear(t, "magnitude", magnitude[:], want[:])
			Collect(rows[start[j]+1:start[j+1]], work, factor[start[j]+1:], head)
			expectNear(t, "work", AsFloats(work), make([]float64, n*Lanes))
		}
		ForwardLanes(start, rows, factor, b)
		BackwardLanes(start, rows, factor, b)
		expectNear(t, "x", AsFloats(b), AsFloats(x))
	})
}
