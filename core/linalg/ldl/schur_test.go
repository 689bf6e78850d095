package ldl

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

func symmetric(a *sparse.Matrix) *mat.SymDense {
	m := mat.NewSymDense(a.Cols, nil)
	for j := range a.Cols {
		rows, values := a.Column(j)
		for k, i := range rows {
			m.SetSym(int(i), j, values[k])
		}
	}
	return m
}

func denseSchur(t *testing.T, s system) *mat.Dense {
	m, n, end := mat.DenseCopyOf(symmetric(s.a)), s.pivots(), s.a.Cols
	var solved, schur mat.Dense
	check(t, solved.Solve(m.Slice(0, n, 0, n), m.Slice(0, n, n, end)))
	schur.Mul(m.Slice(n, end, 0, n), &solved)
	schur.Sub(m.Slice(n, end, n, end), &schur)
	return &schur
}

// Every entry of the target is checked, so that a stray write above the diagonal or between
// the places is seen.
func TestAddSchurIntoColumnRanges(t *testing.T) {
	const scale, untouched = -2.5, 7.0
	rng, pool := rand.New(rand.NewPCG(21, 22)), task.NewPool(2)
	defer pool.Close()
	w := pool.Main()
	for _, s := range []system{randomSystem(rng, 30, 12, 70), randomSystem(rng, 200, 90, 1500), randomSystem(rng, 380, 290, 5000)} {
		f, schur := newFactor(t, w, s), denseSchur(t, s)
		for _, path := range kernel.Available() {
			restore := kernel.Use(path)
			for trial, gaps := range []int{0, 0, 3, s.border} {
				factorExactly(t, w, f, s, trial%2 == 1)
				size := s.border + gaps
				places := rng.Perm(size)[:s.border]
				slices.Sort(places)
				var place []int32
				for k := 0; k < s.border && gaps > 0; k++ {
					place = append(place, int32(places[k]))
				}
				for lo, hi := 0, 0; lo < size; lo = hi {
					hi = min(size, lo+1+rng.IntN(size))
					c := dense.Matrix{Rows: size - lo, Cols: hi - lo, Stride: size, Data: slices.Repeat([]float64{untouched}, size*(hi-lo))}
					want := slices.Clone(c.Data)
					for j, column := range places {
						for i := j; i < s.border && lo <= column && column < hi; i++ {
							want[places[i]-lo+(column-lo)*size] += scale * schur.At(i, j)
						}
					}
					check(t, f.AddSchur(w, c, scale, place, lo, hi))
					requireClose(t, "Schur complement", c.Data, want, 1e-12)
				}
			}
			restore()
		}
		if f.AddSchur(w, dense.New(nil, s.border-1, s.border), 1, nil, 0, s.border) == nil {
			t.Error("a target that is too small was accepted")
		}
	}
}
