package arrowhead

import (
	"slices"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
)

// sparseRoot has all of the first stage in C, which is factored as the KKT
// matrix of an unstructured problem. Its pattern is K₀'s with a clique for each border.
type sparseRoot struct {
	stage
	exchange Exchange
	own      *sparse.Matrix // K₀
	block    *kkt.Block
	values   []float64 // the block's
	diagonal []float64

	lower  []float64 // C's lower triangle
	source []int32   // where in lower each of values is

	cliques   []*clique
	positions [][]int32 // for each clique, where in lower its lower triangle goes
	space     []float64 // for a clique that is not kept
}

func newSparseRoot(w *task.Worker, arena *memory.Arena, cache *kkt.Cache, x Exchange, own *kkt.Matrix, form *kkt.Form) (root, error) {
	analysis, err := cache.Analyse(w, arena, form)
	if err != nil {
		return nil, err
	}
	original := arrays.Identity[int32](own.Order())
	r := &sparseRoot{stage: newStage(arena, original, 0), exchange: x, own: own.Matrix, diagonal: memory.Make[float64](arena, own.Order()),
		values: memory.Make[float64](arena, form.Entries()), source: memory.Make[int32](arena, form.Entries())}
	count := int32(0)
	for j := range form.Order() {
		for q := form.Start[j]; q < form.Start[j+1]; q++ {
			if i := int(form.Index[q]); i < j {
				r.source[q] = r.source[form.Find(j, i)]
			} else {
				r.source[q], count = count, count+1
			}
		}
	}
	r.lower = memory.Make[float64](arena, int(count))
	for j := range own.Cols { // the block reads its condensed columns, which no clique touches, only once
		rows, values := own.Column(j)
		for k, i := range rows {
			r.values[form.Find(int(i), j)] = values[k]
		}
	}
	r.block, err = analysis.NewBlock(arena, r.values)
	return r, err
}

// position returns where entry (i, j) lies in r.lower.
func (r *sparseRoot) position(i, j int32) int32 { return r.source[r.block.Find(int(i), int(j))] }

func (r *sparseRoot) attach(arena *memory.Arena, cliques []*clique) error {
	return reduce.Try(r.exchange, func() error {
		r.cliques = cliques
		var positions []int32
		space := 0
		for k, q := range cliques {
			n := len(q.place)
			if k == 0 || !slices.Equal(q.place, cliques[k-1].place) {
				positions = memory.Make[int32](arena, n*(n+1)/2)[:0]
				for c, j := range q.place {
					for _, i := range q.place[c:] {
						positions = append(positions, r.position(i, j))
					}
				}
			}
			if r.positions = append(r.positions, positions); q.kept.Cols == 0 {
				space = max(space, n*n)
			}
		}
		r.space = memory.Make[float64](arena, space)
		return nil
	})
}

// begin starts the sum, with K₀ counted once.
func (r *sparseRoot) begin(_ *task.Worker, diagonal []float64, _ dense.Repair) (int, error) {
	copy(r.diagonal, r.gather(diagonal))
	clear(r.lower)
	for j := 0; r.exchange.Leads() && j < r.own.Cols; j++ {
		rows, values := r.own.Column(j)
		for k, i := range rows {
			if int(i) >= j {
				r.lower[r.position(i, int32(j))] = values[k]
			}
		}
	}
	return 0, nil
}

func (r *sparseRoot) factor(w *task.Worker, rule dense.Repair) (perturbed int, err error) {
	if err := reduce.Try(r.exchange, func() error { return r.addCliques(w) }); err != nil {
		return 0, err
	}
	r.exchange.Sum(r.lower)
	arrays.Gather(r.values, r.lower, r.source)
	err = reduce.Try(r.exchange, func() (err error) {
		perturbed, err = r.block.Factor(w, r.diagonal, rule)
		return err
	})
	return perturbed, err
}

func (r *sparseRoot) addCliques(w *task.Worker) error {
	for k, q := range r.cliques {
		local, n, positions := q.kept, len(q.place), r.positions[k]
		if local.Cols == 0 {
			local = dense.Matrix{Rows: n, Cols: n, Stride: n, Data: r.space[:n*n]}
			if err := q.form(w, local); err != nil {
				return err
			}
		}
		for j := range n {
			arrays.AddAt(r.lower, local.Lower(j), positions[:n-j])
			positions = positions[n-j:]
		}
	}
	return nil
}

func (r *sparseRoot) solve(w *task.Worker, rhs, sum, x []float64) {
	kernel.Axpy(1, sum, r.gather(rhs))
	r.block.Forward(w, r.in, r.out)
	r.block.Backward(w, r.in, r.out)
	r.scatter(x)
}

func (r *sparseRoot) multiply(w *task.Worker, x, sum, product []float64) {
	r.gather(x)
	w.Ranges(len(sum), productGrain, func(_ *task.Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			r.out[i] = sum[i] + r.own.Dot(i, r.in)
		}
	})
	r.scatter(product)
}

func (r *sparseRoot) work() kkt.Work { return r.block.Work() }
func (r *sparseRoot) name() string   { return "sparse" }
func (r *sparseRoot) close()         {}
