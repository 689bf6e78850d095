// Package linear is the Newton method's linear algebra: products with A, and the solution of its
// systems by CG or by Cholesky's method, whichever is predicted to be cheapest (Garanzha et al. 2009, section 4).
package linear

import (
	"cantle/core/linalg/krylov"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/newton"
	"cantle/core/method/newton/columns"
)

// Solver is a newton.Layout.
type Solver struct {
	Part
	*newton.System // the one being solved
	exchange       Exchange
	arena          *memory.Arena
	a              *columns.Matrix

	cg        *krylov.CG
	diagonal  []float64
	packed    []float64 // the active entries of ΘAᵀp, where processes must exchange them
	selection *columns.Selection
	hessian   *columns.Hessian
	metric    int // in which the Hessian was formed
	factors   factors

	Barred    [Ways]bool
	misjudged int
	Used      [Ways]int
	steps     int
}

// NewWhole is New for all of A on one process.
func NewWhole(w *task.Worker, arena *memory.Arena, a *sparse.Matrix) (*Solver, error) {
	return New(w, arena, alone{}, a, Part{Shape: Shape{a.Rows, a.Cols, a.Entries()}, Rows: columns.Span{Hi: a.Rows},
		GridRows: 1, GridColumns: 1, HessianRows: MirroredRows(a.Rows, 0, 1), Half: true})
}

// New keeps a block of A. It is collective.
func New(w *task.Worker, arena *memory.Arena, x Exchange, block *sparse.Matrix, part Part) (*Solver, error) {
	s, m := &Solver{Part: part, exchange: x, arena: arena}, part.Shape.Rows
	s.Barred[UnformedCG] = s.Need == MustForm
	s.Barred[FormedCG] = s.Need == NeverForm || s.Need == MayForm && m > largestDense
	s.Barred[DenseCholesky] = s.Need == NeverForm || m > largestDense
	s.Barred[SparseCholesky] = s.Need == NeverForm || s.GridColumns > 1 || !s.Shape.SparseHessian()
	return s, reduce.Try(x, func() error {
		s.a = columns.New(w, arena, block)
		s.cg, s.diagonal, s.selection = krylov.NewCG(arena, m), memory.Make[float64](arena, m), columns.NewSelection(arena, s.a)
		if s.Need == NeverForm && x.Size() > 1 {
			s.packed = memory.Make[float64](arena, s.Shape.Columns)
		}
		return nil
	})
}

// mine returns the elements of a vector of rows that go with the rows of the block.
func (s *Solver) mine(v []float64) []float64 {
	return v[s.Rows.Lo:s.Rows.Hi]
}

// Transposed sets out = Aᵀp.
func (s *Solver) Transposed(w *task.Worker, p, out []float64) {
	s.a.Transposed(w, s.mine(p), out)
	s.exchange.CompleteColumns(out)
}

// TransposedOn sets out to the listed elements of Aᵀp.
func (s *Solver) TransposedOn(w *task.Worker, list []int32, p, out []float64) {
	s.a.TransposedOn(w, list, s.mine(p), out)
	s.exchange.CompleteColumns(out)
}

// ColumnLengths sets outⱼ = Σ |aᵢⱼ|.
func (s *Solver) ColumnLengths(w *task.Worker, out []float64) {
	s.a.Lengths(w, out)
	s.exchange.CompleteColumns(out)
}

// Product sets out = Ax.
func (s *Solver) Product(w *task.Worker, x, out []float64) {
	s.a.Product(w, x, s.mine(out))
	s.exchange.CompleteRows(out)
}

// RowSquares sets outᵢ = Σ θⱼaᵢⱼ² over the listed columns.
func (s *Solver) RowSquares(w *task.Worker, list []int32, theta, out []float64) {
	s.a.RowSquares(w, list, theta, s.mine(out))
	s.exchange.CompleteRows(out)
}

// ColumnSquares sets outⱼ = Σ weightᵢaᵢⱼ².
func (s *Solver) ColumnSquares(w *task.Worker, weight, out []float64) {
	s.a.ColumnSquares(w, s.mine(weight), out)
	s.exchange.CompleteColumns(out)
}

// Sum, Max and Agree are those of newton.Layout.
func (s *Solver) Sum(values []float64)  { s.exchange.SumOverColumns(values) }
func (s *Solver) Max(values []float64)  { s.exchange.Max(values) }
func (s *Solver) Agree(err error) error { return s.exchange.Agree(err) }
