package presolve

import (
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/model"
)

// class is a set of scenarios with one base, and what is known of all of them.
type class struct {
	model.Class
	touched          []int32      // the first-stage columns in which T has entries, in the order of their patterns
	local            *model.Block // the base, with only those columns in T
	moved            []int32      // where each entry of the base's T lies in the local one
	common           *model.Block // local, with NaN where some member differs
	equations, fixed []bool       // by row and by column: the bounds are equal in every member

	linked       []int32   // its columns in linking rows
	left, places []int32   // the columns of the local T that the first stage keeps, and their new numbers
	settled      []float64 // the entries of its other columns
	bounds       *values   // of the local T's columns, after the first stage's steps
	*plan
}

func survey(p *model.Problem, members model.Class) *class {
	base := members.Base
	c := &class{Class: members, equations: equal(base.RowLower, base.RowUpper), fixed: equal(base.Lower, base.Upper)}
	local := *base
	c.touched, c.moved = base.T.ColumnsByPattern(), make([]int32, base.T.Entries())
	local.T = base.T.Select(c.touched, c.moved)
	c.local = &local
	var view model.View
	for _, i := range c.Members {
		b := view.Of(&p.Scenarios[i])
		for _, change := range p.Scenarios[i].Changes {
			switch k := change.Index; change.Field {
			case model.Lower, model.Upper:
				c.fixed[k] = c.fixed[k] && b.Lower[k] == b.Upper[k]
			case model.RowLower, model.RowUpper:
				c.equations[k] = c.equations[k] && b.RowLower[k] == b.RowUpper[k]
			}
		}
	}
	varies := p.Varying(members)
	varies[model.TValue] = arrays.Scatter(make([]bool, len(c.moved)), varies[model.TValue], c.moved)
	mask := func(f model.Field) []float64 { return masked(local.Array(f), varies[f]) }
	c.common = &model.Block{Cost: mask(model.Cost), Lower: mask(model.Lower), Upper: mask(model.Upper),
		RowLower: mask(model.RowLower), RowUpper: mask(model.RowUpper), Q: base.Q.WithValues(mask(model.QValue)),
		A: base.A.WithValues(mask(model.AValue)), T: local.T.WithValues(mask(model.TValue))}
	return c
}

func equal(lower, upper []float64) []bool {
	flags := make([]bool, len(lower))
	for k := range flags {
		flags[k] = lower[k] == upper[k]
	}
	return flags
}

func masked(array []float64, varies []bool) []float64 {
	if !slices.Contains(varies, true) {
		return array
	}
	array = slices.Clone(array)
	for k := range array {
		if varies[k] {
			array[k] = math.NaN()
		}
	}
	return array
}

// untouched reports whether the class's scenarios serve as they are.
func (c *class) untouched() bool { return c.reduced == c.Base }

// piece is one task's share of a class.
type piece struct {
	*class
	members []int
}

// cut divides the classes into pieces, by their sizes alone.
func cut(classes []*class) []piece {
	var pieces []piece
	for _, c := range classes {
		grain := max(1, pieceSize/(1+c.Base.Rows()+c.Base.Columns()+len(c.touched)))
		for members := range slices.Chunk(c.Members, grain) {
			pieces = append(pieces, piece{c, members})
		}
	}
	return pieces
}
