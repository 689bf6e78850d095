package stochastic

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/core/solve"
)

// Risk makes the objective (1 − Weight)·E + Weight·CVaR of the total cost, where CVaR is the mean of the
// worst 1 − Level of the outcomes.
type Risk struct{ Weight, Level float64 }

// solveAverse follows Rockafellar and Uryasev (2000): CVaR is the least η + E(loss − η)₊/(1 − Level). So the first stage
// gains η, and each scenario its excess u ≥ 0 with the row η + u − loss ≥ 0. The first stage's own cost is the same in
// all, and stays outside.
func (s *Study) solveAverse(p *model.Problem, request solve.Request) (*solve.Result, error) {
	arena, total := s.Arena.Child(), s.totalProbability(p)
	defer arena.Release()
	scenarios := reduce.Any(s.Ranks, len(p.Scenarios) > 0)
	averse := p
	err := reduce.Try(s.Ranks, func() (err error) {
		switch {
		case !scenarios:
			return model.Invalid("risk_weight is %v, but the problem has no scenarios", s.Weight)
		case s.Nearest != nil:
			return model.Invalid("a projection needs risk_weight 0")
		case s.Scatter && !s.Ranks.Leads():
			return nil
		case total == 0:
			return errNoProbability
		}
		averse, err = s.extend(arena, p, total)
		return err
	})
	if err != nil {
		return nil, err
	}
	s.logf("risk: weight %v on the worst %.6g%% of outcomes, by a column more in each block and a row more in each scenario", s.Weight, 100*(1-s.Level))
	request.Start = nil
	result, err := s.Plan.SolveOnce(s.Run, averse, s.Options, request)
	if err != nil {
		return nil, err
	}
	if averse != p {
		retract(p, result.Solution)
		retract(p, result.Ray)
	}
	return result, nil
}

// extend returns the problem with η and u as last columns, and with the new rows last. It unwinds as memory.Make does.
func (s *Study) extend(arena *memory.Arena, p *model.Problem, total float64) (*model.Problem, error) {
	q, sign := *p, p.Sign()
	arena.Require(bytesPerElement * int64(len(p.Scenarios)+p.First.Columns()))
	q.First, q.Scenarios = withColumn(p.First, sign*s.Weight, math.Inf(-1), "value_at_risk"), make([]model.Scenario, len(p.Scenarios))
	q.First.A = widened(p.First.A, p.First.Rows())
	store := model.ChangeStore{Arena: arena}
	var changes []model.Change
	for _, class := range p.Classes() {
		b, varies := class.Base, p.Varying(class)
		if slices.Contains(varies[model.QValue], true) || slices.ContainsFunc(b.Q.Value, func(q float64) bool { return q != 0 }) {
			return nil, model.Invalid("scenario %d has a quadratic cost, whose CVaR would need a quadratic constraint: risk_weight needs linear costs in the scenarios", class.Members[0])
		}
		arena.Require(bytesPerElement * int64(b.Columns()+b.Rows()+b.A.Entries()+b.T.Entries()))
		base, costAt, entryAt := withExcess(b, varies[model.Cost], sign, 1-s.Weight, sign*s.Weight/(1-s.Level)/total)
		for _, i := range class.Members {
			changes = changes[:0]
			for _, c := range p.Scenarios[i].Changes {
				if c.Field == model.AValue {
					c.Index = entryAt[c.Index]
				} else if c.Field == model.Cost {
					if at := costAt[c.Index]; at >= 0 {
						changes = append(changes, model.Change{Field: model.AValue, Index: at, Value: -sign * c.Value})
					}
					c.Value *= 1 - s.Weight
				}
				changes = append(changes, c)
			}
			q.Scenarios[i] = model.Scenario{Probability: p.Scenarios[i].Probability, Base: base, Changes: store.Keep(changes)}
		}
	}
	return &q, nil
}

// withColumn returns b with a last column in its vectors and Q.
func withColumn(b *model.Block, cost, lower float64, name string) *model.Block {
	wider := *b
	wider.Cost, wider.Lower, wider.Upper = appended(b.Cost, cost), appended(b.Lower, lower), appended(b.Upper, math.Inf(1))
	if wider.Q = widened(b.Q, b.Columns()+1); b.ColumnNames != nil {
		wider.ColumnNames = appended(b.ColumnNames, name)
	}
	return &wider
}

// withExcess returns a scenario's base with u and its row, and where its costs and entries now lie in A.
func withExcess(b *model.Block, varies []bool, sign, share, price float64) (base *model.Block, costAt, entryAt []int32) {
	n, m := b.Columns(), b.Rows()
	base = withColumn(b, price, 0, "excess")
	copy(base.Cost, scaled(share, b.Cost))
	base.RowLower, base.RowUpper = appended(b.RowLower, 0), appended(b.RowUpper, math.Inf(1))
	if b.RowNames != nil {
		base.RowNames = appended(b.RowNames, "excess")
	}
	var a, t sparse.Triplets
	for j, c := range b.Cost {
		rows, values := b.A.Column(j)
		for k, i := range rows {
			entryAt = append(entryAt, int32(a.Len()))
			a.Add(int(i), j, values[k])
		}
		if costAt = append(costAt, -1); c != 0 || varies[j] {
			costAt[j] = int32(a.Len())
			a.Add(m, j, -sign*c)
		}
	}
	a.Add(m, n, 1)
	place(&t, b.T, 0, 0, 1)
	t.Add(m, b.T.Cols, 1)
	if base.A, base.T = a.Matrix(m+1, n+1), t.Matrix(m+1, b.T.Cols+1); b.F != nil {
		base.F = widened(b.F, b.F.Rows)
	}
	return base, costAt, entryAt
}

func appended[T any](v []T, last T) []T { return append(slices.Clip(v), last) }

// widened returns a with so many rows, and an empty last column.
func widened(a *sparse.Matrix, rows int) *sparse.Matrix {
	return &sparse.Matrix{Rows: rows, Cols: a.Cols + 1, Start: appended(a.Start[:a.Cols+1], a.Entries()), Index: a.Index, Value: a.Value}
}

// retract drops what extend has added from the vectors of a point, which may be nil.
func retract(p *model.Problem, point *model.Solution) {
	if point == nil {
		return
	}
	columns, rows := p.Offsets()
	drop := func(v []float64, ends []int, inFirst int) []float64 {
		if len(v) == 0 {
			return v
		}
		for i := range p.Scenarios {
			copy(v[ends[i]:ends[i+1]], v[ends[i]+inFirst+i:])
		}
		return v[:ends[len(p.Scenarios)]]
	}
	point.X, point.Y, point.Z = drop(point.X, columns, 1), drop(point.Y, rows, 0), drop(point.Z, columns, 1)
}
