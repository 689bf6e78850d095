package arrowhead

import (
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
)

// front is a part of the first stage, eliminated by a sparse factorization. Its matrix is K₀'s plus the
// cliques that are given to it, and what it leaves on its border is a clique in turn. The elimination tree
// nests the Schur complements within it: along a chain, or from a tree's leaves to its root.
type front struct {
	*kkt.Block
	original []int32 // the first-stage column, or columns + row, of each index
	in, out  []float64
	values   []float64 // the block's

	// Where there are cliques: the lower triangle, its part that is K₀'s, and where each of values lies in it.
	lower, fixed []float64
	source       []int32
	cliques      []*clique
	positions    [][]int32 // for each clique, where in lower its entries go
	space        []float64 // for a clique that is not kept
}

// newFront takes a form whose pattern holds that of own, which has K₀'s values.
func newFront(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, own *kkt.Matrix, original []int32, form *kkt.Form) (*front, error) {
	analysis, err := cache.Analyse(w, arena, form)
	if err != nil {
		return nil, err
	}
	f := &front{original: original, in: memory.Make[float64](arena, len(original)), out: memory.Make[float64](arena, len(original)),
		values: own.On(form.Matrix.Matrix).Value}
	f.Block, err = analysis.NewBlock(arena, f.values)
	return f, err
}

// border returns the first-stage indices that the front leaves.
func (f *front) border() []int32 { return f.original[f.Interior():] }

// attach takes the cliques. K₀ is counted only with fixed, so that fronts can be summed over ranks.
func (f *front) attach(arena *memory.Arena, cliques []*clique, fixed bool) {
	f.cliques, f.source = cliques, memory.Make[int32](arena, f.Entries())
	count, next := int32(0), slices.Clone(f.Start)
	for j := range f.Order() {
		for q := next[j]; q < f.Start[j+1]; q++ {
			i := f.Index[q]
			f.source[q], f.source[next[i]] = count, count
			count, next[i] = count+1, next[i]+1
		}
	}
	f.lower, f.fixed = memory.Make[float64](arena, int(count)), memory.Make[float64](arena, int(count))
	if fixed {
		arrays.Scatter(f.fixed, f.values, f.source)
	}
	var positions []int32
	var last *sparse.Matrix
	space, at := 0, make([]int32, f.Order())
	for k, q := range cliques {
		pattern, values := q.packed()
		if k == 0 || pattern != last || !slices.Equal(q.place, cliques[k-1].place) {
			positions, last = f.locate(arena, q.place, pattern, at), pattern
		}
		if f.positions = append(f.positions, positions); values == nil && q.kept.Cols == 0 {
			space = max(space, len(q.place)*len(q.place))
		}
	}
	f.space = memory.Make[float64](arena, space)
}

// locate returns where in lower the entries of a clique go: those of a pattern, or all if that is nil.
func (f *front) locate(arena *memory.Arena, place []int32, pattern *sparse.Matrix, at []int32) []int32 {
	entries, rows := len(place)*(len(place)+1)/2, make([]int32, len(place))
	if pattern != nil {
		entries = pattern.Entries()
	}
	positions := memory.Make[int32](arena, entries)[:0]
	for c, j := range place {
		below := place[c:]
		if pattern != nil {
			below = arrays.Gather(rows[:len(pattern.Pattern(c))], place, pattern.Pattern(c))
		}
		positions = f.appendPositions(positions, j, below, at)
	}
	return positions
}

// appendPositions appends where some entries of column j lie in lower. It uses at, which has an element for each row.
func (f *front) appendPositions(positions []int32, j int32, rows, at []int32) []int32 {
	column := f.Pattern(int(j))
	if len(column) > searchedRatio*len(rows) {
		for _, i := range rows {
			positions = append(positions, f.source[f.Find(int(j), int(i))])
		}
		return positions
	}
	arrays.Scatter(at, f.source[f.Start[j]:f.Start[j+1]], column)
	for _, i := range rows {
		positions = append(positions, at[i])
	}
	return positions
}

// assemble sets lower to this process's terms.
func (f *front) assemble(w *task.Worker) error {
	copy(f.lower, f.fixed)
	for k, q := range f.cliques {
		local, n, positions := q.kept, len(q.place), f.positions[k]
		if _, values := q.packed(); values != nil {
			arrays.AddAt(f.lower, values, positions)
			continue
		}
		if local.Cols == 0 {
			local = dense.Matrix{Rows: n, Cols: n, Stride: n, Data: f.space[:n*n]}
			if err := q.form(w, local); err != nil {
				return err
			}
		}
		for j := range n {
			arrays.AddAt(f.lower, local.Lower(j), positions[:n-j])
			positions = positions[n-j:]
		}
	}
	return nil
}

// factor eliminates the interior, given the diagonal by first-stage index, which counts at so many indices.
func (f *front) factor(w *task.Worker, diagonal []float64, counted int, rule dense.Repair) (perturbed int, err error) {
	arrays.Gather(f.values, f.lower, f.source)
	return f.Factor(w, f.gather(diagonal, counted), rule)
}

// gather copies v to f.in at the first so many indices, and clears the rest.
func (f *front) gather(v []float64, counted int) []float64 {
	arrays.Gather(f.in, v, f.original[:counted])
	clear(f.in[counted:])
	return f.in
}

func (f *front) addSchur(w *task.Worker, _ int, panel dense.Matrix, place []int32, lo, hi int) error {
	return f.AddSchur(w, panel, 1, place, lo, hi)
}
