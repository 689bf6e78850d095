package arrowhead

import (
	"fmt"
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

// root is the first stage with the scenarios' Schur complements. It is eliminated in up to three steps,
// each of which leaves a Schur complement to the next:
//
//	own         what only this rank's scenarios lead to; nil on one rank, or if there is little of that
//	top         the rest, which every rank factors
//	complement  top's border, dense and perhaps distributed; unless top takes the cliques itself
//
// Its vectors have an element for each column of the first stage, and then for each row.
type root struct {
	exchange   Exchange
	first      *sparse.Matrix // K₀
	columns    int
	own, top   *front
	complement Complement
	dense      bool
	cliques    []*clique // the complement's
	strips     int

	touched, shared []int32   // by any rank's scenarios; by those or by an own front, in top
	private         []int32   // the interiors of all ranks' own fronts
	entries         []int     // where each index lies in a flat vector
	sum             []float64 // of what the scenarios leave on their borders
	diagonal, in    []float64
	message         []float64
}

// locate tells the root where the first stage lies in a flat vector.
func (r *root) locate(where span) {
	for j := range where.columns {
		r.entries = append(r.entries, where.column+j)
	}
	for i := range where.rows {
		r.entries = append(r.entries, where.row+i)
	}
}

// pick copies from the flat vector v the entries at some first-stage indices.
func (r *root) pick(v []float64, indices []int32, border []float64) {
	for k, index := range indices {
		border[k] = v[r.entries[index]]
	}
}

// put is the inverse of pick.
func (r *root) put(v []float64, indices []int32, values []float64) {
	for k, index := range indices {
		v[r.entries[index]] = values[k]
	}
}

// attach gives each clique to the first step that eliminates any of it, and allocates. It is collective.
func (r *root) attach(arena *memory.Arena, cliques []*clique) (err error) {
	if err := reduce.Try(r.exchange, func() error {
		n := r.first.Cols
		r.sum, r.diagonal, r.in = memory.Make[float64](arena, n), memory.Make[float64](arena, n), memory.Make[float64](arena, n)
		r.message = memory.Make[float64](arena, max(len(r.touched), len(r.shared), len(r.private)))
		if r.own != nil {
			cliques = r.attachOwn(arena, cliques)
		}
		if !r.dense {
			renumber(cliques, arrays.Places(r.top.original, n))
			r.top.attach(arena, cliques, r.exchange.Leads())
			return nil
		}
		renumber(cliques, arrays.Places(r.top.border(), n))
		entries := 0
		for _, q := range cliques {
			if !slices.IsSorted(q.place) && q.kept.Cols == 0 {
				q.keep(arena)
			}
			if q.ready {
				entries += len(q.place) * len(q.place) / 2
			}
		}
		r.cliques, r.strips = cliques, min(1+entries/leastStripEntries, maxStrips)
		return nil
	}); err != nil || !r.dense {
		return err
	}
	columns, _ := slices.BinarySearch(r.top.border(), int32(r.columns))
	r.complement, err = r.exchange.NewComplement(arena, columns, r.top.Border)
	return err
}

// attachOwn returns the cliques that are left, with the own front's.
func (r *root) attachOwn(arena *memory.Arena, cliques []*clique) (left []*clique) {
	var taken []*clique
	place := arrays.Places(r.own.original, r.first.Cols)
	for _, q := range cliques {
		if reaches(q.place, place, r.own.Interior()) {
			taken = append(taken, q)
		} else {
			left = append(left, q)
		}
	}
	renumber(taken, place)
	r.own.attach(arena, taken, true)
	if r.own.Border == 0 {
		return left
	}
	return append(left, &clique{source: r.own, place: r.own.border()})
}

// reaches reports whether any of the indices has one of the first so many places.
func reaches(indices, place []int32, interior int) bool {
	return slices.ContainsFunc(indices, func(j int32) bool { return place[j] >= 0 && int(place[j]) < interior })
}

func renumber(cliques []*clique, place []int32) {
	for _, q := range cliques {
		q.place = arrays.Gather(make([]int32, len(q.place)), place, q.place)
	}
}

// begin is the part of a factorization that need not wait for the scenarios.
func (r *root) begin(w *task.Worker, diagonal []float64, rule dense.Repair) (perturbed int, err error) {
	if arrays.Gather(r.diagonal, diagonal, r.entries); !r.dense {
		return 0, nil
	}
	return r.top.factor(w, r.diagonal, r.top.Order(), rule)
}

// factorOwn follows the scenarios, on this rank alone.
func (r *root) factorOwn(w *task.Worker, rule dense.Repair) (perturbed int, err error) {
	if r.own != nil {
		if err = r.own.assemble(w); err == nil {
			perturbed, err = r.own.factor(w, r.diagonal, r.own.Interior(), rule)
		}
	}
	if err == nil && !r.dense {
		err = r.top.assemble(w)
	}
	return perturbed, err
}

// factor sums what the ranks have left and factors it. It is collective.
func (r *root) factor(w *task.Worker, rule dense.Repair) (perturbed int, err error) {
	if r.dense {
		return r.complement.Factor(w, rule, func(lo, hi int, panel dense.Matrix) error { return r.contribute(w, lo, hi, panel) })
	}
	r.exchange.Sum(r.top.lower)
	err = reduce.Try(r.exchange, func() (err error) {
		perturbed, err = r.top.factor(w, r.diagonal, r.top.Order(), rule)
		return err
	})
	return perturbed, err
}

// contribute is the complement's Contribution.
func (r *root) contribute(w *task.Worker, lo, hi int, panel dense.Matrix) error {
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
	return r.top.AddSchur(w, panel, 1, nil, lo, hi)
}

func (r *root) addCliques(w *task.Worker, ready bool, panel dense.Matrix, lo, hi int) error {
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

// sumOverRanks sums r.sum at some indices.
func (r *root) sumOverRanks(indices []int32) {
	if r.exchange.Size() > 1 {
		message := arrays.Gather(r.message[:len(indices)], r.sum, indices)
		r.exchange.Sum(message)
		arrays.Scatter(r.sum, message, indices)
	}
}

// solve finds the first stage's part of x, given r.sum, which it overwrites. It is collective.
func (r *root) solve(w *task.Worker, rhs, x []float64) {
	own, top := r.own, r.top
	arrays.Gather(r.in, rhs, r.entries)
	if own != nil {
		own.gather(r.sum, own.Interior())
		for k, j := range own.original[:own.Interior()] {
			own.in[k] += r.in[j]
		}
		arrays.AddAt(r.sum, own.Forward(w, own.in, own.out), own.border())
	}
	r.sumOverRanks(r.shared)
	kernel.Axpy(1, r.sum, r.in)
	if border := top.Forward(w, top.gather(r.in, top.Order()), top.out); r.dense {
		r.complement.Solve(w, dense.Matrix{Rows: len(border), Cols: 1, Stride: max(len(border), 1), Data: border})
	}
	top.Backward(w, top.in, top.out)
	if r.put(x, top.original, top.out); len(r.private) == 0 {
		return
	}
	if clear(r.sum); own != nil {
		r.pick(x, own.border(), own.BorderPart())
		own.Backward(w, own.in, own.out)
		arrays.Scatter(r.sum, own.out, own.original[:own.Interior()])
	}
	r.sumOverRanks(r.private) // of one term each, since every rank holds the whole first stage
	r.put(x, r.private, r.message)
}

// multiply finds the first stage's part of the product, given r.sum. It is collective.
func (r *root) multiply(w *task.Worker, x, product []float64) {
	r.sumOverRanks(r.touched)
	arrays.Gather(r.in, x, r.entries)
	w.Ranges(len(r.in), productGrain, func(_ *task.Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			product[r.entries[i]] = r.sum[i] + r.first.Dot(i, r.in)
		}
	})
}

// work returns that of the steps that all ranks take.
func (r *root) work() kkt.Work {
	work := r.top.Work()
	work.Add(denseWork(r.top.Border), 1)
	return work
}

func (r *root) String() string {
	name := fmt.Sprintf("order %d, sparse", r.top.Order())
	if r.dense {
		name = fmt.Sprintf("order %d, %s", r.top.Border, r.complement)
	}
	if len(r.private) > 0 {
		name += fmt.Sprintf(", after the ranks have eliminated %d on their own", len(r.private))
	}
	return name
}
