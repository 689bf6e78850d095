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

func TestRowSums(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		r := Rows{[]Run{{2, 2}, {1, 0}, {1, 3}}, []Move{{3, 0}, {0, 1}, {1, 1}, {2, 2}}, []int32{0, 1, 2, 0, 1, 0, 2}, []float64{2, 3, 4, 5, 6, 7, 8}}
		first, x, scale := AsFloats(randomLanes(rng, 3)), AsFloats(randomLanes(rng, 3)), randomLanes(rng, 4)
		plain, whole, wantPlain, wantWhole := randomLanes(rng, 4), randomLanes(rng, 4), make([]Lane, 4), make([]Lane, 4)
		for l := range Lanes {
			a, b, c := x[l], x[Lanes+l], x[2*Lanes+l]
			for i, sum := range []float64{4*c + 5*a, 0, 6*b + 7*a + 8*c, 2*a + 3*b} {
				wantPlain[i][l], wantWhole[i][l] = sum, (sum+first[[]int{1, 1, 2, 0}[i]*Lanes+l])*scale[i][l]
			}
		}
		r.Sum(nil, AsLanes(x), nil, plain)
		r.Sum(AsLanes(first), AsLanes(x), scale, whole)
		expectNear(t, "Mx", AsFloats(plain), AsFloats(wantPlain))
		expectNear(t, "the scaled sum", AsFloats(whole), AsFloats(wantWhole))
	})
}

func TestStreamLanesAtEveryAlignment(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		from, space := randomLanes(rng, 2), make([]float64, 4*Lanes)
		for offset := range Lanes {
			clear(space)
			into := AsLanes(space[offset:][:3*Lanes])
			StreamLanes([]Move{{2, 0}, {0, 1}}, from, into)
			expectNear(t, "the copy", AsFloats(into), AsFloats([]Lane{from[1], {}, from[0]}))
		}
	})
}

// denseLanes is a quasi-definite lower triangle, packed by columns, with b = Kx.
type denseLanes struct {
	n            int32
	start, rows  []int32
	factor, x, b []Lane
}

func newDenseLanes(rng *rand.Rand, n int32) *denseLanes {
	d := &denseLanes{n: n, start: []int32{0}, x: randomLanes(rng, int(n)), b: make([]Lane, n)}
	for j := range n {
		for i := j; i < n; i++ {
			d.rows = append(d.rows, i)
		}
		d.start = append(d.start, int32(len(d.rows)))
	}
	d.factor = randomLanes(rng, len(d.rows)+PanelRowMultiple)
	for j := range n {
		for l := range Lanes {
			d.factor[d.start[j]][l] += float64(2 * n * (1 - j%2*2))
			d.b[j][l] += d.factor[d.start[j]][l] * d.x[j][l]
			for p := d.start[j] + 1; p < d.start[j+1]; p++ {
				d.b[d.rows[p]][l] += d.factor[p][l] * d.x[j][l]
				d.b[j][l] += d.factor[p][l] * d.x[d.rows[p]][l]
			}
		}
	}
	return d
}

// script eliminates the diagonal block [lo, hi).
func (d *denseLanes) script(lo, hi int32) (script Script) {
	for j := lo; j < hi; j++ {
		script = append(script, j, d.start[j], hi-j-1, 1-j%2*2)
		for k := j + 1; k < hi; k++ {
			script = append(script, k)
			for i := k; i < hi; i++ {
				script = append(script, d.start[k]+i-k)
			}
		}
	}
	return script
}

// applyPanel finishes the first columns, whose diagonal block has been eliminated.
func (d *denseLanes) applyPanel(width int32, magnitude []Lane) {
	size, height := int(d.n+PanelRowMultiple)*PanelStride, int(d.n-width)
	p, columns := LanePanel{make([]Lane, size), make([]Lane, size), int(width)}, make([]int32, d.n)
	var moves []Move
	for j := range d.n {
		columns[j] = d.start[j] - j
		for i := width; j < width && i < d.n; i++ {
			moves = append(moves, Move{columns[j] + i, (i-width)*PanelStride + j})
		}
	}
	p.Solve(columns[:width], d.factor, 0, height)
	p.AddMagnitudes(0, d.rows[width:d.n], magnitude)
	p.Subtract(&LaneTarget{0, d.rows[width:d.n], columns[width:]}, 0, height, d.factor)
	MoveLanes(moves, p.L, d.factor)
}

func TestLaneFactorizationSolves(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		for _, width := range []int32{1, 2, 7, 16, 29, 30, MaxPanelWidth} {
			d := newDenseLanes(rng, MaxPanelWidth+11)
			magnitude, want := make([]Lane, d.n), make([]Lane, d.n)
			left := len(Eliminate(d.script(0, width), d.factor, magnitude, 1e-9))
			d.applyPanel(width, magnitude)
			if left += len(Eliminate(d.script(width, d.n), d.factor, magnitude, 1e-9)); left > 0 {
				t.Fatal("a good pivot was refused")
			}
			for j := range d.n {
				for p := d.start[j] + 1; p < d.start[j+1]; p++ {
					for l, inverse := range d.factor[d.start[j]] {
						want[d.rows[p]][l] += math.Abs(d.factor[p][l] * d.factor[p][l] / inverse)
					}
				}
			}
			expectNear(t, "magnitude", AsFloats(magnitude), AsFloats(want))
			ForwardLanes(d.start, d.rows, d.factor, d.b)
			BackwardLanes(d.start, d.rows, d.factor, d.b, 1<<20)
			expectNear(t, "x", AsFloats(d.b), AsFloats(d.x))
		}
	})
}

func TestEliminateStopsAtABadPivotInAnyLane(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		for l := range Lanes {
			d, magnitude := newDenseLanes(rng, 5), make([]Lane, 5)
			d.factor[d.start[3]][l] = []float64{4, math.NaN(), -1e9}[l%3]
			MoveMagnitudes([]Move{{3, d.start[3]}}, d.factor, magnitude)
			if left := Eliminate(d.script(0, 5), d.factor, magnitude, []float64{0, 0, 1.5}[l%3]); len(left) == 0 || left[PivotPosition] != 3 {
				t.Errorf("lane %d: left %v", l, left)
			}
		}
	})
}

func TestSubtractSums(t *testing.T) {
	onEachLanePath(t, func(t *testing.T, rng *rand.Rand) {
		const height, order = 23, 40
		for columns := 1; columns <= height-2; columns++ {
			size, weight := (height+PanelRowMultiple)*PanelStride, &randomLanes(rng, 1)[0]
			p, target := LanePanel{randomLanes(rng, size), randomLanes(rng, size), columns}, LaneTarget{First: 2}
			for i := range int32(height - 2) {
				if target.Rows = append(target.Rows, i+i/7*2); int(i) < columns {
					target.Columns = append(target.Columns, order*i)
				}
			}
			got := uniform(rng, order*order, 0, 1)
			want := slices.Clone(got)
			for j, column := range target.Columns {
				for i := j; i < len(target.Rows); i++ {
					for k := range p.Width * Lanes {
						want[target.Rows[i]+column] -= weight[k%Lanes] * AsFloats(p.U[(i+2)*PanelStride:])[k] * AsFloats(p.L[(j+2)*PanelStride:])[k]
					}
				}
			}
			p.SubtractSums(&target, 0, 9, weight, got)
			p.SubtractSums(&target, 9, height, weight, got)
			expectNear(t, "sums", got, want)
		}
	})
}
