package dense

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

const (
	// signedLeaf is the width up to which columns are computed one by one.
	signedLeaf = 16
	// shortPanel is the height up to which plain loops beat the calls of vector kernels.
	shortPanel = 16
)

// Signed returns the pivot to use in place of d, whose sign is known to be sign, and whether
// it differs. magnitude is the sum of the absolute values of the terms of d.
func (r Repair) Signed(d, sign, magnitude float64) (float64, bool) {
	if sign*d > r.Threshold*magnitude {
		return d, false
	}
	if magnitude == 0 {
		magnitude = 1
	}
	return sign * r.Substitute(d, magnitude), true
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
	if a.Rows <= shortPanel {
		s.factorShort(&a, offset)
		return
	}
	if a.Cols <= signedLeaf {
		s.factorLeaf(a, offset)
		return
	}
	type scaledRows struct{ task.Buffer }
	half := kernel.RoundUp(a.Cols/2, lineEntries)
	rest := a.Cols - half
	s.factor(w, a.View(0, 0, a.Rows, half), offset)
	left, right := a.View(half, 0, a.Rows-half, half), a.View(half, half, a.Rows-half, rest)
	stride := kernel.RoundUp(rest, lineEntries)
	scaled := Matrix{Rows: rest, Cols: half, Stride: stride, Data: task.Local[scaledRows](w).Get(w, stride*half)}
	kernel.ScaleColumns(scaled.block(), left.View(0, 0, rest, half).block(), s.D[offset:], s.Magnitude[offset+half:])
	AddProductLower(w, right, -1, left, scaled)
	s.factor(w, right, offset+half)
}

// factorLeaf computes each column from those before it.
func (s *SignedPanel) factorLeaf(a Matrix, offset int) {
	var scaled [signedLeaf]float64
	var inverse [1]float64
	block := kernel.Block{Cols: 1}
	d, magnitude := s.D[offset:], s.Magnitude[offset:]
	for j := range a.Cols {
		column, sum := a.Col(j)[j:], 0.0
		for k := range j {
			l := a.Data[j+k*a.Stride]
			scaled[k] = l * d[k]
			sum += math.Abs(l * scaled[k])
		}
		magnitude[j] += sum
		kernel.Gemv(len(column), j, -1, a.Data[j:], a.Stride, scaled[:j], column)
		inverse[0] = 1 / s.accept(offset+j, column[0])
		block.Rows, block.Data = len(column), column
		kernel.ScaleColumns(&block, &block, inverse[:], nil)
		column[0] = 1
	}
}

// factorShort subtracts each column from those after it, without kernels. It passes over the
// zeros that are common in the small panels of a sparse factor.
func (s *SignedPanel) factorShort(a *Matrix, offset int) {
	magnitude := s.Magnitude[offset:][:a.Cols]
	for j := range magnitude {
		column := a.Data[j*a.Stride:][:a.Rows]
		inverse := 1 / s.accept(offset+j, column[j])
		for k := j + 1; k < len(magnitude); k++ {
			if column[k] == 0 {
				continue
			}
			l, later := column[k]*inverse, a.Data[k*a.Stride:][:len(column)]
			magnitude[k] += math.Abs(l * column[k])
			for i := k; i < len(column); i++ {
				later[i] -= l * column[i]
			}
		}
		for i := j + 1; i < len(column); i++ {
			column[i] *= inverse
		}
		column[j] = 1
	}
}

// accept stores and returns the pivot to use for column j.
func (s *SignedPanel) accept(j int, d float64) float64 {
	d, replaced := s.Rule.Signed(d, s.D[j], s.Magnitude[j])
	if replaced {
		if s.Perturbed++; s.Perturbed == 1 {
			s.First = j
		}
	}
	s.D[j] = d
	return d
}
