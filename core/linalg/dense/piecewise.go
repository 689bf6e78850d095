package dense

import (
	"slices"

	"cantle/core/machine/task"
)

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
