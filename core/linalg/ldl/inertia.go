package ldl

import "math"

// Inertia returns how many eigenvalues of K are positive, negative and zero, after a successful
// factorization. After FactorSigned these are the signs that were given.
//
// A pivot that FactorPivoted replaced counts as zero if the rest of its column vanished too,
// which proves K singular to working accuracy. Any other was forced by the static order, and
// counts with its sign: the factored matrix is so near K that it has the inertia of a regular K.
func (f *Factor) Inertia() (positive, negative, zero int) {
	for k := range f.an.panels[:f.an.owned] {
		p := &f.an.panels[k]
		for j := p.first; j < p.end(); j++ {
			switch {
			case f.pivoted && f.pairs.coupling[j] != 0:
				positive, negative = positive+1, negative+1
				j++
			case f.pivoted && f.pairs.replaced[j] && f.columnVanished(p, j):
				zero++
			case f.d[j] < 0:
				negative++
			default:
				positive++
			}
		}
	}
	return positive, negative, zero
}

// columnVanished reports whether all of K's rows of column j were, after equilibration, smaller
// than the pivot that divided them.
func (f *Factor) columnVanished(p *panel, j int32) bool {
	column, pairs := f.block(p, 0, p.width+p.below).Col(int(j-p.first)), f.pairs
	for i := j + 1; i < p.end(); i++ {
		if math.Abs(column[i-p.first])*pairs.exchangedScale[i] >= pairs.exchangedScale[j] {
			return false
		}
	}
	for k, row := range f.an.rowsBelow(p) {
		if int(row) < f.an.pivots && math.Abs(column[int(p.width)+k])*pairs.scale[row] >= pairs.exchangedScale[j] {
			return false
		}
	}
	return true
}
