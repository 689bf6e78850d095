package session

import (
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

var errNotFactored = outOfOrder("there is no factorization: factor a matrix first")

// factorization is what the dense and the sparse solver have in common.
type factorization struct {
	Session
	arena *memory.Arena
}

// Close implements Object.
func (f *factorization) Close() {
	f.closePool()
	f.arena.Release()
}

func (f *factorization) work(body func(w *task.Worker) error) error {
	err := f.compute(body)
	if f.arena != nil {
		f.Figures.PeakMemory = float64(f.arena.Peak()) / mebibyte
	}
	return err
}

// solve copies b to x, where inPlace solves.
func (f *factorization) solve(b, x dense.Matrix, inPlace func(w *task.Worker) error) error {
	f.Figures.BackwardError = math.NaN()
	return f.work(func(w *task.Worker) error {
		if err := f.agree(func() error { return copyFinite(w, "b", x, b, full, 1) }); err != nil {
			return err
		}
		defer f.charge(w)()
		return inPlace(w)
	})
}

// extent says which entries of a dense matrix count.
type extent int

const (
	full extent = iota
	lower
)

// entriesPerTask makes a task of some tens of microseconds.
const entriesPerTask = 1 << 15

// eachColumn runs body, in parallel, on each column j with the first row that counts in it.
func eachColumn(w *task.Worker, a dense.Matrix, e extent, body func(j, first int) error) error {
	grain := max(1, entriesPerTask/max(a.Rows, 1))
	return w.Try(task.Pieces(a.Cols, grain), func(w *task.Worker, piece int) (err error) {
		err = w.Err()
		for j := piece * grain; j < min(a.Cols, (piece+1)*grain) && err == nil; j++ {
			err = body(j, j*int(e))
		}
		return err
	})
}

func checkColumn(name string, a dense.Matrix, j, first int) error {
	for i, value := range a.Col(j)[first:] {
		if !kernel.Finite(value) {
			return model.Invalid("%s(%d, %d) is %v", name, first+i, j, value)
		}
	}
	return nil
}

func checkFinite(w *task.Worker, name string, a dense.Matrix, e extent) error {
	return eachColumn(w, a, e, func(j, first int) error { return checkColumn(name, a, j, first) })
}

// copyFinite sets dst to sign × src, which is called name in an error.
func copyFinite(w *task.Worker, name string, dst, src dense.Matrix, e extent, sign float64) error {
	return eachColumn(w, src, e, func(j, first int) error {
		out := dst.Col(j)[first:]
		copy(out, src.Col(j)[first:])
		if sign < 0 {
			arrays.Negate(out)
		}
		return checkColumn(name, src, j, first)
	})
}

// charge counts the workers' buffers against memory_limit. Without one they are kept between calls.
func (f *factorization) charge(w *task.Worker) (release func()) {
	if f.Options.MemoryLimit == 0 {
		return func() {}
	}
	return w.Charge(f.arena)
}
