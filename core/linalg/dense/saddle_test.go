package dense

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

func TestCholeskyMatchesGonum(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{1, 2, 7, 8, 9, 33, 192, 193, 301} {
			a := quasiDefinite(rng, n, 0)
			symmetric := mat.NewSymDense(n, nil)
			forEntries(a, true, func(i, j int, entry *float64) { symmetric.SetSym(j, i, *entry) })
			var oracle mat.Cholesky
			if !oracle.Factorize(symmetric) {
				t.Fatal("the test matrix is not positive definite")
			}
			if err := cholesky(poolOf(t, 2).Main(), a); err != nil {
				t.Fatal(err)
			}
			expectMatrix(t, "Cholesky", a, true, oracle.RawU().T(), 1e-13)
		}
	})
}

// plant returns right-hand sides for K and their solutions.
func plant(rng *rand.Rand, k Matrix, count int) (b Matrix, x *mat.Dense) {
	b = padded(rng, k.Rows, count, false)
	x = toGonum(b, false)
	rhs := times(symmetricToGonum(k), x)
	forEntries(b, false, func(i, j int, entry *float64) { *entry = rhs.At(i, j) })
	return b, x
}

func TestSaddleFindsPlantedSolutionsWithAnyThreadCount(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, s := range [][3]int{{0, 0, 3}, {3, 1, 3}, {0, 9, 4}, {21, 0, 2}, {50, 13, 200}, {5, 260, 9}, {299, 101, 27}} {
			k := quasiDefinite(rng, s[0], s[1])
			many, manyWant := plant(rng, k, s[2])
			one, oneWant := plant(rng, k, 1)
			var first []Matrix
			for _, threads := range []int{1, 2, 5} {
				w := poolOf(t, threads).Main()
				got := []Matrix{duplicate(k), duplicate(many), duplicate(one)}
				saddle := NewSaddle(got[0], s[0])
				if err := errors.Join(saddle.Factor(w), saddle.Solve(w, got[1]), saddle.Solve(w, got[2])); err != nil {
					t.Fatal(err)
				}
				if threads == 1 {
					expectMatrix(t, "the factor's surroundings", got[0], true, toGonum(got[0], true), 0)
					expectMatrix(t, "many solutions", got[1], false, manyWant, 1e-12)
					expectMatrix(t, "one solution", got[2], false, oneWant, 1e-12)
					first = got
				}
				for i := range got {
					expectSameBits(t, "threaded result", got[i], first[i])
				}
			}
		}
	})
}

func TestSharedSubstitution(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		l := quasiDefinite(rng, sharedOrder+37, 0)
		b := padded(rng, l.Rows, 1, false)
		want, triangle := toGonum(b, false), toGonum(l, true)
		rhs := times(triangle, times(triangle.T(), want))
		forEntries(b, false, func(i, j int, entry *float64) { *entry = rhs.At(i, j) })
		var first Matrix
		for _, threads := range []int{1, 2, 5} {
			x := duplicate(b)
			if err := choleskySolve(poolOf(t, threads).Main(), l, x); err != nil {
				t.Fatal(err)
			}
			if threads == 1 {
				expectMatrix(t, "solution", x, false, want, 1e-13)
				first = x
			}
			expectSameBits(t, "threaded solution", x, first)
		}
	})
}

