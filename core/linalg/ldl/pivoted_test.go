package ldl

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

// saddleSystem is [H Aᵀ; A 0] with n + m pivots, A of full rank, and H positive definite or zero.
func saddleSystem(rng *rand.Rand, n, m, border, perRow int, hessian bool) system {
	var t sparse.Triplets
	for j := 0; j < n && hessian; j++ {
		t.Add(j, j, 3)
		if j > 0 {
			t.Add(j, j-1, 2*rng.Float64()-1)
		}
	}
	for i, j := range rng.Perm(n)[:m] {
		t.Add(n+i, j, float64(perRow+1))
		for range perRow {
			t.Add(n+i, rng.IntN(n), 2*rng.Float64()-1)
		}
	}
	for k := range 2 * border {
		t.Add(n+m+k/2, rng.IntN(n+m), 1)
	}
	return system{a: t.Matrix(n+m+border, n+m+border), border: border}
}

func prepared(t *testing.T, w *task.Worker, s system) *Factor {
	an, err := Prepare(w, nil, s.a, s.border, nil, 1)
	check(t, err)
	f, err := an.NewFactor(nil)
	check(t, err)
	return f
}

func TestZeroDiagonalBlocksNeedNoPerturbation(t *testing.T) {
	rng, pool := rand.New(rand.NewPCG(31, 32)), task.NewPool(2)
	defer pool.Close()
	for _, c := range []struct {
		n, m, border, perRow int
		hessian              bool
	}{{1, 1, 0, 0, false}, {40, 40, 5, 2, false}, {90, 50, 9, 3, true}, {900, 700, 30, 4, true}, {500, 500, 0, 12, false}} {
		s := saddleSystem(rng, c.n, c.m, c.border, c.perRow, c.hessian)
		f := prepared(t, pool.Main(), s)
		factorExactly(t, pool.Main(), f, s, true)
		exercise(t, pool.Main(), f, s, 6, 1e-9)
		if positive, negative, zero := f.Inertia(); positive != c.n || negative != c.m || zero != 0 {
			t.Errorf("%+v: inertia (%d, %d, %d)", c, positive, negative, zero)
		}
	}
}

func TestIndefiniteMatricesAgainstEigenvalues(t *testing.T) {
	rng, w := rand.New(rand.NewPCG(33, 34)), task.Serial()
	for n := 2; n < 70; n += 3 {
		s := fullSystem(n, randomVector(rng, n*(n+1)/2))
		var eigen mat.EigenSym
		if !eigen.Factorize(symmetric(s.a), false) {
			t.Fatal("no eigenvalues")
		}
		want, _ := slices.BinarySearch(eigen.Values(nil), 0)
		f := prepared(t, w, s)
		factorExactly(t, w, f, s, true)
		exercise(t, w, f, s, 7, 1e-9)

		// Scaling over forty orders of magnitude keeps the inertia, and makes no pivot look small.
		scale := randomVector(rng, n)
		for j := range n {
			rows, values := s.a.Column(j)
			for k, i := range rows {
				values[k] *= math.Pow(10, 5*(scale[i]+scale[j]))
			}
		}
		factorExactly(t, w, f, s, true)
		if positive, negative, zero := f.Inertia(); positive != n-want || negative != want || zero != 0 {
			t.Errorf("order %d: inertia (%d, %d, %d), want %d negative", n, positive, negative, zero, want)
		}
	}
}

func TestSingularMatrixIsCountedAndLocated(t *testing.T) {
	// Index 1 has no entries, and the 2×2 pivot of 0 and 3 moves it.
	s := fullSystem(4, []float64{0, 0, 0, 2, 0, 0, 0, -1, 0, 0})
	f := inNaturalOrder(t, s.a)
	perturbed, err := f.FactorPivoted(task.Serial(), s.a.Value)
	check(t, err)
	positive, negative, zero := f.Inertia()
	if got := [5]int{perturbed, f.FirstPerturbed(), positive, negative, zero}; got != [5]int{1, 1, 1, 2, 1} {
		t.Errorf("count, first index and inertia are %v", got)
	}
}

// The Laplacian of a graph has one zero eigenvalue for each component.
func TestInertiaCountsComponents(t *testing.T) {
	const components, size = 3, 150
	rng := rand.New(rand.NewPCG(37, 38))
	var edges sparse.Triplets
	for k := range 3 * components * size {
		if first, j := k/(3*size)*size, k%size; j > 0 {
			i, weight := first+rng.IntN(j), 1+rng.Float64()
			edges.Add(first+j, i, -weight)
			edges.Add(i, i, weight)
			edges.Add(first+j, first+j, weight)
		}
	}
	s := system{a: edges.Matrix(components*size, components*size)}
	f := prepared(t, task.Serial(), s)
	_, err := f.FactorPivoted(task.Serial(), s.a.Value)
	check(t, err)
	if positive, negative, zero := f.Inertia(); positive != components*(size-1) || negative != 0 || zero != components {
		t.Errorf("inertia (%d, %d, %d)", positive, negative, zero)
	}
}

func TestRefinementRemovesPerturbations(t *testing.T) {
	rng, w := rand.New(rand.NewPCG(35, 36)), task.Serial()
	s := saddleSystem(rng, 300, 120, 0, 2, true)
	perm := make([]int32, s.a.Cols) // the zero block first
	for k := range perm {
		perm[k] = int32(len(perm) - 1 - k)
	}
	an, err := Prepare(w, nil, s.a, 0, perm, 1)
	check(t, err)
	f, err := an.NewFactor(nil)
	check(t, err)
	perturbed, err := f.FactorPivoted(w, s.a.Value)
	check(t, err)
	if positive, negative, zero := f.Inertia(); positive != 300 || negative != 120 || zero != 0 {
		t.Errorf("inertia (%d, %d, %d) of a regular matrix", positive, negative, zero)
	}
	for _, sides := range []int{1, refinedSides + 2} {
		x, b := dense.New(nil, s.a.Cols, sides), dense.New(nil, s.a.Cols, sides)
		for j := range sides {
			copy(x.Col(j), randomVector(rng, s.a.Cols))
			copy(b.Col(j), times(s.a, x.Col(j)))
		}
		bare := b
		bare.Data = slices.Clone(b.Data)
		before, err := f.SolveRefined(w, s.a.Value, bare, 0)
		check(t, err)
		after, err := f.SolveRefined(w, s.a.Value, b, 10)
		check(t, err)
		if perturbed == 0 || before < 1e-11 || after > 1e-15 {
			t.Errorf("%d perturbed; backward error %g before refinement and %g after", perturbed, before, after)
		}
		requireClose(t, "refined solution", b.Data, x.Data, 1e-12)
	}
}

func TestPrepareNamesTheFaultInAPermutation(t *testing.T) {
	a := fullSystem(3, make([]float64, 6)).a
	for message, perm := range map[string][]int32{
		"has 1 elements":                     {0},
		"permutation[1] is 2, which is not":  {0, 2},
		"permutation[1] repeats the index 1": {1, 1},
		"border must stay":                   {1, 0, 1},
	} {
		if _, err := Prepare(task.Serial(), nil, a, 1, perm, 1); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%v: %v", perm, err)
		}
	}
}
