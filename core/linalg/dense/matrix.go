// Package dense factors and solves dense symmetric systems: Cholesky, and the LDLᵀ of a
// saddle-point matrix (Lubin, Petra and Anitescu 2012). It also has the matrix products and
// triangular solves from which the sparse and distributed factorizations are built.
//
// Matrices are column-major. A symmetric or triangular matrix is its lower triangle: the
// entries above the diagonal never enter a result and are never written. Work is cut by
// size alone, so that results do not depend on the thread count.
package dense

import (
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Matrix is a view of column-major storage: entry (i, j) is Data[i+j*Stride].
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a zero matrix whose stride is rows. It fails as memory.Make does.
func New(arena *memory.Arena, rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: rows, Data: memory.Make[float64](arena, rows*cols)}
}

// View returns the rows×cols submatrix whose first entry is (i, j). It shares m's storage.
func (m Matrix) View(i, j, rows, cols int) Matrix {
	if i|j|rows|cols|(m.Rows-i-rows)|(m.Cols-j-cols) < 0 {
		panic("dense: a view reaches outside its matrix")
	}
	first := min(i+j*m.Stride, len(m.Data)) // an empty view may start past the end
	return Matrix{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[first:]}
}

// Col returns column j.
func (m Matrix) Col(j int) []float64 {
	if m.Rows == 0 {
		return nil
	}
	return m.Data[j*m.Stride:][:m.Rows]
}

// from returns the storage that starts at entry (i, j).
func (m Matrix) from(i, j int) []float64 { return m.Data[i+j*m.Stride:] }

func (m Matrix) block() *kernel.Block { return blockOf(&m) }

// blockOf spares the smallest products a copy of each operand.
func blockOf(m *Matrix) *kernel.Block {
	return &kernel.Block{Rows: m.Rows, Cols: m.Cols, Stride: m.Stride, Data: m.Data}
}

func requireShapes(ok bool) {
	if !ok {
		panic("dense: the operands' shapes do not match")
	}
}

// evenPiece returns a piece length, a multiple of multiple, that cuts n > 0 into as few
// pieces as limit allows, all of about one length.
func evenPiece(n, limit, multiple int) int {
	return kernel.RoundUp(task.Pieces(n, task.Pieces(n, limit)), multiple)
}

// Lower returns column j from the diagonal down.
func (m Matrix) Lower(j int) []float64 { return m.Col(j)[j:] }
