package kkt

import (
	"cantle/core/dense"
	"cantle/core/ldl"
	"cantle/core/memory"
	"cantle/core/sparse"
	"cantle/core/task"
)

// taskEntries is the number of matrix entries that one task of a product covers.
const taskEntries = 16384

// Analysis is all that blocks of one pattern share.
type Analysis struct {
	*Form
	symbolic *ldl.Analysis
	signs    []int8 // of the kept indices
	cuts     []int  // the tasks' ranges of indices
}

// Analyse prepares the factorization of a form.
func (c *Cache) Analyse(w *task.Worker, arena *memory.Arena, form *Form) (*Analysis, error) {
	symbolic, err := c.Symbolic(w, arena, form.Lower, form.Tree)
	if err != nil {
		return nil, err
	}
	an := &Analysis{Form: form, symbolic: symbolic, signs: make([]int8, len(form.Kept)), cuts: []int{0}}
	for k, i := range form.Kept {
		an.signs[k] = form.Sign(i)
	}
	for i := 1; i <= form.Order(); i++ {
		if from := an.cuts[len(an.cuts)-1]; i == form.Order() || form.Start[i]-form.Start[from]+i-from >= taskEntries {
			an.cuts = append(an.cuts, i)
		}
	}
	return an, nil
}

// Work returns the predicted work on one block.
func (an *Analysis) Work() Work {
	return Work{Flops: an.symbolic.Flops(), Entries: float64(an.symbolic.Entries()), Streamed: float64(an.Entries() + 8*an.Order())}
}

func (an *Analysis) each(w *task.Worker, body func(w *task.Worker, lo, hi int)) {
	w.For(len(an.cuts)-1, func(w *task.Worker, k int) { body(w, an.cuts[k], an.cuts[k+1]) })
}

// Block is the numeric factorization of one block. Vectors have the matrix's whole order.
type Block struct {
	*Analysis
	g       *sparse.Matrix
	theta   []float64 // Θ, and zero at kept indices
	factor  *ldl.Factor
	reduced []float64 // the right-hand side of R, between Forward and Backward
}

// NewBlock returns a block whose entries are values, which it keeps.
func (an *Analysis) NewBlock(arena *memory.Arena, values []float64) (b *Block, err error) {
	defer memory.Recover(&err)
	b = &Block{Analysis: an, g: an.WithValues(values),
		theta: memory.Make[float64](arena, an.Order()), reduced: memory.Make[float64](arena, len(an.Kept))}
	b.factor, err = an.symbolic.NewFactor(arena)
	return b, err
}

// assembled and column are a worker's space for the values of R and for one of its columns.
type (
	assembled []float64
	column    []float64
)

// Factor eliminates the interior of the matrix plus diag(diagonal).
func (b *Block) Factor(w *task.Worker, diagonal []float64, rule dense.Repair) (perturbed int, err error) {
	b.each(w, func(_ *task.Worker, lo, hi int) {
		for j := lo; j < min(hi, b.Columns); j++ {
			if b.Position[j] >= 0 {
				continue
			}
			pivot := diagonal[j]
			if rows, values := b.g.Column(j); len(rows) > 0 && int(rows[0]) == j {
				pivot += values[0]
			}
			b.theta[j] = 1 / pivot
		}
	})
	values := task.Grown[assembled](w, b.Lower.Entries())
	b.each(w, func(w *task.Worker, lo, hi int) {
		sum := task.Grown[column](w, b.Order())
		for i := lo; i < hi; i++ {
			if b.Position[i] >= 0 {
				b.assemble(int32(i), diagonal[i], sum, values)
			}
		}
	})
	return b.factor.FactorSigned(w, values, b.signs, rule)
}

// assemble computes the column of R that belongs to index i. It finds sum zero, and leaves it so.
func (b *Block) assemble(i int32, diagonal float64, sum, values []float64) {
	g := b.g
	sum[i] = diagonal
	rows, entries := g.Column(int(i))
	for k, j := range rows {
		if b.Position[j] >= 0 {
			if j >= i {
				sum[j] += entries[k]
			}
			continue
		}
		scale := entries[k] * b.theta[j]
		for q := g.Start[j+1] - 1; ; q-- {
			row := g.Index[q]
			sum[row] -= scale * g.Value[q]
			if row == i {
				break
			}
		}
	}
	k := b.Position[i]
	for p := b.Lower.Start[k]; p < b.Lower.Start[k+1]; p++ {
		row := b.Kept[b.Lower.Index[p]]
		values[p], sum[row] = sum[row], 0
	}
}

// AddSchur adds a multiple of the border's Schur complement to a panel, as ldl.Factor.AddSchur does.
func (b *Block) AddSchur(w *task.Worker, c dense.Matrix, scale float64, place []int32, lo, hi int) error {
	return b.factor.AddSchur(w, c, scale, place, lo, hi)
}

// Forward eliminates the interior from rhs, using space. It returns what is left on the
// border, which the caller replaces with the border's solution before Backward.
func (b *Block) Forward(w *task.Worker, rhs, space []float64) (border []float64) {
	b.each(w, func(_ *task.Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			space[i] = b.theta[i] * rhs[i]
		}
	})
	b.each(w, func(_ *task.Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			if k := b.Position[i]; k >= 0 {
				b.reduced[k] = rhs[i] - b.g.Dot(i, space)
			}
		}
	})
	_ = b.factor.Forward(w, b.reduced) // it fails only when w is stopped, which the caller learns from w
	return b.BorderPart()
}

// BorderPart returns the slice that Forward does.
func (b *Block) BorderPart() []float64 { return b.reduced[len(b.reduced)-b.Border:] }

// Backward completes the solve that Forward began for rhs.
func (b *Block) Backward(w *task.Worker, rhs, x []float64) {
	_ = b.factor.Backward(w, b.reduced) // as in Forward
	b.each(w, func(_ *task.Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			if x[i] = 0; b.Position[i] >= 0 {
				x[i] = b.reduced[b.Position[i]]
			}
		}
	})
	b.each(w, func(_ *task.Worker, lo, hi int) {
		for j := lo; j < min(hi, b.Columns); j++ {
			if b.Position[j] < 0 {
				x[j] = b.theta[j] * (rhs[j] - b.g.Dot(j, x))
			}
		}
	})
}

// Multiply sets product to the matrix, without the diagonal given to Factor, times x.
func (b *Block) Multiply(w *task.Worker, x, product []float64) {
	b.each(w, func(_ *task.Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			product[i] = b.g.Dot(i, x)
		}
	})
}
