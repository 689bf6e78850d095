package linear

import "cantle/core/machine/task"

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
