// Package abreast runs Mehrotra's predictor-corrector method on eight separate problems at once, one in each
// SIMD lane. They have one pattern, and each its own start, steps and centering.
//
// With w = −y, and Θ = Σ z/s and f = Σ σ(t − zr)/s over the bounds of a column or of a row's value Ax
// (see kernel.Side), a step solves
//
//	[ Q + Θ + ρ    Aᵀ       ] [ dx ]   [ f − c − Qx − Aᵀw ]
//	[ A           −1/Θ − δ  ] [ dw ] = [ (f + w)/Θ        ]
//
// An equation or a fixed column is pinned by a huge Θ, so lanes may differ in which bounds they have. No solve
// is refined and no failure mended: the caller judges each point, and has another method for what is left.
package abreast

import (
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/method/lanes"
	"cantle/core/model"
	"cantle/core/prepare/scale"
)

// Pattern is the scaling and the analysis that problems share.
type Pattern struct {
	plan    *lanes.Plan
	sign    float64
	lift    float64 // off a guide's point
	factors scale.Factors
	varying []model.Field
	entries [model.Fields][]float64 // the factor of each entry of a varying matrix
}

// NewPattern takes a problem without scenarios, and which of QValue and AValue others may change. It returns
// nil if they are better solved one by one.
func NewPattern(w *task.Worker, arena *memory.Arena, base *model.Problem, varying []model.Field) (_ *Pattern, err error) {
	defer memory.Recover(&err)
	if base.First.Columns() == 0 || kkt.CheckSize(base.First) != nil {
		return nil, nil
	}
	if err := arena.Check(kkt.MatrixBytes(base.First)); err != nil {
		return nil, err
	}
	scaled, err := scale.New(w, arena, reduce.Local{}, base)
	if err != nil {
		return nil, err
	}
	p := &Pattern{sign: base.Sign(), lift: linearLift, factors: scaled.Factors[scaled.First], varying: varying}
	if base.Quadratic() {
		p.lift = quadraticLift
	}
	if slices.Contains(varying, model.QValue) {
		p.entries[model.QValue] = entryFactors(arena, base.First.Q, p.sign, p.factors.Column, p.factors.Column)
	}
	if slices.Contains(varying, model.AValue) {
		p.entries[model.AValue] = entryFactors(arena, base.First.A, 1, p.factors.Row, p.factors.Column)
	}
	if p.plan, err = lanes.NewRefillPlan(w, arena, scaled.First, varying); p.plan == nil {
		return nil, err
	}
	return p, nil
}

func entryFactors(arena *memory.Arena, a *sparse.Matrix, sign float64, row, column []float64) []float64 {
	factors := memory.Make[float64](arena, a.Entries())
	for j := range a.Cols {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			factors[k] = sign * row[a.Index[k]] * column[j]
		}
	}
	return factors
}

// Describe returns a line for the log.
func (p *Pattern) Describe() string { return p.plan.Describe() }
