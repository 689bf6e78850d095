package model

import (
	"slices"

	"cantle/core/linalg/sparse"
)

// Field names one array of a Block.
type Field uint8

// The arrays in which a scenario can differ from its base.
const (
	Cost Field = iota
	Lower
	Upper
	RowLower
	RowUpper
	QValue
	AValue
	TValue
	FValue
	Fields // their number
)

// Array returns the array that f names; that of an absent F is empty.
func (b *Block) Array(f Field) []float64 {
	switch f {
	case Cost:
		return b.Cost
	case Lower:
		return b.Lower
	case Upper:
		return b.Upper
	case RowLower:
		return b.RowLower
	case RowUpper:
		return b.RowUpper
	}
	if a := b.Matrix(f); a != nil {
		return a.Value
	}
	return nil
}

// Matrix returns the matrix whose values f names, or nil for a vector or an absent F.
func (b *Block) Matrix(f Field) *sparse.Matrix {
	return [Fields]*sparse.Matrix{QValue: b.Q, AValue: b.A, TValue: b.T, FValue: b.F}[f]
}

// Change replaces one element of an array. For a matrix, Index is a position in its Value.
type Change struct {
	Field Field
	Index int32
	Value float64
}

// Scenario is a base block with some elements replaced. Scenarios with one base share its
// storage, its scaling and the analysis of its pattern.
type Scenario struct {
	Probability float64 // used as given; it may be zero, and the sum need not be one
	Base        *Block
	Changes     []Change // applied in order; may be shared between scenarios
}

// View spells scenarios out one at a time, reusing its storage. Its zero value is ready.
type View struct {
	block      Block
	q, a, t, f sparse.Matrix
	base       *Block
	applied    []Change
	given      [Fields][]float64 // the base's arrays
	own        [Fields][]float64 // private copies, of length 0 while the base's array serves
}

// Of returns the data of s, valid until the next call and not to be changed. After the
// first scenario of a base, it takes time in proportion to the changes alone.
func (v *View) Of(s *Scenario) *Block {
	stale := v.base != s.Base
	if stale {
		v.base, v.applied = s.Base, nil
		for f := range Fields {
			v.given[f], v.own[f] = s.Base.Array(f), v.own[f][:0]
		}
	}
	for _, c := range v.applied {
		v.own[c.Field][c.Index] = v.given[c.Field][c.Index]
	}
	for _, c := range s.Changes {
		if len(v.own[c.Field]) == 0 {
			v.own[c.Field], stale = append(v.own[c.Field], v.given[c.Field]...), true
		}
		v.own[c.Field][c.Index] = c.Value
	}
	if v.applied = s.Changes; stale {
		v.refer()
	}
	return &v.block
}

// refer makes the block the base, with the private copies for its arrays where there are any.
func (v *View) refer() {
	arrays := v.given
	for f, own := range v.own {
		if len(own) > 0 {
			arrays[f] = own
		}
	}
	b := &v.block
	*b, v.q, v.a, v.t = *v.base, *v.base.Q, *v.base.A, *v.base.T
	b.Cost, b.Lower, b.Upper = arrays[Cost], arrays[Lower], arrays[Upper]
	b.RowLower, b.RowUpper = arrays[RowLower], arrays[RowUpper]
	v.q.Value, v.a.Value, v.t.Value = arrays[QValue], arrays[AValue], arrays[TValue]
	b.Q, b.A, b.T = &v.q, &v.a, &v.t
	if b.F != nil {
		v.f = *b.F
		v.f.Value, b.F = arrays[FValue], &v.f
	}
}

// Class is the set of scenarios that have one base.
type Class struct {
	Base    *Block
	Members []int // indices into Problem.Scenarios, ascending
}

// Classes groups the scenarios by base, in order of first appearance.
func (p *Problem) Classes() []Class {
	var classes []Class
	number := map[*Block]int{}
	for start, end := 0, 0; start < len(p.Scenarios); start = end {
		base := p.Scenarios[start].Base
		for end < len(p.Scenarios) && p.Scenarios[end].Base == base {
			end++
		}
		k, known := number[base]
		if !known {
			k, number[base] = len(classes), len(classes)
			classes = append(classes, Class{Base: base})
		}
		members := slices.Grow(classes[k].Members, end-start) // most problems are one such run
		for i := start; i < end; i++ {
			members = append(members, i)
		}
		classes[k].Members = members
	}
	return classes
}

// Varying marks the elements in which some member of c differs from the base.
func (p *Problem) Varying(c Class) (varies [Fields][]bool) {
	var base [Fields][]float64
	for f := range Fields {
		base[f] = c.Base.Array(f)
		varies[f] = make([]bool, len(base[f]))
	}
	for _, i := range c.Members {
		for _, change := range p.Scenarios[i].Changes {
			if change.Value != base[change.Field][change.Index] {
				varies[change.Field][change.Index] = true
			}
		}
	}
	return varies
}

// Part is a block as it stands in a problem.
type Part struct {
	*Block
	Scenario    int // −1 for the first stage
	Probability float64
	Column, Row int // where the block starts in a solution
}

// Parts yields the first stage and then each scenario. A Part is valid until the next.
func (p *Problem) Parts(yield func(Part) bool) {
	part := Part{Block: p.First, Scenario: -1, Probability: 1}
	var view View
	for yield(part) && part.Scenario+1 < len(p.Scenarios) {
		next := &p.Scenarios[part.Scenario+1]
		column, row := part.Column+part.Columns(), part.Row+part.Rows()
		part = Part{view.Of(next), part.Scenario + 1, next.Probability, column, row}
	}
}

// OwnColumns returns the part's elements of a vector with one for each column of the problem.
func (p Part) OwnColumns(v []float64) []float64 { return v[p.Column : p.Column+p.Columns()] }

// OwnRows returns the part's elements of a vector with one for each row of the problem.
func (p Part) OwnRows(v []float64) []float64 { return v[p.Row : p.Row+p.Rows()] }
