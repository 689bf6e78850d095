package kkt

import (
	"cantle/core/ldl"
	"cantle/core/memory"
	"cantle/core/task"
)

// taskEntries is the number of matrix entries and indices that one task of a product covers.
const taskEntries = 8192

// Analysis is all that blocks of one pattern share.
type Analysis struct {
	*Form
	symbolic *ldl.Analysis
	signs    []int8 // of the kept indices
	spans    []span
}

// span is one task's indices: [lo, hi) of the matrix, of which Kept[first:end] are kept. It holds
// columns only, or none.
type span struct{ lo, hi, first, end int }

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
	for s := (span{}); s.hi < form.Order(); {
		if form.Position[s.hi] >= 0 {
			s.end++
		}
		if s.hi++; s.hi == form.Order() || s.hi == form.Columns || form.Start[s.hi]-form.Start[s.lo]+s.hi-s.lo >= taskEntries {
			an.spans = append(an.spans, s)
			s.lo, s.first = s.hi, s.end
		}
	}
	return an, nil
}

// Work returns the predicted work on one block.
func (an *Analysis) Work() Work {
	return Work{Flops: an.symbolic.Flops(), Entries: float64(an.symbolic.Entries()), Streamed: float64(an.Entries() + 8*an.Order())}
}
