package model

import (
	"cantle/core/memory"
	"cantle/core/sparse"
)

// bytesPerName covers a name of usual length, and its entry in the table that keeps names distinct.
const bytesPerName = 96

// Equivalent returns the deterministic equivalent: a problem without scenarios, with its columns
// and rows in the order of p's solutions and with distinct names. Its numbers live in arena.
// A problem without scenarios is its own equivalent.
func (p *Problem) Equivalent(arena *memory.Arena) (*Problem, error) {
	flat, err := p.Flatten(arena)
	if err != nil || flat == p {
		return flat, err
	}
	if err := arena.Check(int64(flat.First.Columns()+flat.First.Rows()) * bytesPerName); err != nil {
		return nil, err
	}
	flat.First.ColumnNames, flat.First.RowNames = p.ColumnNames().Distinct(), p.RowNames().Distinct()
	return flat, nil
}

// Flatten is Equivalent without the names, which take most of its time.
func (p *Problem) Flatten(arena *memory.Arena) (flat *Problem, err error) {
	if len(p.Scenarios) == 0 {
		return p, nil
	}
	n, m := p.Size()
	if max(n, m) > sparse.MaxOrder {
		return nil, Invalid("the deterministic equivalent has %d columns and %d rows, and the limit is %d", n, m, sparse.MaxOrder)
	}
	defer memory.Recover(&err)
	vector := func(length int) []float64 { return memory.Make[float64](arena, length) }
	whole := &Block{Cost: vector(n), Lower: vector(n), Upper: vector(n), RowLower: vector(m), RowUpper: vector(m),
		Q: &sparse.Matrix{Rows: n, Cols: n}, A: &sparse.Matrix{Rows: m, Cols: n}, T: sparse.Zero(m, 0)}
	q, a := newAssembly(arena, whole.Q), newAssembly(arena, whole.A)
	p.eachBlock(func(b *Block, column, _ int, _ float64) {
		q.count(b.Q, column)
		a.count(b.T, 0)
		a.count(b.A, column)
		if b.F != nil {
			a.count(b.F, column)
		}
	})
	q.allocate(arena)
	a.allocate(arena)
	p.eachBlock(func(b *Block, column, row int, probability float64) {
		for j, cost := range b.Cost {
			whole.Cost[column+j] = probability * cost
		}
		copy(whole.Lower[column:], b.Lower)
		copy(whole.Upper[column:], b.Upper)
		copy(whole.RowLower[row:], b.RowLower)
		copy(whole.RowUpper[row:], b.RowUpper)
		q.place(b.Q, column, column, probability)
		a.place(b.T, row, 0, 1)
		if b.F != nil {
			a.place(b.F, 0, column, 1)
		}
		a.place(b.A, row, column, 1)
	})
	return &Problem{Name: p.Name, ObjectiveName: p.ObjectiveName, Maximize: p.Maximize, Offset: p.Offset, First: whole}, nil
}

// eachBlock visits the first stage and then each scenario, with where its columns and rows start.
func (p *Problem) eachBlock(visit func(b *Block, column, row int, probability float64)) {
	visit(p.First, 0, 0, 1)
	column, row := p.First.Columns(), p.First.Rows()
	var view View
	for i := range p.Scenarios {
		b := view.Of(&p.Scenarios[i])
		visit(b, column, row, p.Scenarios[i].Probability)
		column, row = column+b.Columns(), row+b.Rows()
	}
}

// assembly joins matrices into one in two passes, count and place, each from the top down.
// Between them Start[j+1] is where column j's next entry goes, and so ends as where it ends.
type assembly struct{ *sparse.Matrix }

func newAssembly(arena *memory.Arena, whole *sparse.Matrix) assembly {
	whole.Start = memory.Make[int](arena, whole.Cols+1)
	return assembly{whole}
}

func (a assembly) count(part *sparse.Matrix, column int) {
	for j := range part.Cols {
		a.Start[column+j+1] += part.Start[j+1] - part.Start[j]
	}
}

func (a assembly) allocate(arena *memory.Arena) {
	total := 0
	for j := range a.Cols {
		a.Start[j+1], total = total, total+a.Start[j+1]
	}
	a.Index, a.Value = memory.Make[int32](arena, total), memory.Make[float64](arena, total)
	if total == 0 {
		a.Value = []float64{} // nil would mean a bare pattern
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
