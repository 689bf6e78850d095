package arrowhead

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
)

// Contribution adds this process's terms in the columns [lo, hi) of C to a zeroed panel.
type Contribution = func(lo, hi int, panel dense.Matrix) error

// Complement is C, a dense saddle-point matrix.
type Complement interface {
	// Factor sums the contributions and factors the result.
	Factor(w *task.Worker, rule dense.Repair, add Contribution) (perturbed int, err error)
	// Solve overwrites one right-hand side.
	Solve(w *task.Worker, x dense.Matrix)
	String() string
	Close()
}

// whole is a Complement that is held and factored in one piece.
type whole struct {
	reducer reduce.Reducer
	matrix  dense.Matrix
	saddle  *dense.Saddle
}

// NewDense returns a Complement in one piece.
func NewDense(arena *memory.Arena, r reduce.Reducer, columns, order int) (Complement, error) {
	c := &whole{reducer: r}
	return c, reduce.Try(r, func() error {
		c.matrix = dense.New(arena, order, order)
		c.saddle = dense.NewSaddle(c.matrix, columns)
		return nil
	})
}

func (c *whole) Factor(w *task.Worker, rule dense.Repair, add Contribution) (perturbed int, err error) {
	const clearGrain = 64 // columns in a task
	if err := reduce.Try(c.reducer, func() error {
		w.Ranges(c.matrix.Cols, clearGrain, func(_ *task.Worker, lo, hi int) {
			for j := lo; j < hi; j++ {
				clear(c.matrix.Lower(j))
			}
		})
		return add(0, c.matrix.Cols, c.matrix)
	}); err != nil {
		return 0, err
	}
	c.reducer.SumPieces(c.matrix.Cols, c.matrix.Lower)
	err = reduce.Try(c.reducer, func() (err error) {
		perturbed, err = c.saddle.FactorPerturbed(w, rule)
		return err
	})
	return perturbed, err
}

func (c *whole) Solve(w *task.Worker, x dense.Matrix) { _ = c.saddle.Solve(w, x) } // one column cannot fail
func (c *whole) String() string                       { return "replicated" }
func (c *whole) Close()                               {}
