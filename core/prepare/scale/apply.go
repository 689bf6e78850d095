package scale

import "cantle/core/model"

// Apply is the inverse of Restore, into new vectors. Y and Z may be nil.
func (s *Scaled) Apply(point *model.Solution) *model.Solution {
	scaled := point.Clone()
	column, row := 0, 0
	apply := func(f Factors) {
		for j, factor := range f.Column {
			if scaled.X[column+j] /= factor; scaled.Z != nil {
				scaled.Z[column+j] *= s.sign * factor
			}
		}
		for i := 0; scaled.Y != nil && i < len(f.Row); i++ {
			scaled.Y[row+i] *= s.sign / f.Row[i]
		}
		column, row = column+len(f.Column), row+len(f.Row)
	}
	apply(s.Factors[s.First])
	for i := range s.Scenarios {
		apply(s.Factors[s.Scenarios[i].Base])
	}
	return scaled
}
