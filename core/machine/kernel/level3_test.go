//go:build unix

package kernel

import (
	"math/rand/v2"
	"testing"
)

func packedCopy(b *Block) *Block {
	packed := Pack(make([]float64, PackedSize(b.Rows, b.Cols)), b)
	return &packed
}

func TestProductKernelsMatchGonum(t *testing.T) {
	forFencedShapes(t, func(t *testing.T, rng *rand.Rand, f [3]fenced, m, n int) {
		k := 1 + rng.IntN(14)
		c, a, b := f[0].block(rng, m, n), f[1].block(rng, m, k), f[2].block(rng, n, k)
		for _, mode := range []Mode{Set, Add, AddLower} {
			expectExact(t, "product", c, func() { Product(mode, c, -2, a, b) })
			expectExact(t, "packed product", c, func() { Product(mode, c, 3, packedCopy(a), packedCopy(b)) })
		}
		b = f[2].block(rng, k, n)
		expectExact(t, "plain product", c, func() { AddPlainProduct(c, 0.5, a, b) })
	})
}

func TestSolveKernelsMatchGonum(t *testing.T) {
	forFencedShapes(t, func(t *testing.T, rng *rand.Rand, f [3]fenced, m, n int) {
		l := f[0].block(rng, n, n)
		triangle := &Block{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
		for j := range n {
			l.column(j)[j] = []float64{1, -2, 4}[rng.IntN(3)] // exact reciprocals
			copy(triangle.column(j)[j:], l.column(j)[j:])
		}
		b, x := f[1].block(rng, m, n), f[2].block(rng, m, n)

		clear(b.Data)
		AddPlainProduct(b, 1, x, triangle)
		expectExact(t, "SolveRight", b, func() { SolveRight(l, b) })

		Product(Set, b, 1, x, triangle)
		expectExact(t, "SolveRightTransposed", b, func() { SolveRightTransposed(l, b, false) })

		Product(Set, b, 1, x, triangle)
		expectExact(t, "packed SolveRightTransposed", b, func() {
			packedL, packedB := Packed(make([]float64, PackedSize(n, n)), n, n), packedCopy(b)
			PackLower(&packedL, l)
			SolveRightTransposed(&packedL, packedB, false)
			Copy(b, packedB)
		})
	})
}
