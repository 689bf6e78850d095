package session

import (
	"cmp"
	"slices"

	"cantle/core/machine/kernel"
	"cantle/core/model"
)

// copyPoint checks and copies a caller's vector, which may be nil.
func (s *Solver) copyPoint(name string, v []float64) ([]float64, error) {
	if err := s.newArena().Check(8 * int64(len(v))); err != nil {
		return nil, err
	}
	if k := slices.IndexFunc(v, func(value float64) bool { return !kernel.Finite(value) }); k >= 0 {
		return nil, model.Invalid("%s[%d] is %v", name, k, v[k])
	}
	return slices.Clone(v), nil
}

// SetStart gives the next solve a point to start from. y and z may be nil, and a nil x withdraws it.
func (s *Solver) SetStart(x, y, z []float64) error {
	if x == nil {
		s.start = nil
		return nil
	}
	x, xErr := s.copyPoint("x", x)
	y, yErr := s.copyPoint("y", y)
	z, zErr := s.copyPoint("z", z)
	err := cmp.Or(xErr, yErr, zErr)
	if err == nil {
		s.start = &model.Solution{X: x, Y: y, Z: z}
	}
	return err
}

// Project is Solve for the optimal solution nearest to point, or with nil to the origin.
func (s *Solver) Project(refusal error, p *Problem, point []float64) (model.Status, error) {
	switch {
	case refusal != nil:
	case point != nil:
		point, refusal = s.copyPoint("point", point)
	default:
		if refusal = s.newArena().Check(8 * int64(p.Figures.Columns)); refusal == nil {
			point = make([]float64, p.Figures.Columns)
		}
	}
	return s.solveThen(refusal, p, point, pointToExplain)
}

// checkFit refuses a point that has not the sizes of p. It may be nil, and may lack Y and Z.
func checkFit(name string, point *model.Solution, p *model.Problem) error {
	switch columns, rows := p.Size(); {
	case point == nil:
	case point.X != nil && len(point.X) != columns:
		return model.Invalid("%s has %d columns, but the problem has %d", name, len(point.X), columns)
	case point.Y != nil && len(point.Y) != rows:
		return model.Invalid("%s has %d rows, but the problem has %d", name, len(point.Y), rows)
	}
	return nil
}

// warmStart returns the last solution if it fits p on every rank. It is collective.
func (s *Solver) warmStart(p *model.Problem) *model.Solution {
	last, world := s.last, s.world()
	if checkFit("", last, p) != nil {
		last = nil
	}
	if s.scattered {
		if !world.Leads() {
			return nil
		}
		return last
	}
	if columns, rows := common(p); world.AgreeOn(nil, pointClaims("", last, columns, rows)...) != nil {
		return nil
	}
	return last
}
