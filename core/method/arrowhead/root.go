package arrowhead

import (
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
	"cantle/core/model"
)

// root is the first stage with the Schur complement C.
type root interface {
	// order returns that of C.
	order() int
	// places returns the indices in C of first-stage indices that scenarios touch.
	places(touched []int32) []int32
	// locate tells the root where the first stage lies in a flat vector.
	locate(where span)
	// pick copies from the flat vector v the entries at some indices of C.
	pick(v []float64, place []int32, border []float64)

	// attach allocates C, of which these are the terms. It is collective.
	attach(arena *memory.Arena, cliques []*clique) error
	// begin is the part of a factorization that need not wait for the scenarios.
	begin(w *task.Worker, diagonal []float64, rule dense.Repair) (perturbed int, err error)
	// factor sums C and factors it. It is collective.
	factor(w *task.Worker, rule dense.Repair) (perturbed int, err error)
	// solve finds the first stage's part of x, given the sum of what the scenarios leave on the
	// border. It is collective.
	solve(w *task.Worker, rhs, sum, x []float64)
	// multiply finds the first stage's part of the product, given the sum of the scenarios' terms.
	multiply(w *task.Worker, x, sum, product []float64)

	work() kkt.Work
	name() string
	close()
}

// newRoot returns the kind of root that is predicted to be cheaper. It is collective.
func newRoot(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, x Exchange, first *model.Block, classes []*class) (r root, err error) {
	var borders [][]int32
	for _, class := range classes {
		borders = append(borders, class.borders...)
	}
	touched, longest := survey(x, borders, first.Columns()+first.Rows())
	inComplement, order := complementOf(first, touched)
	sparse := x.WantsSparse()
	maySparse := sparse || order > smallRoot && 2*longest <= order
	if maySparse {
		borders = distinct(x.AllBorders(distinct(borders)))
	}
	err = reduce.Try(x, func() error {
		if err := arena.Check(2 * kkt.MatrixBytes(first)); err != nil { // WithBorder makes a copy
			return err
		}
		whole, _ := kkt.NewMatrix(first)
		m, original := whole.WithBorder(inComplement)
		split, err := cache.Choose(w, arena, m, 1, nil)
		if err != nil {
			return err
		}
		var united *kkt.Form
		if maySparse {
			if united, err = sparseForm(w, arena, cache, whole, borders, touched, sparse, order); err != nil {
				return err
			}
		}
		if united != nil && (sparse || sparseHandicap*(costOf(united)-costOf(split)) < denseCost(order, x.Sharers(order))) {
			r, err = newSparseRoot(w, arena, cache, x, whole, united)
		} else {
			r, err = newDenseRoot(w, arena, cache, x, split, original, first.Columns())
		}
		return err
	})
	return r, err
}

// survey marks the first-stage indices in all borders, and finds the longest border.
func survey(x Exchange, borders [][]int32, order int) (touched []bool, longest int) {
	marks := make([]float64, order+1)
	for _, border := range borders {
		marks[order] = max(marks[order], float64(len(border)))
		for _, j := range border {
			marks[j] = 1
		}
	}
	x.Max(marks)
	touched = make([]bool, order)
	for j := range touched {
		touched[j] = marks[j] > 0
	}
	return touched, int(marks[order])
}

// complementOf marks and counts the indices of a dense C.
func complementOf(first *model.Block, touched []bool) (marked []bool, order int) {
	if len(touched) <= smallRoot {
		return slices.Repeat([]bool{true}, len(touched)), len(touched)
	}
	marked, n := slices.Clone(touched), first.Columns()
	for j := range n {
		// An equation's pivot is mere regularization until its columns are eliminated, so it follows them.
		for _, i := range first.A.Pattern(j) {
			if touched[j] && first.RowLower[i] == first.RowUpper[i] {
				marked[n+int(i)] = true
			}
		}
	}
	for _, in := range marked {
		if in {
			order++
		}
	}
	return marked, order
}

func costOf(f *kkt.Form) float64 {
	return f.Tree.Flops() + kernel.FlopsPerEntry*float64(f.Tree.Entries())
}

func denseWork(order int) kkt.Work {
	n := float64(order)
	return kkt.Work{Flops: n * n * n / 3, Entries: n * n / 2}
}

func denseCost(order, sharers int) float64 {
	work := denseWork(order)
	return work.Flops/float64(sharers) + kernel.FlopsPerEntry*work.Entries
}
