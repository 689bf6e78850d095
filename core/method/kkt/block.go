package kkt

import (
	"cantle/core/linalg/dense"
	"cantle/core/linalg/ldl"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Block is the numeric factorization of one block. Vectors have the matrix's whole order.
type Block struct {
	*Analysis
	operator *operator
	assembly *assembly // nil until it is needed
	factor   *ldl.Factor
	reduced  []float64 // the right-hand side of R, between Forward and Backward
}

// NewBlock returns a block whose entries are values, which it keeps. Entries between two kept
// indices may change between calls of Factor, though Multiply does not follow them.
func (an *Analysis) NewBlock(arena *memory.Arena, values []float64) (_ *Block, err error) {
	defer memory.Recover(&err)
	m := *an.Matrix
	m.Matrix = m.WithValues(values)
	return an.blockOf(arena, newOperator(task.Serial(), arena, &m, an.Reduced), nil)
}

func (an *Analysis) blockOf(arena *memory.Arena, g *operator, a *assembly) (b *Block, err error) {
	defer memory.Recover(&err)
	b = &Block{Analysis: an, operator: g, assembly: a, reduced: memory.Make[float64](arena, len(an.Kept))}
	b.factor, err = an.symbolic.NewFactor(arena)
	return b, err
}

// assembled is a worker's space for the values of R.
type assembled struct{ task.Buffer }

// Factor eliminates the interior of the matrix plus diag(diagonal).
func (b *Block) Factor(w *task.Worker, diagonal []float64, rule dense.Repair) (perturbed int, err error) {
	defer memory.Recover(&err)
	if b.assembly == nil {
		if b.assembly, err = newAssembly(w, b.operator); err != nil {
			return 0, err
		}
	}
	b.operator.setTheta(w, diagonal)
	values := task.Local[assembled](w).Get(w, b.Lower.Entries())
	b.assembly.run(w, diagonal, values)
	return b.factor.FactorSigned(w, values, b.signs, rule)
}

// AddSchur adds a multiple of the border's Schur complement to a panel, as ldl.Factor.AddSchur does.
func (b *Block) AddSchur(w *task.Worker, c dense.Matrix, scale float64, place []int32, lo, hi int) error {
	return b.factor.AddSchur(w, c, scale, place, lo, hi)
}

// Forward eliminates the interior from rhs, using space. It returns what is left on the
// border, which the caller replaces with the border's solution before Backward.
func (b *Block) Forward(w *task.Worker, rhs, space []float64) (border []float64) {
	b.operator.reduce(w, rhs, space, b.reduced)
	stopIfFailed(w, b.factor.Forward(w, b.reduced))
	return b.BorderPart()
}

// stopIfFailed takes the error of a triangular solve, such as a lack of memory. The
// caller learns of it from w, when the ranks next agree on whether to go on.
func stopIfFailed(w *task.Worker, err error) {
	if err != nil {
		w.Stop(err)
	}
}

// BorderPart returns the slice that Forward does.
func (b *Block) BorderPart() []float64 { return b.reduced[len(b.reduced)-b.Border:] }

// Backward completes the solve that Forward began for rhs.
func (b *Block) Backward(w *task.Worker, rhs, x []float64) {
	stopIfFailed(w, b.factor.Backward(w, b.reduced))
	b.operator.expand(w, rhs, b.reduced, x)
}

// Solve is Forward and Backward for a block without a border.
func (b *Block) Solve(w *task.Worker, rhs, x []float64) {
	b.operator.reduce(w, rhs, x, b.reduced)
	stopIfFailed(w, b.factor.Solve(w, b.reduced))
	b.operator.expand(w, rhs, b.reduced, x)
}

// Multiply sets product to the matrix, without the diagonal given to Factor, times x.
func (b *Block) Multiply(w *task.Worker, x, product []float64) {
	defer w.StopIfRefused()
	b.operator.multiply(w, x, product)
}

// Analysis is all that blocks of one pattern share.
type Analysis struct {
	*Form
	symbolic *ldl.Analysis
	signs    []int8 // of the kept indices
}

// Analyse prepares the factorization of a form.
func (c *Cache) Analyse(w *task.Worker, arena *memory.Arena, form *Form) (*Analysis, error) {
	symbolic, err := c.Symbolic(w, arena, form.Lower, form.Tree)
	if err != nil {
		return nil, err
	}
	an := &Analysis{Form: form, symbolic: symbolic, signs: make([]int8, len(form.Kept))}
	for k, i := range form.Kept {
		an.signs[k] = form.Sign(i)
	}
	return an, nil
}

// Work returns the predicted work on one block.
func (an *Analysis) Work() Work {
	return Work{Flops: an.symbolic.Flops(), Entries: float64(an.symbolic.Entries()), Streamed: float64(an.Entries() + 8*an.Order())}
}
