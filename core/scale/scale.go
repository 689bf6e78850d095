// Package scale equilibrates a problem's matrices, and turns it into a minimisation.
//
// With column factors C and row factors R the scaled problem has RAC, CQC and the variables
// C⁻¹x. Scenarios of one class get the same factors, so that they still share their matrices.
// Factors are powers of two, so scaling adds no rounding error.
package scale

import (
	"slices"
	"unsafe"

	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/reduce"
	"cantle/core/sparse"
	"cantle/core/task"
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
}

// New scales p, which it does not change, by the method Geometric. It is collective.
func New(w *task.Worker, arena *memory.Arena, r reduce.Reducer, p *model.Problem) (*Scaled, error) {
	return Geometric.Scale(w, arena, r, p)
}

// Scale is New by the given method.
func (method Method) Scale(w *task.Worker, arena *memory.Arena, r reduce.Reducer, p *model.Problem) (*Scaled, error) {
	p, err := reweighted(arena, r, p)
	if err != nil {
		return nil, err
	}
	classes := p.Classes()
	if err := r.Agree(arena.Check(heapNeed(p, classes))); err != nil {
		return nil, err
	}
	first, factors := equilibrate(w, r, p, classes, method)
	s := &Scaled{sign: p.Sign(), Factors: map[*model.Block]Factors{}}
	s.Problem = &model.Problem{Offset: s.sign * p.Offset, Scenarios: make([]model.Scenario, len(p.Scenarios))}
	s.First = scaleBlock(p.First, first.multipliers(p.First, Factors{}, s.sign))
	s.Factors[s.First] = first
	for k, class := range classes {
		by := factors[k].multipliers(class.Base, first, s.sign)
		base := scaleBlock(class.Base, by)
		s.Factors[base] = factors[k]
		changes := make([]model.Change, 0, countChanges(p, class))
		for _, i := range class.Members {
			start := len(changes)
			for _, c := range p.Scenarios[i].Changes {
				c.Value *= by[c.Field][c.Index]
				changes = append(changes, c)
			}
			s.Scenarios[i] = model.Scenario{Probability: p.Scenarios[i].Probability, Base: base, Changes: slices.Clip(changes[start:])}
		}
	}
	return s, nil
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

// multipliers returns what each element of each of b's arrays is multiplied by.
func (f Factors) multipliers(b *model.Block, first Factors, sign float64) (by [model.Fields][]float64) {
	cost, inverse := make([]float64, b.Columns()), make([]float64, b.Columns())
	for j, factor := range f.Column {
		cost[j], inverse[j] = sign*factor, 1/factor
	}
	by[model.Cost], by[model.Lower], by[model.Upper] = cost, inverse, inverse
	by[model.RowLower], by[model.RowUpper] = f.Row, f.Row
	by[model.QValue] = outerProduct(b.Q, f.Column, cost)
	by[model.AValue] = outerProduct(b.A, f.Row, f.Column)
	by[model.TValue] = outerProduct(b.T, f.Row, first.Column)
	if b.F != nil {
		by[model.FValue] = outerProduct(b.F, first.Row, f.Column)
	}
	return by
}

// outerProduct returns rowᵢ·columnⱼ for each entry of a.
func outerProduct(a *sparse.Matrix, row, column []float64) []float64 {
	product := make([]float64, 0, a.Entries())
	for j := range a.Cols {
		for _, i := range a.Pattern(j) {
			product = append(product, row[i]*column[j])
		}
	}
	return product
}

func scaleBlock(b *model.Block, by [model.Fields][]float64) *model.Block {
	scaled := func(f model.Field) []float64 {
		values := make([]float64, len(by[f]))
		for k, value := range b.Array(f) {
			values[k] = value * by[f][k]
		}
		return values
	}
	result := &model.Block{
		Cost: scaled(model.Cost), Lower: scaled(model.Lower), Upper: scaled(model.Upper),
		RowLower: scaled(model.RowLower), RowUpper: scaled(model.RowUpper),
		Q: b.Q.WithValues(scaled(model.QValue)),
		A: b.A.WithValues(scaled(model.AValue)),
		T: b.T.WithValues(scaled(model.TValue)),
	}
	if b.F != nil {
		result.F = b.F.WithValues(scaled(model.FValue))
	}
	return result
}

func countChanges(p *model.Problem, class model.Class) int {
	count := 0
	for _, i := range class.Members {
		count += len(p.Scenarios[i].Changes)
	}
	return count
}

// heapNeed predicts the bytes of the scaled copy and of the work arrays, which are twice a base.
func heapNeed(p *model.Problem, classes []model.Class) int64 {
	elements := func(b *model.Block) (n int64) {
		for f := range model.Fields {
			n += int64(len(b.Array(f)))
		}
		return n
	}
	bytes := 3*8*elements(p.First) + int64(len(p.Scenarios))*int64(unsafe.Sizeof(model.Scenario{}))
	for _, class := range classes {
		bytes += 3*8*elements(class.Base) + int64(countChanges(p, class))*int64(unsafe.Sizeof(model.Change{}))
	}
	return bytes
}
