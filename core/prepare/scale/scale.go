// Package scale equilibrates a problem's matrices, and turns it into a minimisation.
//
// With column factors C and row factors R the scaled problem has RAC, CQC and the variables
// C⁻¹x. Scenarios of one class get the same factors, so that they still share their matrices.
// Factors are powers of two, so scaling adds no rounding error.
package scale

import (
	"unsafe"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Factors are the diagonals of C and R for one block.
type Factors struct {
	Column, Row []float64
}

// Scaled is a scaled minimisation problem with the way back. Each probability is positive, and
// is the unit of the scenario's duals.
type Scaled struct {
	*model.Problem
	Factors map[*model.Block]Factors // for Problem.First and each scenario's base
	sign    float64
	boost   float64 // multiplies the probabilities, and divides the scenarios' objectives
}

// New scales p, which it does not change, by the method Geometric. The result lives as long as the arena.
// It is collective.
func New(w *task.Worker, arena *memory.Arena, r reduce.Reducer, p *model.Problem) (*Scaled, error) {
	return Geometric.scale(w, arena, r, p, false)
}

// Scale is New by the given method, with probabilities that suit the central path.
func (method Method) Scale(w *task.Worker, arena *memory.Arena, r reduce.Reducer, p *model.Problem) (*Scaled, error) {
	return method.scale(w, arena, r, p, true)
}

func (method Method) scale(w *task.Worker, arena *memory.Arena, r reduce.Reducer, p *model.Problem, boosted bool) (*Scaled, error) {
	p, err := reweighted(arena, r, p)
	if err != nil {
		return nil, err
	}
	classes := p.Classes()
	boost := 1.0
	if boosted {
		boost = boostOf(r, p)
	}
	if err := r.Agree(arena.Check(heapNeed(p, classes))); err != nil {
		return nil, err
	}
	scratch := arena.Child()
	defer scratch.Release()
	blocks, err := equilibrate(w, scratch, r, p, classes, method, boost)
	if err != nil {
		return nil, err
	}
	s, err := apply(w, arena, p, classes, blocks, boost)
	if err = r.Agree(err); err != nil {
		return nil, err
	}
	return s, nil
}

// apply returns the scaled copy of p.
func apply(w *task.Worker, arena *memory.Arena, p *model.Problem, classes []model.Class, blocks []*block, boost float64) (s *Scaled, err error) {
	defer memory.Recover(&err)
	s = &Scaled{boost: boost, sign: p.Sign(), Factors: map[*model.Block]Factors{}}
	s.Problem = &model.Problem{Offset: s.sign * p.Offset, Scenarios: make([]model.Scenario, len(p.Scenarios))}
	factors := func(b *block) Factors {
		return Factors{Column: b.column.powersOfTwo(arena), Row: b.row.powersOfTwo(arena)}
	}
	first := factors(blocks[0])
	s.First = scaler{first, first, s.sign, 1}.block(w, arena, p.First)
	s.Factors[s.First] = first
	for k, class := range classes {
		by := scaler{factors(blocks[k+1]), first, s.sign / s.boost, s.boost}
		base := by.block(w, arena, class.Base)
		s.Factors[base] = by.Factors
		by.scenarios(w, p, class, base, s.Scenarios)
	}
	return s, w.Err()
}

// Update makes s the scaled form of p, which differs from the original in edits of its vectors alone.
// It overwrites the first stage, and is collective.
func (s *Scaled) Update(w *task.Worker, arena *memory.Arena, r reduce.Reducer, p *model.Problem) error {
	p, err := reweighted(arena, r, p)
	if err != nil {
		return err
	}
	first := s.Factors[s.First]
	s.Offset = s.sign * p.Offset
	scaler{first, first, s.sign, 1}.vectors(w, p.First, s.First)
	for _, class := range p.Classes() {
		base := s.Scenarios[class.Members[0]].Base
		scaler{s.Factors[base], first, s.sign / s.boost, s.boost}.scenarios(w, p, class, base, s.Scenarios)
	}
	return r.Agree(w.Err())
}

// Restore turns a solution of the scaled problem into one of the original, in place.
func (s *Scaled) Restore(solution *model.Solution) {
	x, y, z := solution.X, solution.Y, solution.Z
	restore := func(f Factors) {
		for j, factor := range f.Column {
			x[j] *= factor
			z[j] *= s.sign / factor
		}
		for i, factor := range f.Row {
			y[i] *= s.sign * factor
		}
		x, y, z = x[len(f.Column):], y[len(f.Row):], z[len(f.Column):]
	}
	restore(s.Factors[s.First])
	for i := range s.Scenarios {
		restore(s.Factors[s.Scenarios[i].Base])
	}
}

func countChanges(p *model.Problem, members []int) int {
	count := 0
	for _, i := range members {
		count += len(p.Scenarios[i].Changes)
	}
	return count
}

// heapNeed predicts the bytes of the scaled scenarios, and of a copy of the matrices that they may change.
func heapNeed(p *model.Problem, classes []model.Class) int64 {
	bytes := int64(len(p.Scenarios)) * int64(unsafe.Sizeof(model.Scenario{}))
	for _, class := range classes {
		for f := model.AValue; f < model.Fields; f++ {
			bytes += 8 * int64(len(class.Base.Array(f)))
		}
		bytes += int64(countChanges(p, class.Members)) * int64(unsafe.Sizeof(model.Change{}))
	}
	return bytes
}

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
