package schur

import (
	"cantle/core/dense"
	"cantle/core/memory"
	"cantle/core/task"
	"cantle/distributed/comm"
)

// Storage says how ranks hold the Schur complement.
type Storage int

// The ways.
const (
	Automatic Storage = iota
)

// contribution adds this rank's terms of C to the columns [lo, hi), whose element (i, j) is
// the panel's (i − lo, j − lo).
type contribution func(lo, hi int, panel dense.Matrix) error

// complement is C, a dense saddle-point matrix. All its calls are collective.
type complement interface {
	// factor sums the ranks' contributions and factors the result.
	factor(w *task.Worker, rule dense.Repair, add contribution) (perturbed int, err error)
	// solve overwrites a vector that is the same on every rank.
	solve(w *task.Worker, x []float64)
	name() string
	close()
}

func newComplement(arena *memory.Arena, c *comm.Comm, columns, order int, storage Storage) (complement, error) {
	r := &replicated{comm: c}
	return r, c.Try(func() error {
		r.matrix = dense.New(arena, order, order)
		r.saddle = dense.NewSaddle(r.matrix, columns)
		return nil
	})
}

// replicated is a complement that every rank holds and factors whole.
type replicated struct {
	comm   *comm.Comm
	matrix dense.Matrix
	saddle *dense.Saddle
}

// clearGrain is the number of columns that one task clears.
const clearGrain = 64

func (r *replicated) factor(w *task.Worker, rule dense.Repair, add contribution) (perturbed int, err error) {
	if err := r.comm.Try(func() error {
		w.Ranges(r.matrix.Cols, clearGrain, func(_ *task.Worker, lo, hi int) {
			for j := lo; j < hi; j++ {
				clear(r.matrix.Col(j)[j:])
			}
		})
		return add(0, r.matrix.Cols, r.matrix)
	}); err != nil {
		return 0, err
	}
	err = r.comm.Try(func() (err error) {
		perturbed, err = r.saddle.FactorPerturbed(w, rule)
		return err
	})
	return perturbed, err
}

func (r *replicated) solve(w *task.Worker, x []float64) {
	// It fails only when w is stopped, which the caller learns from w.
	_ = r.saddle.Solve(w, dense.Matrix{Rows: len(x), Cols: 1, Stride: max(len(x), 1), Data: x})
}

func (r *replicated) name() string { return "replicated" }
func (r *replicated) close()       {}