func TestBadPivotsAreNamed(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, c := range []struct {
			n, m, i, j int
			value      float64
			block      string
			pivot      int
		}{
			{5, 2, 3, 3, -1, BlockQ, 3},
			{5, 2, 0, 0, 0, BlockQ, 0},
			{5, 2, 6, 6, 100, BlockSchur, 1},
			{5, 2, 2, 2, math.Inf(1), BlockQ, 2},
			{5, 2, 2, 2, math.Inf(-1), BlockQ, 2},
			{220, 30, 201, 17, math.NaN(), BlockQ, 201},
			{220, 30, 231, 100, math.NaN(), BlockSchur, 11},
			{30, 220, 240, 240, 1e3, BlockSchur, 210},
		} {
			k := quasiDefinite(rng, c.n, c.m)
			k.Col(c.j)[c.i] = c.value
			w := poolOf(t, 2).Main()
			_, repaired := NewSaddle(duplicate(k), c.n).FactorPerturbed(w, Repair{Threshold: 1e-14, Replacement: 1e-8})
			if (repaired == nil) != kernel.Finite(c.value) {
				t.Errorf("%+v: the perturbed factorization returned %v", c, repaired)
			}
			err := NewSaddle(k, c.n).Factor(w)
			var pivot *PivotError
			if !errors.As(err, &pivot) || pivot.Block != c.block || pivot.Pivot != c.pivot {
				t.Errorf("%+v: got %v", c, err)
			}
		}
	})
}

func TestRepairFollowsItsRule(t *testing.T) {
	onEveryPath(t, func(t *testing.T, _ *rand.Rand) {
		// Pivots: 4; 16 − 8²/4 = 0; −9; and 0 in an empty row, which takes the block's largest mⱼ.
		// Then A has two equal rows, so that S + AQ⁻¹Aᵀ = [1 1; 1 1].
		for _, offset := range []int{0, 200} {
			k := New(nil, offset+6, offset+6)
			for j := range offset {
				k.Col(j)[j] = 1
			}
			tail := k.View(offset, offset, 6, 6)
			copy(tail.Col(0), []float64{4, 8, 0, 0, 0, 0})
			tail.Col(1)[1] = 16
			copy(tail.Col(2), []float64{0, 0, -9, 0, 3, 3})
			count, err := NewSaddle(k, offset+4).FactorPerturbed(task.Serial(), Repair{Threshold: 1e-12, Replacement: 1e-4})
			if count != 4 || err != nil {
				t.Fatalf("perturbed %d pivots, error %v", count, err)
			}
			for j, want := range []float64{2, 0.04, 3, 0.04, 1, 0.01} {
				if got := tail.Col(j)[j]; !(math.Abs(got-want) <= 1e-15) {
					t.Errorf("diagonal entry %d of the factor is %g, want %g", j, got, want)
				}
			}
		}
	})
}

func TestStopIsReturned(t *testing.T) {
	pool, rng := poolOf(t, 2), rand.New(rand.NewPCG(3, 4))
	k, w := quasiDefinite(rng, 250, 0), pool.Main()
	pool.Stop(task.ErrInterrupted)
	_, tiled := eliminateTiles(w, k, k.Rows, "", nil)
	for i, err := range []error{tiled, cholesky(w, k),
		choleskySolve(w, k, padded(rng, 250, 9, false))} {
		if !errors.Is(err, task.ErrInterrupted) {
			t.Errorf("routine %d returned %v", i, err)
		}
	}
}

func TestRefinementRecoversFromInexactFactors(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		k, w := quasiDefinite(rng, 190, 40), poolOf(t, 2).Main()
		b, want := plant(rng, k, 2)
		refiner, err := NewRefiner(nil, k)
		if err != nil {
			t.Fatal(err)
		}
		forEntries(k, true, func(_, _ int, entry *float64) { *entry = float64(float32(*entry)) })
		saddle := NewSaddle(k, 190)
		if err := saddle.Factor(w); err != nil {
			t.Fatal(err)
		}
		if bare, err := refiner.Solve(w, saddle, duplicate(b), 0); err != nil || bare < 1e-10 || bare > 1e-6 {
			t.Errorf("without refinement the backward error is %g (%v), want single precision", bare, err)
		}
		if refined, err := refiner.Solve(w, saddle, b, 5); err != nil || !(refined < 1e-15) {
			t.Errorf("with refinement the backward error is %g (%v)", refined, err)
		}
		expectMatrix(t, "refined solution", b, false, want, 1e-14)
	})
}
