package lanes

import (
	"cmp"
	"slices"

	"cantle/core/machine/kernel"
)

// rowProgram is a program that sets its results, and writes each once. Its shared terms are
// summed by rows, in a register.
type rowProgram struct {
	program
	rows kernel.Rows
}

// finish turns the shared terms into rows, which have the given heads. Nil stands for the rows
// that have terms, of a result that is in the cache.
func (p *rowProgram) finish(heads []kernel.Move) {
	terms, lo, hi := p.shared, int32(0), int32(0)
	if len(terms) > 0 {
		byRow := func(a, b kernel.Term) int { return cmp.Compare(a.To, b.To) }
		lo, hi = slices.MinFunc(terms, byRow).To, slices.MaxFunc(terms, byRow).To+1
	}
	lengths := make([]int32, hi-lo)
	for _, t := range terms {
		lengths[t.To-lo]++
	}
	window := kernel.RowWindow
	if heads == nil {
		window = cachedWindow
		for i, length := range lengths {
			if length > 0 {
				heads = append(heads, kernel.Move{To: lo + int32(i)})
			}
		}
	}
	length := func(head kernel.Move) int32 {
		if head.To < lo || head.To >= hi {
			return 0
		}
		return lengths[head.To-lo]
	}
	for some := range slices.Chunk(heads, window) {
		slices.SortStableFunc(some, func(a, b kernel.Move) int { return int(length(a) - length(b)) })
	}
	r, next, q := kernel.Rows{Heads: heads, Columns: make([]int32, len(terms)), Values: make([]float64, len(terms))}, lengths, int32(0)
	for _, head := range heads {
		n := length(head)
		if len(r.Runs) == 0 || r.Runs[len(r.Runs)-1].Length != n {
			r.Runs = append(r.Runs, kernel.Run{Length: n})
		}
		if r.Runs[len(r.Runs)-1].Count++; n > 0 {
			next[head.To-lo], q = q, q+n
		}
	}
	for _, t := range terms {
		at := &next[t.To-lo]
		r.Columns[*at], r.Values[*at] = t.From, t.Value
		*at++
	}
	p.rows, p.shared = r, nil
}

// set sets y = first + Mx, where a nil first stands for zero.
func (p *rowProgram) set(values, first, x, y []kernel.Lane) {
	p.rows.Sum(first, x, nil, y)
	if len(p.varying) > 0 {
		kernel.AddVaryingTerms(p.varying, values, x, y)
	}
}

// setScaled sets y = scale∘(first + Mx), for rows whose heads have From = To.
func (p *rowProgram) setScaled(values, first, x, scale, y []kernel.Lane) {
	if len(p.varying) > 0 {
		copy(y, first)
		kernel.AddVaryingTerms(p.varying, values, x, y)
		first = y
	}
	p.rows.Sum(first, x, scale, y)
}

// everyRow returns the heads of the rows 0, 1, … n − 1.
func everyRow(n int) []kernel.Move {
	heads := make([]kernel.Move, n)
	for i := range heads {
		heads[i] = kernel.Move{To: int32(i), From: int32(i)}
	}
	return heads
}
