package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

func checkProducts(t *testing.T, w *task.Worker, rng *rand.Rand, m, n, k int) {
	const alpha = -0.75
	a, b := padded(rng, m, k, false), padded(rng, n, k, false)
	term := times(toGonum(a, false), toGonum(b, false).T())
	term.Scale(alpha, term)
	tolerance := 1e-15 * float64(k+1)
	for _, lower := range []bool{false, true} {
		c := padded(rng, m, n, lower)
		want := toGonum(c, lower)
		want.Add(want, term)
		if lower {
			AddProductLower(w, c, alpha, a, b)
		} else {
			AddProduct(w, c, alpha, a, b)
		}
		expectMatrix(t, "added product", c, lower, want, tolerance)
	}
	c := padded(rng, m, n, false)
	forEntries(c, false, func(_, _ int, entry *float64) { *entry = math.NaN() })
	SetProduct(w, c, alpha, a, b)
	expectMatrix(t, "SetProduct", c, false, term, tolerance)
}

func TestProductsOfEveryEdgeShape(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		w := task.Serial()
		for m := range 51 {
			for n := range 19 {
				checkProducts(t, w, rng, m, n, rng.IntN(10))
			}
		}
	})
}

func TestProductsAcrossCacheBlocks(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		w := task.Serial()
		for _, s := range [][3]int{{61, 59, 7}, {205, 77, 41}, {70, 211, 35}, {401, 5, 3}, {29, 83, 530},
			{197, 199, 259}, {990, 975, 2}, {170, 970, 34}} {
			checkProducts(t, w, rng, s[0], s[1], s[2])
		}
	})
}

func checkSolveRight(t *testing.T, w *task.Worker, rng *rand.Rand, m, n int, unit bool) {
	l, b := padded(rng, n, n, true), padded(rng, m, n, false)
	forEntries(l, true, func(i, j int, entry *float64) {
		if *entry /= math.Sqrt(float64(n)); i == j {
			*entry += 2
		}
	})
	planted, triangle, solve := toGonum(b, false), toGonum(l, true), solveByKernel
	for j := 0; j < n && unit; j++ {
		triangle.Set(j, j, 1)
		l.Col(j)[j] = math.NaN()
		solve = SolveRightTransposedUnit
	}
	rhs := times(planted, triangle.T())
	forEntries(b, false, func(i, j int, entry *float64) { *entry = rhs.At(i, j) })
	solve(w, l, b)
	expectMatrix(t, "triangular solve", b, false, planted, 1e-13)
}

func TestSolveRightTransposed(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		w := task.Serial()
		for _, unit := range []bool{false, true} {
			for m := range 35 {
				for n := range 19 {
					checkSolveRight(t, w, rng, m, n, unit)
				}
			}
			for _, s := range [][2]int{{403, 13}, {211, 101}, {75, 301}, {3, 530}} {
				checkSolveRight(t, w, rng, s[0], s[1], unit)
			}
		}
	})
}

func TestSerialRoutinesDoNotAllocate(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		w := task.Serial()
		for _, n := range []int{5, 100} {
			a, c, l := padded(rng, n, n, false), padded(rng, n, n, false), quasiDefinite(rng, n, 0)
			x := padded(rng, n, 1, false)
			allocations := testing.AllocsPerRun(2, func() {
				SetProduct(w, c, 1, a, a)
				AddProductLower(w, c, 1, a, a)
				SolveRightTransposedUnit(w, l, c)
				_ = choleskySolve(w, l, x)
			})
			if allocations != 0 {
				t.Errorf("order %d: %g allocations", n, allocations)
			}
		}
	})
}

// solveByKernel is the solve with a diagonal, which the factorizations take from the kernel itself.
func solveByKernel(_ *task.Worker, l, b Matrix) {
	if b.Rows > 0 && b.Cols > 0 {
		kernel.SolveRightTransposed(l.block(), b.block(), false)
	}
}
