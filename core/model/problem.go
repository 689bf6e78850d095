// Package model states the problem, and judges a solution of it.
//
//	minimise    c₀ + ½x₀ᵀQ₀x₀ + c₀ᵀx₀ + Σ pᵢ(½xᵢᵀQᵢxᵢ + cᵢᵀxᵢ)
//	subject to  rl₀ ≤ A₀x₀ + Σ Fᵢxᵢ ≤ ru₀,  rlᵢ ≤ Tᵢx₀ + Aᵢxᵢ ≤ ruᵢ,  l ≤ x ≤ u
//
// A first-stage row with an entry in some Fᵢ is a linking row; Fᵢ is not multiplied by pᵢ.
// An unstructured problem is a first stage without scenarios. Across ranks, each holds the
// whole first stage and its own scenarios.
package model

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
)

// Infinity is the magnitude from which a bound counts as infinite on input.
const Infinity = 1e20

// Bound returns value, or ±Inf if its magnitude reaches Infinity.
func Bound(value float64) float64 {
	if math.Abs(value) >= Infinity {
		return math.Copysign(math.Inf(1), value)
	}
	return value
}

// Block is the data of the first stage or of a scenario. Absent bounds are ±Inf. No matrix
// but F is nil. A block does not change once it is part of a problem, so its arrays may be shared.
type Block struct {
	Cost, Lower, Upper []float64      // one for each column
	RowLower, RowUpper []float64      // one for each row
	Q                  *sparse.Matrix // lower triangle, columns × columns
	A                  *sparse.Matrix // rows × columns; the literature's W in a scenario
	T                  *sparse.Matrix // rows × first-stage columns; no columns in the first stage
	F                  *sparse.Matrix // first-stage rows × columns; nil where there is none, as in the first stage

	Integer []bool // the columns that must be whole; nil where there are none. Only package integer enforces it.

	ColumnNames, RowNames []string // nil where there are none
}

// Columns returns the number of the block's own variables.
func (b *Block) Columns() int { return len(b.Cost) }

// Rows returns the number of the block's constraints.
func (b *Block) Rows() int { return len(b.RowLower) }

// Links reports whether the block has entries in first-stage rows.
func (b *Block) Links() bool { return b.F != nil && b.F.Entries() > 0 }

// Problem is an LP or convex QP, with its objective as the user stated it.
type Problem struct {
	Name          string
	ObjectiveName string
	Maximize      bool
	Offset        float64
	First         *Block
	Share         Share
	Blocks        []int32 // nil, or without scenarios each column's block: 0 for the first stage, or from 1 on
	Scenarios     []Scenario
	ScenarioNames []string // nil, or one for each scenario
}

// Size returns the numbers of columns and rows held here: the first stage's and the scenarios'.
func (p *Problem) Size() (columns, rows int) {
	columns, rows = p.First.Columns(), p.First.Rows()
	for i := range p.Scenarios {
		columns += p.Scenarios[i].Base.Columns()
		rows += p.Scenarios[i].Base.Rows()
	}
	return columns, rows
}

// Offsets returns where each scenario's columns and rows start in a solution, with the
// totals as last elements.
func (p *Problem) Offsets() (columns, rows []int) {
	n := len(p.Scenarios)
	columns, rows = make([]int, n+1), make([]int, n+1)
	columns[0], rows[0] = p.First.Columns(), p.First.Rows()
	for i := range p.Scenarios {
		columns[i+1] = columns[i] + p.Scenarios[i].Base.Columns()
		rows[i+1] = rows[i] + p.Scenarios[i].Base.Rows()
	}
	return columns, rows
}

// Sign returns the factor, 1 or −1, that makes the objective one to minimise.
func (p *Problem) Sign() float64 {
	if p.Maximize {
		return -1
	}
	return 1
}

// Solution is a primal and dual point, the first stage and then each scenario. The duals are
// those of the deterministic equivalent, so a scenario's carry its probability. They satisfy
// Qx + c − Aᵀy − z = 0 for the objective as stated, and y is its sensitivity to a row's bound.
type Solution struct {
	X, Y, Z []float64
}

// Quadratic reports whether any block held here has an entry in Q.
func (p *Problem) Quadratic() bool {
	for i := range p.Scenarios {
		if p.Scenarios[i].Base.Q.Entries() > 0 {
			return true
		}
	}
	return p.First.Q.Entries() > 0
}

// Linked reports whether any scenario held here has entries in first-stage rows.
func (p *Problem) Linked() bool {
	return slices.ContainsFunc(p.Scenarios, func(s Scenario) bool { return s.Base.Links() })
}

// Clone returns a copy that shares nothing with s.
func (s *Solution) Clone() *Solution {
	return &Solution{slices.Clone(s.X), slices.Clone(s.Y), slices.Clone(s.Z)}
}
