package sparse

import (
	"flag"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestMatrixAgreesWithDense(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		m, n := rapid.IntRange(1, 6).Draw(t, "m"), rapid.IntRange(1, 6).Draw(t, "n")
		small := rapid.Map(rapid.IntRange(-9, 9), func(k int) float64 { return float64(k) }) // exact in any order
		var entries, lower Triplets
		dense, symmetric := mat.NewDense(m, n, nil), mat.NewSymDense(n, nil)
		for range rapid.IntRange(0, 30).Draw(t, "entries") {
			i, j, value := rapid.IntRange(0, m-1).Draw(t, "i"), rapid.IntRange(0, n-1).Draw(t, "j"), small.Draw(t, "value")
			entries.Add(i, j, value)
			dense.Set(i, j, dense.At(i, j)+value)
			lower.Add(max(i%n, j), min(i%n, j), value)
			symmetric.SetSym(i%n, j, symmetric.At(i%n, j)+value)
		}
		a := entries.Matrix(m, n)
		transposed, source := a.TransposeMap()
		for i := range m {
			for j := range n {
				p, q := a.Find(i, j), transposed.Find(j, i)
				if (p < 0) != (q < 0) || (p < 0 && dense.At(i, j) != 0) || (p >= 0 && (a.Value[p] != dense.At(i, j) || source[q] != p)) {
					t.Fatalf("entry (%d, %d) is at %d, and at %d of the transpose", i, j, p, q)
				}
			}
		}
		if !transposed.Transpose().SamePattern(a) || (a.Entries() > 0 && a.SamePattern(Zero(m, n))) {
			t.Fatal("patterns compare wrongly")
		}

		x, y := rapid.SliceOfN(small, n, n).Draw(t, "x"), rapid.SliceOfN(small, m, m).Draw(t, "y")
		check := func(name string, got []float64, matrix mat.Matrix, v []float64) {
			var want mat.VecDense
			if want.MulVec(matrix, mat.NewVecDense(len(v), v)); !floats.Equal(got, want.RawVector().Data) {
				t.Fatalf("%s is %v, want %v", name, got, want.RawVector().Data)
			}
		}
		ax, again, magnitude, aty, sx := make([]float64, m), make([]float64, m), make([]float64, m), make([]float64, n), make([]float64, n)
		a.AddProduct(x, ax)
		a.AddProductAndMagnitude(x, again, magnitude)
		for j := range aty {
			aty[j] = a.Dot(j, y)
		}
		lower.Matrix(n, n).AddSymmetricProduct(x, sx)
		check("Ax", ax, dense, x)
		check("Ax with magnitudes", again, dense, x)
		check("Aᵀy", aty, dense.T(), y)
		check("Sx", sx, symmetric, x)
		dense.Apply(func(_, j int, value float64) float64 { return math.Abs(value * x[j]) }, dense)
		check("|A||x|", magnitude, dense, slices.Repeat([]float64{1}, n))
	})
}
