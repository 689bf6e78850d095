package schur

import (
	"slices"

	"cantle/core/dense"
	"cantle/core/kernel"
	"cantle/core/kkt"
	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/task"
	"cantle/core/tune"
)

// smallRoot is the order up to which all of the first stage is dense, because that costs next to nothing.
var smallRoot = int(tune.F("SMALLROOT", 256))

// root is the first stage: a sparse block whose border is the Schur complement.
type root struct {
	block        *kkt.Block
	original     []int32 // the first-stage column, or columns + row, of each index of the block
	entries      []int   // where each index lies in a flat vector
	denseColumns int     // the order of the positive definite part of C
	complement   complement
	in, out      []float64
}

// newRoot splits the first stage, given which of its columns some scenario touches.
func newRoot(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, first *model.Block, touched []float64) (*root, error) {
	whole, _ := kkt.NewMatrix(first)
	r, n := &root{}, first.Columns()
	inComplement := slices.Repeat([]bool{whole.Order() <= smallRoot}, whole.Order())
	for j := range n {
		if inComplement[j] = inComplement[j] || touched[j] > 0; !inComplement[j] {
			continue
		}
		r.denseColumns++
		// An equation's pivot is mere regularization until its columns are eliminated, so it follows them.
		for _, i := range first.A.Pattern(j) {
			if first.RowLower[i] == first.RowUpper[i] {
				inComplement[n+int(i)] = true
			}
		}
	}
	m, original := whole.WithBorder(inComplement)
	form, err := cache.Choose(w, arena, m, 1, nil)
	if err != nil {
		return nil, err
	}
	analysis, err := cache.Analyse(w, arena, form)
	if err != nil {
		return nil, err
	}
	r.original, r.in, r.out = original, memory.Make[float64](arena, m.Order()), memory.Make[float64](arena, m.Order())
	r.block, err = analysis.NewBlock(arena, m.Value)
	return r, err
}

// order returns that of C.
func (r *root) order() int { return r.block.Border }

func (r *root) work() kkt.Work {
	work, n := r.block.Work(), float64(r.order())
	work.Add(kkt.Work{Flops: n * n * n / 3, Entries: n * n / 2}, 1)
	return work
}

// places returns the indices in C of some of the touched columns.
func (r *root) places(columns []int32) []int32 {
	place := make([]int32, len(columns))
	for k, j := range columns {
		index, _ := slices.BinarySearch(r.original[r.block.Interior():], j)
		place[k] = int32(index)
	}
	return place
}

// locate tells the root where the first stage lies in a flat vector.
func (r *root) locate(where span) {
	for _, i := range r.original {
		if int(i) < where.columns {
			r.entries = append(r.entries, where.column+int(i))
		} else {
			r.entries = append(r.entries, where.row+int(i)-where.columns)
		}
	}
}

// pick copies from the flat vector v the entries at some indices of C.
func (r *root) pick(v []float64, place []int32, border []float64) {
	entries := r.entries[r.block.Interior():]
	for k, index := range place {
		border[k] = v[entries[index]]
	}
}

func (r *root) gather(v []float64) []float64 {
	for i, k := range r.entries {
		r.in[i] = v[k]
	}
	return r.in
}

func (r *root) scatter(v []float64) {
	for i, k := range r.entries {
		v[k] = r.out[i]
	}
}

func (r *root) factor(w *task.Worker, diagonal []float64, rule dense.Repair) (int, error) {
	return r.block.Factor(w, r.gather(diagonal), rule)
}

func (r *root) addSchur(w *task.Worker, panel dense.Matrix, place []int32, lo, hi int) error {
	return r.block.AddSchur(w, panel, 1, place, lo, hi)
}

// solve finds the first stage's part of x, given the sum of what the scenarios leave on the border.
func (r *root) solve(w *task.Worker, rhs, sum, x []float64) {
	border := r.block.Forward(w, r.gather(rhs), r.out)
	kernel.Axpy(1, sum, border)
	r.complement.solve(w, border)
	r.block.Backward(w, r.in, r.out)
	r.scatter(x)
}

// multiply finds the first stage's part of the product, given the sum of the scenarios' terms.
func (r *root) multiply(w *task.Worker, x, sum, product []float64) {
	r.block.Multiply(w, r.gather(x), r.out)
	kernel.Axpy(1, sum, r.out[r.block.Interior():])
	r.scatter(product)
}
