package order

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

func withRandomValues(r *rand.Rand, a *sparse.Matrix) *sparse.Matrix {
	values := make([]float64, a.Entries())
	for p := range values {
		values[p] = r.NormFloat64() * math.Pow(10, 6*r.Float64()-3)
	}
	return a.WithValues(values)
}

// bestMatching tries every set of rows, and returns the most entries that can be matched and
// log₂ of the greatest product of a perfect matching.
func bestMatching(a *sparse.Matrix) (size int, logProduct float64) {
	best := refill(nil, 1<<a.Cols, math.Inf(-1))
	best[0] = 0
	for j := range a.Cols {
		for rows := len(best) - 1; rows > 0; rows-- {
			for i := range a.Cols {
				if p := a.Find(max(i, j), min(i, j)); p >= 0 && rows>>i&1 == 1 {
					best[rows] = max(best[rows], best[rows^1<<i]+math.Log2(math.Abs(a.Value[p])))
				}
			}
			if !math.IsInf(best[rows], -1) {
				size = max(size, bits.OnesCount(uint(rows)))
			}
		}
	}
	return size, best[len(best)-1]
}

func TestMatchingHasGreatestProduct(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for trial := range 400 {
		n, density := 1+r.IntN(9), r.Float64()
		a := withRandomValues(r, graphWhere(n, func(i, j int) bool { return r.Float64() < density }))
		m := newAssignment(task.Serial(), a, n)
		if err := m.solve(task.Serial()); err != nil {
			t.Fatal(err)
		}
		size, logProduct := 0, 0.0
		for j, i := range m.rowOf {
			if i != none {
				size++
				logProduct += math.Log2(math.Abs(a.Value[a.Find(max(int(i), j), min(int(i), j))]))
			}
		}
		wantSize, want := bestMatching(a)
		if size != wantSize || size == n && logProduct < want-float64(n)/costsPerOctave {
			t.Fatalf("trial %d: matched %d with product 2^%g, want %d and 2^%g", trial, size, logProduct, wantSize, want)
		}
	}
}

// saddle returns [H Aᵀ; A 0] with a diagonal H and an A of full structural rank.
func saddle(r *rand.Rand, n, m int) *sparse.Matrix {
	var p pattern
	for j := range n {
		p.link(j, j)
		p.link(n+j%m, j)
		p.link(n+r.IntN(m), j)
	}
	return p.lower(n + m)
}

// matchingScale returns the powers of two that the matching's dual variables stand for.
func matchingScale(t *testing.T, a *sparse.Matrix, border int) (scale []float64) {
	m := newAssignment(task.Serial(), a, a.Cols-border)
	if err := m.solve(task.Serial()); err != nil {
		t.Fatal(err)
	}
	for j := range m.u {
		scale = append(scale, math.Exp2(math.Round(float64(m.u[j]+m.v[j])/(2*costsPerOctave))))
	}
	return scale
}

func TestEveryZeroDiagonalGetsAPartner(t *testing.T) {
	const n, m = 300, 200
	r := rand.New(rand.NewPCG(9, 10))
	bare := saddle(r, n, m)
	for _, a := range []*sparse.Matrix{bare, withRandomValues(r, bare)} {
		partner, scale := must(Pairs(task.Serial(), a, 0)), matchingScale(t, a, 0)
		for i := n; i < n+m; i++ {
			j := int(partner[i])
			if j == none || a.Find(i, j) < 0 {
				t.Fatalf("row %d has the partner %d", i, j)
			}
			if a.Value != nil && math.Abs(scale[i]*a.Value[a.Find(i, j)]*scale[j]) < 0.4 {
				t.Fatalf("the pair (%d, %d) has a small entry", i, j)
			}
		}
	}
}

func TestOnlyWeakDiagonalsArePaired(t *testing.T) {
	var entries sparse.Triplets
	for k, diagonal := range []float64{5, 0.5, 1e-9, 0} {
		entries.Add(2*k, 2*k, diagonal)
		entries.Add(2*k+1, 2*k, 1)
		entries.Add(2*k+1, 2*k+1, diagonal)
	}
	partner := must(Pairs(task.Serial(), entries.Matrix(8, 8), 0))
	if want := []int32{none, none, none, none, 5, 4, 7, 6}; !slices.Equal(partner, want) {
		t.Errorf("partners %v, want %v", partner, want)
	}
}

// shareStructure gives partners each other's entries.
func shareStructure(a *sparse.Matrix, partner []int32) *sparse.Matrix {
	var p pattern
	for j := range int32(a.Cols) {
		for _, i := range append(slices.Clone(a.Pattern(int(j))), j) {
			for _, ends := range [][2]int32{{i, j}, {partner[i], j}, {i, partner[j]}, {partner[i], partner[j]}} {
				if ends[0] != none && ends[1] != none {
					p.link(int(ends[0]), int(ends[1]))
				}
			}
		}
	}
	return p.lower(a.Cols)
}

func TestPairedTree(t *testing.T) {
	forEachGraph(t, func(t *testing.T, a *sparse.Matrix, border int) {
		a = withRandomValues(rand.New(rand.NewPCG(11, 12)), a)
		partner, scale := must(Pairs(task.Serial(), a, border)), matchingScale(t, a, border)
		forEachArc(task.Serial(), a, a.Cols-border, func(i, j int32, size float64) {
			if scaled := scale[i] * size * scale[j]; !(scaled > 0 && scaled <= 2) {
				t.Fatalf("entry (%d, %d) is scaled to %g", i, j, scaled)
			}
		})
		tree := must(BestPaired(task.Serial(), nil, a, partner, border, 1e9))
		checkTree(t, shareStructure(a, partner), tree, border)
		for v, u := range partner {
			if u == none {
				continue
			}
			first, second := min(tree.Inverse[v], tree.Inverse[u]), max(tree.Inverse[v], tree.Inverse[u])
			if second != first+1 || tree.Parent[first] != second || tree.Counts[first] != tree.Counts[second]+1 {
				t.Fatalf("the pair (%d, %d) is not in one supernode", v, u)
			}
		}
	})
}

func TestBadPartnersAreRefused(t *testing.T) {
	for _, partner := range [][]int32{{none}, {0, none, none}, {1, none, none}, {2, none, 0}, {-2, none, none}} {
		if _, err := BestPaired(task.Serial(), nil, grid(3, 1, 1), partner, 1, 1); err == nil {
			t.Errorf("partners %v are accepted", partner)
		}
	}
}
