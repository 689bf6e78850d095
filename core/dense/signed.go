package dense

import (
	"math"

	"cantle/core/kernel"
	"cantle/core/task"
)

// signedLeaf is the width up to which columns are computed one by one.
const signedLeaf = 16

// Signed returns the pivot to use in place of d, whose sign is known to be sign, and whether
// it differs. magnitude is the sum of the absolute values of the terms of d.
func (r Repair) Signed(d, sign, magnitude float64) (float64, bool) {
	if sign*d > r.Threshold*magnitude {
		return d, false
	}
	if magnitude == 0 {
		magnitude = 1
	}
	return sign * max(math.Abs(d), r.Replacement*magnitude), true
}

// SignedPanel is the L D Lᵀ factorization, without pivoting, of the leading columns of a
// matrix whose pivots have known signs. Each slice has an element for each column.
type SignedPanel struct {
	Rule Repair
	// D holds the signs at first, and the pivots afterwards. One that is not finite is no error.
	D []float64
	// Magnitude holds |aⱼⱼ| plus the absolute values of the updates already applied to it, and
	// gains those of the panel's own.
	Magnitude []float64
	// Perturbed counts the pivots that Rule replaced. If there are any, First is the first.
	Perturbed, First int
}

// Factor overwrites the lower trapezoid of A with L, unit diagonal included, on the calling worker.
func (s *SignedPanel) Factor(w *task.Worker, a Matrix) { s.factor(w, a, 0) }

// factor works on the part of the panel whose first pivot has the number offset.
func (s *SignedPanel) factor(w *task.Worker, a Matrix, offset int) {
	if a.Cols <= signedLeaf {
		s.factorLeaf(a, offset)
		return
	}
	type scaledRows struct{ buffer }
	half := roundUp(a.Cols/2, lineEntries)
	rest := a.Cols - half
	s.factor(w, a.View(0, 0, a.Rows, half), offset)
	left, right := a.View(half, 0, a.Rows-half, half), a.View(half, half, a.Rows-half, rest)
	stride := roundUp(rest, lineEntries)
	scaled := Matrix{Rows: rest, Cols: half, Stride: stride, Data: task.Local[scaledRows](w).get(stride * half)}
	kernel.ScaleColumns(scaled.block(), left.View(0, 0, rest, half).block(), s.D[offset:], s.Magnitude[offset+half:])
	AddProductLower(w, right, -1, left, scaled)
	s.factor(w, right, offset+half)
}

func (s *SignedPanel) factorLeaf(a Matrix, offset int) {
	var scaled [signedLeaf]float64
	d, magnitude := s.D[offset:], s.Magnitude[offset:]
	for j := range a.Cols {
		column := a.Col(j)[j:]
		for k := range j {
			l := a.Data[j+k*a.Stride]
			scaled[k] = l * d[k]
			magnitude[j] += math.Abs(l * scaled[k])
		}
		kernel.Gemv(len(column), j, -1, a.Data[j:], a.Stride, scaled[:j], column)
		pivot, replaced := s.Rule.Signed(column[0], d[j], magnitude[j])
		if replaced {
			if s.Perturbed++; s.Perturbed == 1 {
				s.First = offset + j
			}
		}
		block, inverse := kernel.Block{Rows: len(column), Cols: 1, Data: column}, [1]float64{1 / pivot}
		kernel.ScaleColumns(&block, &block, inverse[:], nil)
		d[j], column[0] = pivot, 1
	}
}
