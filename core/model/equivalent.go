package model

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// pollWork is how many columns, rows and entries are handled between two looks at Worker.Err.
const pollWork = 1 << 16

// Flatten returns the deterministic equivalent: a problem without scenarios or names, with its
// columns and rows in the order of p's solutions. Its numbers live in arena. A problem without
// scenarios is its own equivalent.
func (p *Problem) Flatten(w *task.Worker, arena *memory.Arena) (flat *Problem, err error) {
	if len(p.Scenarios) == 0 {
		return p, nil
	}
	n, m := p.Size()
	if max(n, m) > sparse.MaxOrder {
		return nil, Invalid("the deterministic equivalent has %d columns and %d rows, and the limit is %d", n, m, sparse.MaxOrder)
	}
	defer memory.Recover(&err)
	vector := func(length int) []float64 { return memory.Make[float64](arena, length) }
	q, a := assembly{sparse.NewAssembly(arena, n, n)}, assembly{sparse.NewAssembly(arena, m, n)}
	whole := &Block{Cost: vector(n), Lower: vector(n), Upper: vector(n), RowLower: vector(m), RowUpper: vector(m),
		Q: q.Matrix, A: a.Matrix, T: sparse.Zero(m, 0)}
	if p.HasIntegers() {
		arena.Require(int64(n))
		whole.Integer = make([]bool, n)
	}
	err = p.eachPart(w, func(b Part) {
		q.count(b.Q, b.Column)
		a.count(b.T, 0)
		a.count(b.A, b.Column)
		if b.F != nil {
			a.count(b.F, b.Column)
		}
	})
	if err != nil {
		return nil, err
	}
	q.Allocate(arena)
	a.Allocate(arena)
	err = p.eachPart(w, func(b Part) {
		for j, cost := range b.Cost {
			whole.Cost[b.Column+j] = b.Probability * cost
		}
		if b.Integer != nil {
			copy(whole.Integer[b.Column:], b.Integer)
		}
		copy(whole.Lower[b.Column:], b.Lower)
		copy(whole.Upper[b.Column:], b.Upper)
		copy(whole.RowLower[b.Row:], b.RowLower)
		copy(whole.RowUpper[b.Row:], b.RowUpper)
		q.place(b.Q, b.Column, b.Column, b.Probability)
		a.place(b.T, b.Row, 0, 1)
		if b.F != nil {
			a.place(b.F, 0, b.Column, 1)
		}
		a.place(b.A, b.Row, b.Column, 1)
	})
	if err != nil {
		return nil, err
	}
	return &Problem{Name: p.Name, ObjectiveName: p.ObjectiveName, Maximize: p.Maximize, Offset: p.Offset, First: whole}, nil
}

// eachPart visits the parts until w is stopped.
func (p *Problem) eachPart(w *task.Worker, visit func(Part)) error {
	work := 0
	for part := range p.Parts {
		visit(part)
		if work += 1 + part.Columns() + part.T.Cols + part.Rows() + part.A.Entries(); work >= pollWork {
			if work = 0; w.Err() != nil {
				return w.Err()
			}
		}
	}
	return nil
}

// assembly joins whole matrices into one, from the top down.
type assembly struct{ sparse.Assembly }

func (a assembly) count(part *sparse.Matrix, column int) {
	for j := range part.Cols {
		a.Count(column+j, len(part.Pattern(j)))
	}
}

func (a assembly) place(part *sparse.Matrix, row, column int, factor float64) {
	for j := range part.Cols {
		rows, values := part.Column(j)
		next := a.Start[column+j+1]
		for k, i := range rows {
			a.Index[next+k], a.Value[next+k] = int32(row)+i, factor*values[k]
		}
		a.Start[column+j+1] = next + len(rows)
	}
}
