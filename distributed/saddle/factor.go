package saddle

import (
	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/reduce"
)

// flopsPerPoll is the most work that a rank does between two agreements on whether to stop:
// about a third of a second on one core.
const flopsPerPoll = 3e10

// factorization is one run of Factor on several ranks.
type factorization struct {
	*Saddle
	watch
	rule      *dense.Repair
	perturbed int
}

// run follows figure 3 of Lubin et al. (2012), whose first three steps are the elimination of Q's columns.
func (f *factorization) run() error {
	repairs := reduce.Claim{Name: "whether pivots are repaired", Value: int(reduce.Indicator(f.rule != nil))}
	if err := f.world.AgreeOn(nil, repairs); err != nil {
		return err
	}
	if err := f.eliminate(dense.BlockQ, f.steps[:f.stepsOfQ]); err != nil {
		return err
	}
	f.do(f.negateTrailing) // −S − AQ⁻¹Aᵀ is negative definite
	if err := f.eliminate(dense.BlockSchur, f.steps[f.stepsOfQ:]); err != nil {
		return err
	}
	return f.agree()
}

func (f *factorization) negateTrailing() {
	m := f.matrix
	for s := range m.own(trapezoid(f.n, m.Layout.Order, m.Layout.Order)) {
		arrays.Negate(m.values(s))
	}
}

// eliminate factors the panels of one positive definite block, and updates all that follows it.
func (f *factorization) eliminate(block string, steps []step) error {
	if len(steps) == 0 {
		return nil
	}
	start, end := steps[0].lo, steps[len(steps)-1].hi
	var pieces *dense.Piecewise
	if f.rule != nil {
		f.gatherPivots(start, end)
	}
	f.do(func() { pieces = dense.NewPiecewise(f.w, block, f.rule, f.pivots[start:end]) })
	for _, s := range steps {
		if err := f.factorDiagonal(s, pieces, s.lo-start); err != nil {
			return err
		}
		if s.hi == f.matrix.Layout.Order {
			break
		}
		if f.panel != nil {
			f.panel.solveAndSpread(&f.watch, s)
		}
		if err := f.updateTrailing(f.rounds(s)); err != nil {
			return err
		}
	}
	return nil
}

// gatherPivots collects the diagonal entries [start, end), against which a repair judges pivots.
func (f *factorization) gatherPivots(start, end int) {
	clear(f.pivots)
	f.do(func() {
		for s := range f.matrix.own(trapezoid(start, end, end)) {
			if s.rows[0] == s.j {
				f.pivots[s.j] = f.matrix.values(s)[0]
			}
		}
	})
	f.world.Sum(f.pivots[start:end])
}

// factorDiagonal gives every rank the factor of a panel's diagonal block. One rank computes it
// for all: on different processors, they could differ on whether a pivot is bad.
func (f *factorization) factorDiagonal(s step, pieces *dense.Piecewise, firstPivot int) error {
	m, block := f.matrix, s.diagonal
	size := block.Rows * (block.Rows + 1) / 2
	clear(block.Data)
	f.do(func() {
		for part := range m.own(trapezoid(s.lo, s.hi, s.hi)) {
			column := block.Col(part.j - s.lo)
			for k, value := range m.values(part) {
				column[part.rows[k]-s.lo] = value
			}
		}
	})
	packLower(f.message, block)
	if err := f.sum(f.message[:size+1]); err != nil {
		return err
	}
	if f.world.Leads() {
		var perturbed int
		unpackLower(block, f.message)
		f.try(func() (err error) { perturbed, err = pieces.Factor(block, firstPivot); return err })
		packLower(f.message, block)
		f.message[size], f.message[size+1] = f.flag(), float64(perturbed)
	}
	f.world.Broadcast(f.message[:size+2], 0)
	f.perturbed += int(f.message[size+1])
	if f.message[size] != 0 {
		return f.world.BroadcastError(f.failure, 0)
	}
	unpackLower(block, f.message)
	f.do(func() {
		for part := range m.own(trapezoid(s.lo, s.hi, s.hi)) {
			column, values := block.Col(part.j-s.lo), m.values(part)
			for k, i := range part.rows {
				values[k] = column[i-s.lo]
			}
		}
	})
	return nil
}

func packLower(packed []float64, m dense.Matrix) {
	for j := range m.Cols {
		packed = packed[copy(packed, m.Col(j)[j:]):]
	}
}

func unpackLower(m dense.Matrix, packed []float64) {
	for j := range m.Cols {
		packed = packed[copy(m.Col(j)[j:], packed):]
	}
}

// rounds cuts a step's update so finely that a stop on one rank reaches the others in time.
func (f *factorization) rounds(s step) int {
	m := f.matrix
	rest := float64(m.Layout.Order - s.hi)
	return 1 + int(rest*rest*float64(s.hi-s.lo)/float64(m.rows.Parts*m.cols.Parts)/flopsPerPoll)
}

// updateTrailing subtracts the panel's product from what follows it.
func (f *factorization) updateTrailing(rounds int) error {
	for round := range rounds {
		if round > 0 {
			if err := f.agree(); err != nil {
				return err
			}
		}
		if f.panel != nil {
			f.do(func() { f.panel.update(f.w, round, rounds) })
		}
	}
	return nil
}
