package dense

import (
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// Saddle is the factorization of Lubin et al. (2012, figure 3), which needs no pivoting:
//
//	[Q  Aᵀ]   [M      ] [I   ] [Mᵀ  M⁻¹Aᵀ]
//	[A  −S] = [AM⁻ᵀ  N] [  −I] [    Nᵀ   ],   Q = MMᵀ,  S + AQ⁻¹Aᵀ = NNᵀ.
type Saddle struct {
	matrix Matrix
	n      int
}

// NewSaddle works in place on the lower triangle of m, whose leading block Q has order n.
// The caller may refill m and factor again any number of times.
func NewSaddle(m Matrix, n int) *Saddle {
	requireShapes(m.Rows == m.Cols && 0 <= n && n <= m.Rows)
	return &Saddle{matrix: m, n: n}
}

// Factor overwrites the lower triangle with the left factor, in parallel. It returns a
// *PivotError unless Q and S + AQ⁻¹Aᵀ are positive definite, or a *memory.LimitError, or the
// cause of a stop. The triangle is then undefined.
func (s *Saddle) Factor(w *task.Worker) error {
	_, err := s.factor(w, nil)
	return err
}

// FactorPerturbed is Factor with bad pivots replaced by rule. It returns how many were.
func (s *Saddle) FactorPerturbed(w *task.Worker, rule Repair) (perturbed int, err error) {
	return s.factor(w, &rule)
}

func (s *Saddle) factor(w *task.Worker, rule *Repair) (perturbed int, err error) {
	inQ, err := eliminate(w, s.matrix, s.n, BlockQ, rule)
	if err != nil {
		return inQ, err
	}
	m := s.matrix.Rows - s.n
	schur := s.matrix.View(s.n, s.n, m, m) // now −S − AQ⁻¹Aᵀ
	for j := range m {
		arrays.Negate(schur.Col(j)[j:])
	}
	inSchur, err := eliminate(w, schur, m, BlockSchur, rule)
	return inQ + inSchur, err
}

// Solve overwrites the columns of B with the solutions, after a successful factorization. Several workers
// may solve at once. A solve with one right-hand side always completes and returns nil. One with more may
// return a *memory.LimitError or the cause of a stop, and B is then undefined.
func (s *Saddle) Solve(w *task.Worker, b Matrix) error { return solveSigned(w, s.matrix, s.n, b) }
