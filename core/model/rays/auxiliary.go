package rays

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Elastic returns the LP of least total row violation: each block gains, after its own, a
// column of cost 1 for each finite side of a row. It always has an optimum. If that is zero its
// own columns are feasible for p, and otherwise its y proves that none are.
func Elastic(w *task.Worker, arena *memory.Arena, p *model.Problem) (*model.Problem, error) {
	q, err := elastic(0).apply(w, arena, p)
	if err != nil {
		return nil, err
	}
	for i := range q.Scenarios {
		q.Scenarios[i].Probability = 1 // an unlikely scenario's rows bind like any other's
	}
	return q, nil
}

// Penalised returns a minimisation p with the columns of Elastic, at the given cost. Its row multipliers
// cannot exceed that cost, and if p's need not either, it has p's solutions.
func Penalised(w *task.Worker, arena *memory.Arena, p *model.Problem, penalty float64) (*model.Problem, error) {
	q, err := elastic(penalty).apply(w, arena, p)
	if err == nil {
		q.Offset = p.Offset
	}
	return q, err
}

// elastic keeps the objective, unless the penalty is 0.
func elastic(penalty float64) rewrite {
	return func(b *model.Block, varies [model.Fields][]bool) (*model.Block, func([]model.Change, model.Change) []model.Change) {
		relaxed := withViolations(b, varies)
		if penalty > 0 {
			kernel.Affine(penalty, relaxed.Cost, 0, relaxed.Cost)
			copy(relaxed.Cost, b.Cost)
			relaxed.Q = widened(b.Q, relaxed.Columns())
			relaxed.Q.Rows = relaxed.Columns()
		}
		return relaxed, func(changes []model.Change, c model.Change) []model.Change {
			if penalty == 0 && (c.Field == model.Cost || c.Field == model.QValue) {
				return changes
			}
			return append(changes, c)
		}
	}
}

func withViolations(b *model.Block, varies [model.Fields][]bool) *model.Block {
	a := &sparse.Matrix{Rows: b.Rows(), Start: slices.Clone(b.A.Start), Index: slices.Clone(b.A.Index), Value: slices.Clone(b.A.Value)}
	for i := range b.Rows() {
		for side, f := range []model.Field{model.RowLower, model.RowUpper} {
			if varies[f][i] || !math.IsInf(b.Array(f)[i], 0) {
				a.Index, a.Value = append(a.Index, int32(i)), append(a.Value, float64(1-2*side))
				a.Start = append(a.Start, len(a.Index))
			}
		}
	}
	a.Cols = len(a.Start) - 1
	more := func(value float64) []float64 { return slices.Repeat([]float64{value}, a.Cols-b.Columns()) }
	return &model.Block{
		Cost:  slices.Concat(make([]float64, b.Columns()), more(1)),
		Lower: slices.Concat(b.Lower, more(0)), Upper: slices.Concat(b.Upper, more(math.Inf(1))),
		RowLower: b.RowLower, RowUpper: b.RowUpper, Q: sparse.Zero(a.Cols, a.Cols), A: a, T: b.T,
	}
}

// Recession returns, for a minimisation p, the QP that projects −c on the cone of directions that
// leave no bound. Each block gains, after its own, the rows Qd = 0. If the optimal x is not zero,
// it proves that p is unbounded if it is feasible. Of all proofs it is the shortest for its gain,
// and so suffers least from rounding.
func Recession(w *task.Worker, arena *memory.Arena, p *model.Problem) (*model.Problem, error) {
	return rewrite(recession).apply(w, arena, p)
}

