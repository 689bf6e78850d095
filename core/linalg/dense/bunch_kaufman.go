package dense

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// growthBalance is (1 + √17)/8, for which one 2×2 step and two 1×1 steps have the same bound
// on growth (Bunch and Kaufman 1977).
const growthBalance = 0.6403882032022076

// PivotedBlock is the factorization P A Pᵀ = L D Lᵀ of a symmetric block with 1×1 and 2×2
// pivots. Where it finds no pivot it makes one up, so it never fails (Schenk and Gärtner 2006).
// Each slice has an element for each column.
type PivotedBlock struct {
	// Scale holds powers of two. The pivots are chosen and judged as those of SAS, where S =
	// diag(Scale), and Scale is permuted along with A.
	Scale []float64
	// A 1×1 pivot of SAS no larger than Threshold in magnitude becomes ±Replacement.
	Threshold, Replacement float64

	// D is the diagonal of D. Coupling[k] is entry (k+1, k), not zero where a 2×2 pivot starts.
	D, Coupling []float64
	// P exchanges k with Swap[k] ≥ k, for k = 0, 1, … in turn.
	Swap []int32
	// Replaced marks the pivots that were made up, in their places after the exchanges.
	Replaced []bool
}

// Factor overwrites the lower triangle of A with L, unit diagonal included, on the calling worker.
func (b *PivotedBlock) Factor(w *task.Worker, a Matrix) {
	type pivotColumns struct{ task.Buffer }
	n := a.Cols
	space := task.Local[pivotColumns](w).Get(w, 3*n)
	u, v, row := space[:n], space[n:2*n], space[2*n:]
	for j := range n {
		for i := j; i < n; i++ {
			a.Data[i+j*a.Stride] *= b.Scale[i] * b.Scale[j]
		}
		b.Swap[j], b.Coupling[j], b.Replaced[j] = int32(j), 0, false
	}
	for k := 0; k < n; k++ {
		if b.choose(a, k, u, v, row) {
			b.eliminateTwo(a, k, u, v)
			k++
		} else {
			b.eliminateOne(a, k, u)
		}
	}
	b.unscale(a)
}

// choose moves the next pivot to k and leaves its column in u. It reports whether the pivot is
// 2×2, and its second column is then in v.
func (b *PivotedBlock) choose(a Matrix, k int, u, v, row []float64) bool {
	b.currentColumn(a, k, k, u, row)
	r, lambda := largestOther(u, k, k)
	diagonal := math.Abs(u[k])
	if !(diagonal < growthBalance*lambda && lambda > b.Threshold) {
		return false
	}
	b.currentColumn(a, k, r, v, row)
	_, sigma := largestOther(v, k, r)
	switch {
	case diagonal*sigma >= growthBalance*lambda*lambda && diagonal > b.Threshold:
		return false
	case math.Abs(v[r]) >= growthBalance*sigma:
		b.exchange(a, k, r, u, v)
		copy(u[k:], v[k:])
		return false
	}
	b.exchange(a, k+1, r, u, v)
	return true
}

// currentColumn sets out[k:] to column j of what remains after k eliminations.
func (b *PivotedBlock) currentColumn(a Matrix, k, j int, out, row []float64) {
	for i := k; i < j; i++ {
		out[i] = a.Data[j+i*a.Stride]
	}
	copy(out[j:], a.Col(j)[j:])
	for i := range k {
		row[i] = b.D[i] * a.Data[j+i*a.Stride]
		if i > 0 && b.Coupling[i-1] != 0 {
			row[i-1] += b.Coupling[i-1] * a.Data[j+i*a.Stride]
			row[i] += b.Coupling[i-1] * a.Data[j+(i-1)*a.Stride]
		}
	}
	kernel.Gemv(a.Rows-k, k, -1, a.Data[k:], a.Stride, row[:k], out[k:])
}

// largestOther returns the place and the magnitude of the largest of x[from:], leaving out x[skip].
func largestOther(x []float64, from, skip int) (at int, largest float64) {
	for i := from; i < len(x); i++ {
		if size := math.Abs(x[i]); size > largest && i != skip {
			at, largest = i, size
		}
	}
	return at, largest
}

// exchange swaps the indices k ≤ r in A, in the finished columns of L, and in u and v.
func (b *PivotedBlock) exchange(a Matrix, k, r int, u, v []float64) {
	b.Swap[k] = int32(r)
	for i := range a.Rows {
		if i != k && i != r {
			p, q := &a.Data[max(i, k)+min(i, k)*a.Stride], &a.Data[max(i, r)+min(i, r)*a.Stride]
			*p, *q = *q, *p
		}
	}
	p, q := &a.Data[k+k*a.Stride], &a.Data[r+r*a.Stride]
	*p, *q = *q, *p
	u[k], u[r], v[k], v[r] = u[r], u[k], v[r], v[k]
	b.Scale[k], b.Scale[r] = b.Scale[r], b.Scale[k]
}

func (b *PivotedBlock) eliminateOne(a Matrix, k int, u []float64) {
	d := u[k]
	if math.Abs(d) <= b.Threshold {
		d, b.Replaced[k] = math.Copysign(b.Replacement, d), true
	}
	column, inverse := a.Col(k), 1/d
	b.D[k], column[k] = d, 1
	for i := k + 1; i < len(column); i++ {
		column[i] = u[i] * inverse
	}
}

func (b *PivotedBlock) eliminateTwo(a Matrix, k int, u, v []float64) {
	b.D[k], b.Coupling[k], b.D[k+1] = u[k], u[k+1], v[k+1]
	p, q, r := InvertPivot(u[k], u[k+1], v[k+1])
	first, second := a.Col(k), a.Col(k+1)
	first[k], first[k+1], second[k+1] = 1, 0, 1
	for i := k + 2; i < len(first); i++ {
		first[i], second[i] = p*u[i]+q*v[i], q*u[i]+r*v[i]
	}
}

// InvertPivot returns the inverse [p q; q r] of a 2×2 pivot [a b; b c]. Its determinant is
// negative, and is formed relative to b² so that it neither overflows nor underflows.
func InvertPivot(a, b, c float64) (p, q, r float64) {
	a, c = a/b, c/b
	q = 1 / (b * (1 - a*c))
	return -c * q, q, -a * q
}

// unscale turns the factors of SAS into those of A, exactly.
func (b *PivotedBlock) unscale(a Matrix) {
	for j, s := range b.Scale[:a.Cols] {
		b.D[j] = b.D[j] / s / s
		if b.Coupling[j] != 0 {
			b.Coupling[j] = b.Coupling[j] / s / b.Scale[j+1]
		}
		column := a.Col(j)
		for i := j + 1; i < len(column); i++ {
			column[i] *= s / b.Scale[i]
		}
	}
}
