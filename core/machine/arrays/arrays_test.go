package arrays

import (
	"math"
	"slices"
	"testing"
)

func expect[T comparable](t *testing.T, name string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s gives %v, want %v", name, got, want)
	}
}

func TestIndexedLoops(t *testing.T) {
	perm, values := []int32{2, 0, 1}, []float64{10, 20, 30}
	expect(t, "Identity", Identity[int](3), 0, 1, 2)
	expect(t, "Invert", Invert(Fill(make([]int32, 4), -1), perm), 1, 2, 0, -1)
	expect(t, "Gather", Gather(make([]float64, 3), values, perm), 30, 10, 20)
	expect(t, "Scatter", Scatter(make([]float64, 3), values, perm), 20, 30, 10)
	expect(t, "Convert", Convert(make([]float64, 4), perm), 2, 0, 1, 0)
	expect(t, "Gather in place", Gather(perm, []int32{7, 8, 9}, perm), 9, 7, 8)
	AddAt(values, []float64{1, 2, 4}, []int{1, 1, 0})
	Negate(values)
	expect(t, "AddAt and Negate", values, -14, -23, -30)
}

func TestSums(t *testing.T) {
	counts, running := []int{3, 0, 2}, []int{3, 0, 2}
	Accumulate(running)
	expect(t, "Accumulate", running, 3, 3, 5)
	expect(t, "the totals", []int{Sum(running), Starts(counts)}, 11, 5)
	expect(t, "Starts", counts, 0, 3, 3)
	if plain, spoilt := MaxNorm([]float64{1, -4}), MaxNorm([]float64{math.NaN(), 1}); plain != 4 || !math.IsNaN(spoilt) {
		t.Errorf("the norms are %v and %v, want 4 and NaN", plain, spoilt)
	}
}

func TestProducts(t *testing.T) {
	x, y := []float64{1, 2}, []float64{3, 5}
	Axpy(2, x, y)
	expect(t, "Axpy and Dot", append(y, Dot(x, y)), 5, 9, 23)
}
