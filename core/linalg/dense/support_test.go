package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// untouchable fills what a routine may neither use nor change. It is a NaN, so it spoils any
// result that it enters, and a signalling one, so arithmetic cannot write it back unchanged.
const untouchable = 0x7ff0_0000_dead_beef

func onEveryPath(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	for _, path := range kernel.Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer kernel.Use(path)()
			test(t, rand.New(rand.NewPCG(1, 2)))
		})
	}
}

func poolOf(t testing.TB, threads int) *task.Pool {
	pool := task.NewPool(threads)
	t.Cleanup(pool.Close)
	return pool
}

// padded returns a random matrix, or lower trapezoid, amid untouchable entries.
func padded(rng *rand.Rand, rows, cols int, lower bool) Matrix {
	m := Matrix{Rows: rows, Cols: cols, Stride: rows + rng.IntN(4)}
	m.Data = make([]float64, m.Stride*cols+rng.IntN(2)*40)
	for i := range m.Data {
		m.Data[i] = math.Float64frombits(untouchable)
	}
	forEntries(m, lower, func(_, _ int, entry *float64) { *entry = 2*rng.Float64() - 1 })
	return m
}

func forEntries(m Matrix, lower bool, visit func(i, j int, entry *float64)) {
	for j := range m.Cols {
		for i := range m.Rows {
			if i >= j || !lower {
				visit(i, j, &m.Data[i+j*m.Stride])
			}
		}
	}
}

func duplicate(m Matrix) Matrix {
	m.Data = append([]float64(nil), m.Data...)
	return m
}

// toGonum copies m, with one more row and column of zeros because gonum has no empty matrices.
func toGonum(m Matrix, lower bool) *mat.Dense {
	g := mat.NewDense(m.Rows+1, m.Cols+1, nil)
	forEntries(m, lower, func(i, j int, entry *float64) { g.Set(i, j, *entry) })
	return g
}

func symmetricToGonum(m Matrix) *mat.Dense {
	g := toGonum(m, true)
	forEntries(m, true, func(i, j int, entry *float64) { g.Set(j, i, *entry) })
	return g
}

func times(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// expectMatrix compares got with want, and checks that all else in its storage is untouched.
func expectMatrix(t *testing.T, what string, got Matrix, lower bool, want mat.Matrix, tolerance float64) {
	t.Helper()
	rest := duplicate(got)
	forEntries(rest, lower, func(i, j int, entry *float64) {
		if !(math.Abs(*entry-want.At(i, j)) <= tolerance) {
			t.Fatalf("%s, %d×%d: entry (%d, %d) is %g, want %g", what, got.Rows, got.Cols, i, j, *entry, want.At(i, j))
		}
		*entry = math.Float64frombits(untouchable)
	})
	for i, value := range rest.Data {
		if math.Float64bits(value) != untouchable {
			t.Fatalf("%s, %d×%d with stride %d: wrote outside, at %d", what, got.Rows, got.Cols, got.Stride, i)
		}
	}
}

func expectSameBits(t *testing.T, what string, got, want Matrix) {
	t.Helper()
	for i := range want.Data {
		if math.Float64bits(got.Data[i]) != math.Float64bits(want.Data[i]) {
			t.Fatalf("%s: entry %d is %g, want %g", what, i, got.Data[i], want.Data[i])
		}
	}
}

// quasiDefinite returns a well-conditioned saddle-point matrix with blocks of order n and m.
func quasiDefinite(rng *rand.Rand, n, m int) Matrix {
	k := padded(rng, n+m, n+m, true)
	for j := range n + m {
		k.Col(j)[j] = math.Copysign(2+2*math.Sqrt(float64(n+m)), float64(n-j)-0.5)
	}
	return k
}

// cholesky and choleskySolve are the saddle-point routines without a second block.
func cholesky(w *task.Worker, a Matrix) error {
	_, err := eliminate(w, a, a.Rows, "", nil)
	return err
}

func choleskySolve(w *task.Worker, l, b Matrix) error { return solveSigned(w, l, l.Rows, b) }
