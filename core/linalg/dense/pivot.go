package dense

import (
	"errors"
	"fmt"
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
)

// The blocks that a PivotError can name.
const (
	BlockQ     = "Q"
	BlockSchur = "S + A Q^-1 A^T"
)

// ErrBreakdown is wrapped by every error of a factorization that the numbers cause, and that others may cure.
var ErrBreakdown = errors.New("the factorization broke down")

// PivotError reports the first pivot that is not positive and finite.
type PivotError struct {
	Block string  // BlockQ, BlockSchur, or empty for a plain Cholesky factorization
	Pivot int     // the column, counted from zero within the block
	Value float64 // the pivot, before its square root
}

func (e *PivotError) Error() string {
	subject, fault := "the matrix", "is not positive definite"
	if e.Block != "" {
		subject = "block " + e.Block
	}
	if !kernel.Finite(e.Value) {
		fault = "has an entry that is not finite, or overflows"
	}
	return fmt.Sprintf("%s %s: pivot %d is %g", subject, fault, e.Pivot, e.Value)
}

func (e *PivotError) Unwrap() error { return ErrBreakdown }

// Repair is a rule for pivots lost to cancellation. Let mⱼ be the magnitude of diagonal entry
// j of the block before it is factored; where that is zero, the block's largest, or else 1.
// A pivot d that is not above Threshold·mⱼ is replaced by Substitute(d, mⱼ). A pivot that is
// not finite remains an error.
type Repair struct {
	Threshold, Replacement float64
	// A pivot of the wrong sign shows that its column holds errors of its own size. Turned
	// round as it is, it doubles them in the next columns, and a few hundred such pivots
	// overflow. Damping, if above 1, is how much larger it is made.
	Damping float64
}

// Substitute returns the size of the pivot that replaces d: the largest of |d|, Damping·|d|
// and Replacement·magnitude.
func (r Repair) Substitute(d, magnitude float64) float64 {
	return max(max(r.Damping, 1)*math.Abs(d), r.Replacement*magnitude)
}

// pivoting judges the pivots of one block, which arrive in order.
type pivoting struct {
	block      string
	rule       *Repair   // nil makes a bad pivot an error
	magnitudes []float64 // mⱼ, if there is a rule
	perturbed  int
}

// measure records mⱼ for the first n columns of a.
func (p *pivoting) measure(w *task.Worker, a Matrix, n int) {
	p.magnitudes = task.Local[workspace](w).magnitudes.Get(w, n)
	largest := 0.0
	for j := range n {
		p.magnitudes[j] = math.Abs(a.Data[j+j*a.Stride])
		if kernel.Finite(p.magnitudes[j]) {
			largest = max(largest, p.magnitudes[j])
		}
	}
	if largest == 0 {
		largest = 1
	}
	for j, m := range p.magnitudes {
		if m == 0 {
			p.magnitudes[j] = largest
		}
	}
}

// accept returns the value to use for pivot j.
func (p *pivoting) accept(j int, d float64) (float64, error) {
	if p.rule != nil && d <= p.rule.Threshold*p.magnitudes[j] {
		d = p.rule.Substitute(d, p.magnitudes[j])
		p.perturbed++
	}
	if d > 0 && d <= math.MaxFloat64 {
		return d, nil
	}
	return 0, &PivotError{Block: p.block, Pivot: j, Value: d}
}