// NearestDirection returns the QP that projects d, a vector of p's columns, on the cone of Recession.
// It rids a direction of its violation where Recession cannot: that one's multipliers are as large
// as c however little the direction gains, while these vanish with the violation.
func NearestDirection(w *task.Worker, arena *memory.Arena, p *model.Problem, d []float64) (q *model.Problem, err error) {
	if q, err = Recession(w, arena, p); err != nil {
		return nil, err
	}
	defer memory.Recover(&err)
	q.First.Cost = memory.Make[float64](arena, q.First.Columns())
	for j := range q.First.Cost {
		q.First.Cost[j] = -d[j]
	}
	columns, _ := p.Offsets()
	store := model.ChangeStore{Arena: arena}
	var changes []model.Change
	for i := range q.Scenarios {
		s := &q.Scenarios[i]
		changes = slices.DeleteFunc(append(changes[:0], s.Changes...), func(c model.Change) bool { return c.Field == model.Cost })
		for j, value := range d[columns[i]:columns[i+1]] {
			changes = append(changes, model.Change{Field: model.Cost, Index: int32(j), Value: -value})
		}
		s.Probability, s.Changes = 1, store.Keep(changes)
	}
	return q, nil
}

func recession(b *model.Block, _ [model.Fields][]bool) (*model.Block, func([]model.Change, model.Change) []model.Change) {
	memory.RequireIndex(max(b.Rows()+b.Columns(), b.A.Entries()+2*b.Q.Entries()), "rows or entries in one block to seek a direction of descent")
	var entries, identity sparse.Triplets
	type place struct{ row, column int }
	var inA, inQ []place
	for j := range b.Columns() {
		identity.Add(j, j, 1)
		rows, values := b.A.Column(j)
		for k, i := range rows {
			entries.Add(int(i), j, values[k])
			inA = append(inA, place{int(i), j})
		}
		rows, values = b.Q.Column(j)
		for k, i := range rows {
			if entries.Add(b.Rows()+int(i), j, values[k]); int(i) != j {
				entries.Add(b.Rows()+j, int(i), values[k])
			}
			inQ = append(inQ, place{int(i), j})
		}
	}
	rows := b.Rows()
	if len(inQ) > 0 {
		rows += b.Columns()
	}
	t := *b.T
	t.Rows = rows
	cone := &model.Block{Cost: b.Cost, Lower: make([]float64, b.Columns()), Upper: make([]float64, b.Columns()),
		RowLower: make([]float64, rows), RowUpper: make([]float64, rows),
		Q: identity.Matrix(b.Columns(), b.Columns()), A: entries.Matrix(rows, b.Columns()), T: &t}
	for _, f := range []model.Field{model.Lower, model.Upper, model.RowLower, model.RowUpper} {
		for k, bound := range b.Array(f) {
			cone.Array(f)[k] = coneBound(bound)
		}
	}
	return cone, func(changes []model.Change, c model.Change) []model.Change {
		at := func(row, column int) model.Change {
			return model.Change{Field: model.AValue, Index: int32(cone.A.Find(row, column)), Value: c.Value}
		}
		switch c.Field {
		case model.AValue:
			c = at(inA[c.Index].row, inA[c.Index].column)
		case model.QValue:
			e := inQ[c.Index]
			return append(changes, at(b.Rows()+e.row, e.column), at(b.Rows()+e.column, e.row))
		case model.Lower, model.Upper, model.RowLower, model.RowUpper:
			c.Value = coneBound(c.Value)
		}
		return append(changes, c)
	}
}

func coneBound(bound float64) float64 {
	if math.IsInf(bound, 0) {
		return bound
	}
	return 0
}

// Narrow returns the part of s, a solution of an auxiliary problem of p, that belongs to p's
// own columns and rows.
func Narrow(p, auxiliary *model.Problem, s *model.Solution) *model.Solution {
	columns, rows := auxiliary.Offsets()
	n, m := p.Size()
	own := &model.Solution{X: make([]float64, 0, n), Y: make([]float64, 0, m), Z: make([]float64, 0, n)}
	for part := range p.Parts {
		column, row := 0, 0
		if part.Scenario >= 0 {
			column, row = columns[part.Scenario], rows[part.Scenario]
		}
		own.X = append(own.X, s.X[column:column+part.Columns()]...)
		own.Z = append(own.Z, s.Z[column:column+part.Columns()]...)
		own.Y = append(own.Y, s.Y[row:row+part.Rows()]...)
	}
	return own
}
