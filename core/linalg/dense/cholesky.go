package dense

import (
	"math"
	"slices"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// Up to serialOrder, a factorization takes less time than building its task graph saves.
	serialOrder = 192
	// stripCols is the width of the diagonal blocks that scalar code factors: one register tile.
	stripCols = 8
)

// CholeskyPerturbed overwrites the lower triangle of A with L, where A = LLᵀ, in parallel, and returns how many
// bad pivots rule replaced. After a *PivotError, a *memory.LimitError or the cause of a stop, A is undefined.
func CholeskyPerturbed(w *task.Worker, a Matrix, rule Repair) (perturbed int, err error) {
	return eliminate(w, a, a.Rows, "", &rule)
}

// eliminate overwrites the first n columns of A with those of its Cholesky factor, and the
// trailing block with its Schur complement. block names the leading block in errors.
func eliminate(w *task.Worker, a Matrix, n int, block string, rule *Repair) (perturbed int, err error) {
	defer memory.Recover(&err)
	requireShapes(a.Rows == a.Cols)
	if err := w.Err(); err != nil || n == 0 {
		return 0, err
	}
	if a.Rows > serialOrder {
		return eliminateTiles(w, a, n, block, rule)
	}
	pivots := pivoting{block: block, rule: rule}
	if rule != nil {
		pivots.measure(w, a, n)
	}
	if err := factorPanel(a.View(0, 0, a.Rows, n), 0, &pivots); err != nil {
		return pivots.perturbed, err
	}
	m := a.Rows - n
	below := a.View(n, 0, m, n)
	AddProductLower(w, a.View(n, n, m, m), -1, below, below)
	return pivots.perturbed, nil
}

// factorPanel factors a lower trapezoid that fits the cache, strip by strip, looking left.
// Its first column is pivot number first.
func factorPanel(a Matrix, first int, pivots *pivoting) error {
	for j := 0; j < a.Cols; j += stripCols {
		rows, cols := a.Rows-j, min(stripCols, a.Cols-j)
		if j > 0 {
			kernel.Product(kernel.AddLower, a.View(j, j, rows, cols).block(), -1,
				a.View(j, 0, rows, j).block(), a.View(j, 0, cols, j).block())
		}
		diagonal := a.View(j, j, cols, cols)
		if err := factorScalar(diagonal, first+j, pivots); err != nil {
			return err
		}
		if rows > cols {
			kernel.SolveRightTransposed(diagonal.block(), a.View(j+cols, j, rows-cols, cols).block(), false)
		}
	}
	return nil
}

// factorScalar factors a small square block. It updates with unscaled columns, which keeps
// the square root off the chain from one pivot to the next.
func factorScalar(a Matrix, first int, pivots *pivoting) error {
	for j := range a.Cols {
		column := a.Col(j)
		d, err := pivots.accept(first+j, column[j])
		if err != nil {
			return err
		}
		root := math.Sqrt(d)
		column[j] = root
		for k := j + 1; k < len(column); k++ {
			multiplier, target := column[k]/d, a.Data[k*a.Stride:][:len(column)]
			for i := k; i < len(column); i++ {
				target[i] -= multiplier * column[i]
			}
			column[k] /= root
		}
	}
	return nil
}

// Piecewise factors the diagonal pieces of a matrix that is stored elsewhere, and judges their
// pivots as a factorization of the whole would.
type Piecewise struct{ pivots pivoting }

// NewPiecewise starts on the matrix with the given diagonal, which errors call block. With a
// nil rule a bad pivot is an error, and the diagonal is not needed.
func NewPiecewise(w *task.Worker, block string, rule *Repair, diagonal []float64) *Piecewise {
	p := &Piecewise{pivoting{block: block, rule: rule}}
	if rule != nil {
		p.pivots.measure(w, Matrix{Data: diagonal}, len(diagonal))
		p.pivots.magnitudes = slices.Clone(p.pivots.magnitudes)
	}
	return p
}

// Factor overwrites the updated piece that starts at pivot number first with its Cholesky
// factor, serially. It returns how many of the piece's pivots were replaced.
func (p *Piecewise) Factor(piece Matrix, first int) (perturbed int, err error) {
	before := p.pivots.perturbed
	err = factorPanel(piece, first, &p.pivots)
	return p.pivots.perturbed - before, err
}
