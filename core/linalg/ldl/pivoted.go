package ldl

import (
	"math"

	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Pivots are judged on the equilibrated K, whose rows have a largest entry near 1.
const (
	// tinyPivot is a few hundred roundings. Any larger pivot has some correct digits, and the
	// growth that it may cause leaves enough for refinement to converge.
	tinyPivot = 1e-13
	// replacedPivot is about √ε, which balances the change of K against the growth.
	replacedPivot = 1.0 / (1 << 26)
	// Each pass of equilibration halves the spread of the exponents, so these cover any.
	equilibrationPasses = 12
)

// pairing is what 1×1 and 2×2 pivots need beyond the diagonals of D and D⁻¹.
type pairing struct {
	coupling, inverseCoupling []float64 // the subdiagonals of D and D⁻¹
	swap                      []int32   // the exchanges within each panel, counted from its first column
	scale, exchangedScale     []float64 // the equilibration by position, before and after the exchanges
	replaced                  []bool
}

// FactorPivoted factors any symmetric K, with Bunch–Kaufman pivots chosen within each panel.
// Where a panel offers only pivots that vanish beside their rows' entries, one is replaced by
// a small number, and the result counts those (Petra et al. 2014, section 3.4). Refinement
// then removes the error, unless K is singular. Errors are as for FactorSigned.
func (f *Factor) FactorPivoted(w *task.Worker, values []float64) (perturbed int, err error) {
	defer memory.Recover(&err)
	f.valid = false
	if err := f.an.checkValues(values); err != nil {
		return 0, err
	}
	if n := f.an.pivots; f.pairs == nil {
		f.pairs = &pairing{
			coupling:        memory.Make[float64](f.arena, n),
			inverseCoupling: memory.Make[float64](f.arena, n),
			swap:            memory.Make[int32](f.arena, n),
			exchangedScale:  memory.Make[float64](f.arena, n),
			replaced:        memory.Make[bool](f.arena, n),
			scale:           memory.Make[float64](f.arena, n),
		}
	}
	f.pivoted = true
	f.equilibrate(w, values)
	return f.factor(w, factorInput{f: f, values: values})
}

// equilibrate finds powers of two S such that each row of SKS has a largest entry near 1 (Ruiz 2001).
func (f *Factor) equilibrate(w *task.Worker, values []float64) {
	a, n := f.an.pattern, f.an.pivots
	scale, largest := f.d, f.inverse // both free until the factorization
	arrays.Fill(scale, 1)
	for pass, changed := 0, true; changed && pass < equilibrationPasses && w.Err() == nil; pass++ {
		clear(largest)
		for j := range n {
			for e := a.Start[j]; e < a.Start[j+1] && int(a.Index[e]) < n; e++ {
				i := a.Index[e]
				size := math.Abs(values[e]) * scale[i] * scale[j]
				if size > largest[i] {
					largest[i] = size
				}
				if size > largest[j] {
					largest[j] = size
				}
			}
		}
		changed = false
		for j, size := range largest {
			if _, exponent := math.Frexp(size); exponent/2 != 0 {
				scale[j], changed = math.Ldexp(scale[j], -exponent/2), true
			}
		}
	}
	for position, index := range f.an.perm[:n] {
		f.pairs.scale[position], f.pairs.exchangedScale[position] = scale[index], scale[index]
	}
}

func (f *Factor) factorPivotedTop(w *task.Worker, p *panel, rows int32) {
	lo, hi, pairs := p.first, p.end(), f.pairs
	block := dense.PivotedBlock{Scale: pairs.exchangedScale[lo:hi], Threshold: tinyPivot, Replacement: replacedPivot,
		D: f.d[lo:hi], Coupling: pairs.coupling[lo:hi], Swap: pairs.swap[lo:hi], Replaced: pairs.replaced[lo:hi]}
	block.Factor(w, f.block(p, 0, p.width))
	clear(pairs.inverseCoupling[lo:hi])
	for j := lo; j < hi; j++ {
		if pairs.replaced[j] {
			f.outcome.notePerturbed(j, 1)
		}
		if pairs.coupling[j] == 0 {
			f.invert(j)
			continue
		}
		f.inverse[j], pairs.inverseCoupling[j], f.inverse[j+1] = dense.InvertPivot(f.d[j], pairs.coupling[j], f.d[j+1])
		if !kernel.Finite(f.inverse[j]*f.d[j+1] + pairs.inverseCoupling[j]*pairs.coupling[j] + f.inverse[j+1]*f.d[j]) {
			f.outcome.noteBad(j)
		}
		j++
	}
	f.divide(w, p, f.block(p, p.width, rows))
}

// exchangeColumns multiplies A from the right by panel p's Pᵀ.
func (f *Factor) exchangeColumns(p *panel, a dense.Matrix) {
	for k, other := range f.pairs.swap[p.first:p.end()] {
		swapColumns(a, k, int(other))
	}
}

// restoreColumns undoes exchangeColumns.
func (f *Factor) restoreColumns(p *panel, a dense.Matrix) {
	for k := p.width - 1; k >= 0; k-- {
		swapColumns(a, int(k), int(f.pairs.swap[p.first+k]))
	}
}

func swapColumns(a dense.Matrix, j, k int) {
	if j != k {
		x, y := a.Col(j), a.Col(k)
		for i := range x {
			x[i], y[i] = y[i], x[i]
		}
	}
}

// scaleByPairs is scaleByInverse for a D with 2×2 pivots.
func (f *Factor) scaleByPairs(first int32, a dense.Matrix) {
	inverse, coupling := f.inverse[first:], f.pairs.inverseCoupling[first:]
	for j := 0; j < a.Cols; j++ {
		x, p, q := a.Col(j), inverse[j], coupling[j]
		if q == 0 {
			for i := range x {
				x[i] *= p
			}
			continue
		}
		j++
		y, r := a.Col(j), inverse[j]
		for i := range x {
			x[i], y[i] = p*x[i]+q*y[i], q*x[i]+r*y[i]
		}
	}
}
