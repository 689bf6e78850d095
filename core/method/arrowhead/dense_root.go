package arrowhead

import (
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
)

// denseRoot is a sparse block whose border is a dense Schur complement.
type denseRoot struct {
	stage
	exchange   Exchange
	block      *kkt.Block
	columns    int // the order of the positive definite part of C
	complement Complement
	cliques    []*clique
	strips     int
}

func newDenseRoot(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, x Exchange, form *kkt.Form, original []int32, firstColumns int) (root, error) {
	analysis, err := cache.Analyse(w, arena, form)
	if err != nil {
		return nil, err
	}
	r := &denseRoot{stage: newStage(arena, original, form.Interior()), exchange: x}
	r.columns, _ = slices.BinarySearch(original[r.interior:], int32(firstColumns))
	r.block, err = analysis.NewBlock(arena, form.Value)
	return r, err
}

func (r *denseRoot) attach(arena *memory.Arena, cliques []*clique) (err error) {
	entries := 0
	for _, q := range cliques {
		if q.ready {
			entries += len(q.place) * len(q.place) / 2
		}
	}
	r.cliques, r.strips = cliques, min(1+entries/leastStripEntries, maxStrips)
	r.complement, err = r.exchange.NewComplement(arena, r.columns, r.order())
	return err
}

func (r *denseRoot) begin(w *task.Worker, diagonal []float64, rule dense.Repair) (int, error) {
	return r.block.Factor(w, r.gather(diagonal), rule)
}

func (r *denseRoot) factor(w *task.Worker, rule dense.Repair) (int, error) {
	return r.complement.Factor(w, rule, func(lo, hi int, panel dense.Matrix) error {
		width := max(task.Pieces(hi-lo, r.strips), 1)
		if err := w.Try(task.Pieces(hi-lo, width), func(w *task.Worker, k int) error {
			from, to := k*width, min((k+1)*width, hi-lo)
			return r.addCliques(w, true, panel.View(from, from, panel.Rows-from, to-from), lo+from, lo+to)
		}); err != nil {
			return err
		}
		// Each of the others is large, and parallel within itself.
		if err := r.addCliques(w, false, panel, lo, hi); err != nil || !r.exchange.Leads() {
			return err
		}
		return r.block.AddSchur(w, panel, 1, nil, lo, hi)
	})
}

func (r *denseRoot) addCliques(w *task.Worker, ready bool, panel dense.Matrix, lo, hi int) error {
	for _, q := range r.cliques {
		if q.ready != ready {
			continue
		}
		if err := q.addTo(w, panel, lo, hi); err != nil {
			return err
		}
	}
	return nil
}

func (r *denseRoot) solve(w *task.Worker, rhs, sum, x []float64) {
	border := r.block.Forward(w, r.gather(rhs), r.out)
	kernel.Axpy(1, sum, border)
	r.complement.Solve(w, dense.Matrix{Rows: len(border), Cols: 1, Stride: max(len(border), 1), Data: border})
	r.block.Backward(w, r.in, r.out)
	r.scatter(x)
}

func (r *denseRoot) multiply(w *task.Worker, x, sum, product []float64) {
	r.block.Multiply(w, r.gather(x), r.out)
	kernel.Axpy(1, sum, r.out[r.interior:])
	r.scatter(product)
}

func (r *denseRoot) work() kkt.Work {
	work := r.block.Work()
	work.Add(denseWork(r.order()), 1)
	return work
}

func (r *denseRoot) name() string { return r.complement.String() }
func (r *denseRoot) close()       { r.complement.Close() }
