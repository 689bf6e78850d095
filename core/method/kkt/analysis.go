package kkt

import (
	"cantle/core/linalg/ldl"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Analysis is all that blocks of one pattern share.
type Analysis struct {
	*Form
	symbolic *ldl.Analysis
	signs    []int8 // of the kept indices
}

// Analyse prepares the factorization of a form.
func (c *Cache) Analyse(w *task.Worker, arena *memory.Arena, form *Form) (*Analysis, error) {
	symbolic, err := c.Symbolic(w, arena, form.Lower, form.Tree)
	if err != nil {
		return nil, err
	}
	an := &Analysis{Form: form, symbolic: symbolic, signs: make([]int8, len(form.Kept))}
	for k, i := range form.Kept {
		an.signs[k] = form.Sign(i)
	}
	return an, nil
}

// Work returns the predicted work on one block.
func (an *Analysis) Work() Work {
	return Work{Flops: an.symbolic.Flops(), Entries: float64(an.symbolic.Entries()), Streamed: float64(an.Entries() + 8*an.Order())}
}
