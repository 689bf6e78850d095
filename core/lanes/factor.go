package lanes

import (
	"errors"
	"math"

	"cantle/core/dense"
	"cantle/core/kernel"
	"cantle/core/task"
)

// ErrBreakdown reports a pivot that is not finite.
var ErrBreakdown = errors.New("a scenario's factorization overflowed")

var ones = []kernel.Lane{{1, 1, 1, 1, 1, 1, 1, 1}}

// Factor eliminates the interior of each scenario's matrix plus diag(diagonal), and returns
// how many pivots the rule repaired.
func (b *Batch) Factor(w *task.Worker, diagonal Vector, rule dense.Repair) (perturbed int, err error) {
	s := b.workspace.acquire(w, b.Plan)
	defer s.release()
	sum := s.restSpace
	if b.apart {
		sum = kernel.AsLanes(b.schur)
	}
	if b.top == 0 {
		clear(sum)
	}
	for k := range b.groups {
		if err := w.Err(); err != nil {
			return perturbed, err
		}
		g := &b.groups[k]
		b.assemble(g, b.of(diagonal, k), s)
		count, err := b.eliminate(g, s, rule)
		if perturbed += count; err != nil {
			return perturbed, err
		}
		b.store(g, s.filled)
		rest := s.filled[b.filled.start[b.pivots]:]
		if b.top == 0 {
			if kernel.AddScaledLanes(&g.weight, rest, sum[:len(rest)]); b.apart {
				sum = sum[len(rest):]
			}
			continue
		}
		count, err = b.factorTops(w, g, rest, kernel.AsFloats(s.restSpace), rule)
		if perturbed += count; err != nil {
			return perturbed, err
		}
	}
	if !b.apart {
		sumLanes(sum, b.schur)
	}
	return perturbed, nil
}

// assemble sets Θ, and puts the reduced matrix on the filled pattern.
func (b *Batch) assemble(g *group, diagonal [borderPart][]kernel.Lane, s *share) {
	filled := s.filled
	copy(g.theta, diagonal[columnPart])
	b.quadratic.run(g.values, ones, g.theta)
	kernel.Reciprocal(kernel.AsFloats(g.theta), 0, kernel.AsFloats(g.theta))
	for _, kept := range b.gather[columnPart].shared {
		g.theta[kept.From] = kernel.Lane{}
	}
	clear(filled)
	b.constants.run(g.values, ones, filled)
	b.condensed.run(nil, g.theta, filled)
	if !b.weigh.empty() {
		clear(s.weighted)
		b.weigh.run(g.values, g.theta, s.weighted)
		b.weighed.run(g.values, s.weighted, filled)
	}
	for part, d := range diagonal {
		b.diagonal[part].run(nil, d, filled)
	}
}

// eliminate runs the left-looking factorization. It goes on after a breakdown, so as to leave s.work zero.
func (b *Batch) eliminate(g *group, s *share, rule dense.Repair) (perturbed int, err error) {
	f := &b.filled
	for j := range b.order() {
		var magnitude kernel.Lane
		updates := b.updates[b.firstUpdate[j]:b.firstUpdate[j+1]]
		kernel.ApplyUpdates(updates, f.rows, s.filled, s.pivots, s.work, &magnitude)
		rows, column := f.of(j), s.filled[f.start[j]:f.start[j+1]]
		if j >= b.pivots {
			if len(updates) > 0 {
				kernel.Collect(rows, s.work, column, &ones[0])
			}
			continue
		}
		sign, head, update := float64(b.signs[j]), &column[0], &s.work[j]
		for l, entry := range head {
			pivot, size := sign*(entry+update[l]), math.Abs(entry)+magnitude[l]
			if !(pivot > rule.Threshold*size) {
				pivot = rule.Substitute(pivot, size)
				if !(pivot > 0 && pivot <= math.MaxFloat64) {
					err = ErrBreakdown
				}
				if l < g.live {
					perturbed++
				}
			}
			s.pivots[j][l], head[l] = sign*pivot, sign/pivot
		}
		*update = kernel.Lane{}
		kernel.Collect(rows[1:], s.work, column[1:], head)
	}
	return perturbed, err
}

// store keeps the part of the factor that the solves need.
func (b *Batch) store(g *group, filled []kernel.Lane) {
	if !b.dropsBorder {
		copy(g.factor, filled)
		return
	}
	for j := range b.pivots {
		copy(g.factor[b.stored.start[j]:b.stored.start[j+1]], filled[b.filled.start[j]:])
	}
}

// factorTops hands each live scenario's rest to its supernodal factor, through space.
func (b *Batch) factorTops(w *task.Worker, g *group, rest []kernel.Lane, space []float64, rule dense.Repair) (perturbed int, err error) {
	separate(rest, space)
	var counts [kernel.Lanes]int
	err = w.Try(g.live, func(w *task.Worker, l int) (err error) {
		counts[l], err = g.tops[l].FactorSigned(w, space[l*len(rest):(l+1)*len(rest)], b.signs[b.pivots:], rule)
		return err
	})
	for _, count := range counts {
		perturbed += count
	}
	return perturbed, err
}

// separate lays the lanes of v end to end in space.
func separate(v []kernel.Lane, space []float64) {
	for i := range v {
		for l, value := range &v[i] {
			space[l*len(v)+i] = value
		}
	}
}

// AddSchur adds the weighted Schur complements −Σ pᵢBᵢᵀKᵢ⁻¹Bᵢ on one of the batch's borders
// to a panel, as ldl.Factor.AddSchur does. Calls for different columns may run at once.
func (b *Batch) AddSchur(w *task.Worker, border int, c dense.Matrix, place []int32, lo, hi int) error {
	k, lane := border/kernel.Lanes, border%kernel.Lanes
	switch {
	case b.top == 0 && b.apart:
		b.addRest(b.schur[k*kernel.Lanes*b.rest.Entries():], lane, kernel.Lanes, c, place, lo, hi)
	case b.top == 0:
		b.addRest(b.schur, 0, 1, c, place, lo, hi)
	case b.apart:
		return b.groups[k].tops[lane].AddSchur(w, c, b.groups[k].weight[lane], place, lo, hi)
	default:
		for k := range b.groups {
			for l, top := range b.groups[k].tops {
				if err := top.AddSchur(w, c, b.groups[k].weight[l], place, lo, hi); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// addRest adds the matrix whose entry q, on the pattern of rest, is values[offset + q·stride].
func (b *Batch) addRest(values []float64, offset, stride int, c dense.Matrix, place []int32, lo, hi int) {
	for j, to := range place {
		if int(to) < lo || int(to) >= hi {
			continue
		}
		column := c.Col(int(to) - lo)
		for q := b.rest.Start[j]; q < b.rest.Start[j+1]; q++ {
			column[int(place[b.rest.Index[q]])-lo] += values[offset+q*stride]
		}
	}
}
