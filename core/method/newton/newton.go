// Package newton solves an LP, and projects a point x̂ on its optimal set, by the generalized Newton
// method of Garanzha, Golikov, Evtushenko and Nguen (2009).
//
// With a slack s = Ax for each row, an iteration finds the proximal point of (x̄, s̄),
//
//	x(p) = clip(x̄ + Θ(Aᵀp − βc)),  s(p) = clip(s̄ − Wp),
//
// by maximising the concave, piecewise quadratic function of p whose gradient is
// s(p) − Ax(p) − Δ(p − p̄). For x ≥ 0, Ax = b, Θ = I and Δ = 0 this is the paper's (22) and (23). The
// small diagonal Δ is its δI, taken as a proximal term so that a maximum always exists. The points
// converge to a solution, and p/β to a dual solution y (theorem 3).
//
// The projection is x(p) at x̄ = x̂ and Θ = I, for any β above an unknown threshold (theorem 1). Once y
// is known, β can be infinite: each column with a reduced cost stays on its bound, and c drops out.
//
// Vectors with an element for each row are whole on every rank, and are computed from reduced
// values by scalar code. Vectors with one for each column are divided as the Layout likes.
package newton

import (
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Layout is the matrix A, wherever it is stored. All its methods are collective.
type Layout interface {
	// Transposed sets out = Aᵀp, and Product sets out = Ax.
	Transposed(w *task.Worker, p, out []float64)
	Product(w *task.Worker, x, out []float64)
	// TransposedOn is Transposed for the listed columns alone, and ColumnLengths sets outⱼ = Σ |aᵢⱼ|.
	TransposedOn(w *task.Worker, list []int32, p, out []float64)
	ColumnLengths(w *task.Worker, out []float64)
	// RowSquares sets outᵢ = Σ θⱼaᵢⱼ² over the listed columns; ColumnSquares sets outⱼ = Σ weightᵢaᵢⱼ².
	RowSquares(w *task.Worker, list []int32, theta, out []float64)
	ColumnSquares(w *task.Worker, weight, out []float64)
	// Solve sets step to an approximate solution of the system, with gradientᵀstep > 0.
	Solve(w *task.Worker, system *System, gradient, step []float64) error

	// Sum and Max combine figures of this rank's columns with those of all other columns.
	Sum(values []float64)
	Max(values []float64)
	// Agree is that of reduce.Reducer.
	Agree(err error) error
}

// System is the matrix diag(Shift) + Σ θⱼaⱼaⱼᵀ, summed over the active columns: the paper's (27).
type System struct {
	Active       []int32 // ascending
	AllActive    int     // their number on all ranks
	Theta, Shift []float64
	Metric       int     // changes whenever Theta does
	Tolerance    float64 // the factor by which an iterative solver should reduce the residual
}

// Bounds are those of this rank's columns, and of all rows.
type Bounds struct{ Lower, Upper, RowLower, RowUpper []float64 }

// Problem is the LP's vectors, for this rank's columns and for all rows.
type Problem struct {
	Bounds
	Sign   float64 // 1 to minimise, −1 to maximise
	Offset float64
	Cost   []float64
	Point  []float64 // x̂; nil for the origin
}

// Judge tests candidates on the user's own problem, and keeps what it wants of them by copying.
// Its methods are collective.
type Judge interface {
	// Optimal is given a point with its residuals Δ₁, Δ₂ and Δ₃.
	Optimal(s *model.Solution, residuals [3]float64) bool
	// Projection is Optimal for a point that is the projection if it is optimal.
	Projection(s *model.Solution, residuals [3]float64) bool
	Feasible(x []float64) bool
	Infeasible(y []float64) bool
	// Unbounded tests a direction, whether or not a feasible point is known.
	Unbounded(direction []float64) bool
}

// Settings are the limits and the listeners of a solve.
type Settings struct {
	Tolerance     float64
	MaxIterations int
	// Impatient gives up if the paper's own parameters do not solve the problem at once.
	Impatient bool
	Judge     Judge
	Report    func(Progress)
	Log       func(line string)
}

// Progress is the state after an iteration. Its measures are estimates.
type Progress struct {
	model.Measures
	Beta, Delta     float64
	Active, Systems int
}
