package scale

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// The numbers of columns, and of scenarios, in one task.
const columnGrain, scenarioGrain = 1 << 12, 1 << 8

// scaler multiplies one block by its factors, and by those of the first stage.
type scaler struct {
	Factors
	first                  Factors
	objective, probability float64 // factors
}

// sides returns the factors of a matrix's rows and columns, and one of all its entries.
func (s scaler) sides(f model.Field) (row, column []float64, all float64) {
	switch f {
	case model.QValue:
		return s.Column, s.Column, s.objective
	case model.TValue:
		return s.Row, s.first.Column, 1
	case model.FValue:
		return s.first.Row, s.Column, 1
	}
	return s.Row, s.Column, 1
}

// multiplier returns what an element of one of b's arrays is multiplied by.
func (s *scaler) multiplier(b *model.Block, f model.Field, k int) float64 {
	switch f {
	case model.Cost:
		return s.objective * s.Column[k]
	case model.Lower, model.Upper:
		return 1 / s.Column[k]
	case model.RowLower, model.RowUpper:
		return s.Row[k]
	}
	a := b.Matrix(f)
	row, column, all := s.sides(f)
	next, _ := slices.BinarySearch(a.Start, k+1)
	return row[a.Index[k]] * (all * column[next-1])
}

func (s scaler) block(w *task.Worker, arena *memory.Arena, b *model.Block) *model.Block {
	columns := func() []float64 { return memory.Make[float64](arena, b.Columns()) }
	rows := func() []float64 { return memory.Make[float64](arena, b.Rows()) }
	result := &model.Block{Cost: columns(), Lower: columns(), Upper: columns(), RowLower: rows(), RowUpper: rows(),
		Q: s.matrix(w, arena, b, model.QValue), A: s.matrix(w, arena, b, model.AValue), T: s.matrix(w, arena, b, model.TValue)}
	if b.F != nil {
		result.F = s.matrix(w, arena, b, model.FValue)
	}
	s.vectors(w, b, result)
	return result
}

// vectors writes b's scaled costs and bounds to result.
func (s scaler) vectors(w *task.Worker, b, result *model.Block) {
	w.RangesUntilStop(b.Columns(), columnGrain, func(_ *task.Worker, lo, hi int) {
		for j := lo; j < hi; j++ {
			factor, inverse := s.Column[j], 1/s.Column[j]
			result.Cost[j], result.Lower[j], result.Upper[j] = b.Cost[j]*(s.objective*factor), b.Lower[j]*inverse, b.Upper[j]*inverse
		}
	})
	w.RangesUntilStop(b.Rows(), columnGrain, func(_ *task.Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			result.RowLower[i], result.RowUpper[i] = b.RowLower[i]*s.Row[i], b.RowUpper[i]*s.Row[i]
		}
	})
}

func (s scaler) matrix(w *task.Worker, arena *memory.Arena, b *model.Block, f model.Field) *sparse.Matrix {
	a := b.Matrix(f)
	if a.Entries() == 0 {
		return a.WithValues([]float64{})
	}
	row, column, all := s.sides(f)
	scaled := memory.Make[float64](arena, a.Entries())
	w.RangesUntilStop(a.Cols, columnGrain, func(_ *task.Worker, lo, hi int) {
		for j := lo; j < hi; j++ {
			rows, values := a.Column(j)
			own, factor := scaled[a.Start[j]:][:len(rows)], all*column[j]
			for k, i := range rows {
				own[k] = values[k] * (row[i] * factor)
			}
		}
	})
	return a.WithValues(scaled)
}

// scenarios fills in the scaled members of a class, which get the given base.
func (s scaler) scenarios(w *task.Worker, p *model.Problem, class model.Class, base *model.Block, scaled []model.Scenario) {
	w.RangesUntilStop(len(class.Members), scenarioGrain, func(_ *task.Worker, lo, hi int) {
		members := class.Members[lo:hi]
		changes := make([]model.Change, 0, countChanges(p, members))
		for _, i := range members {
			start := len(changes)
			for _, c := range p.Scenarios[i].Changes {
				c.Value *= s.multiplier(class.Base, c.Field, int(c.Index))
				changes = append(changes, c)
			}
			scaled[i] = model.Scenario{Probability: s.probability * p.Scenarios[i].Probability, Base: base, Changes: slices.Clip(changes[start:])}
		}
	})
}
