// Package generate makes the random LPs of Garanzha et al. (2009, section 3), which minimise cᵀx
// subject to Ax = b and x ≥ 0.
//
// Entries of A are uniform in [−50, 50]. A solution x* has 3m entries in [0, 10] and the others
// zero; half of the dual solution u* is in [−10, 10] and half is zero. Then b = Ax* and
// c = Aᵀu* + ξ, where ξⱼ is zero if x*ⱼ is positive and in [1, 10] otherwise.
//
// Each column has a random stream of its own, so that a rank can make its part alone.
package generate

import (
	"math"
	"math/rand/v2"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// The ranges of the paper.
const (
	largestEntry, largestSolution, largestDual = 50, 10, 10
	leastSlack, largestSlack                   = 1, 10
	positivePerRow                             = 3
)

// grain is the number of columns in a task.
const grain = 256

// Spec describes a problem. The same spec gives the same problem, however it is divided.
type Spec struct {
	Rows, Columns int
	Density       float64
	Seed          uint64
}

// Instance is a part of a problem, with the same part of the solution that was planted in it.
type Instance struct {
	Problem *model.Problem
	X, Y    []float64
}

// Whole returns the whole problem.
func (s Spec) Whole(w *task.Worker, arena *memory.Arena) (*Instance, error) {
	return s.Part(w, arena, model.Whole, 0, 1)
}

// Part returns the share of one of several ranks. Its numbers live in arena.
func (s Spec) Part(w *task.Worker, arena *memory.Arena, share model.Share, rank, ranks int) (_ *Instance, err error) {
	switch {
	case min(s.Rows, s.Columns) < 1 || max(s.Rows, s.Columns) > sparse.MaxOrder:
		return nil, model.Invalid("a generated problem has from 1 to %d rows and columns, not %d and %d", sparse.MaxOrder, s.Rows, s.Columns)
	case !(s.Density > 0 && s.Density <= 1):
		return nil, model.Invalid("the density is %g, and must be above 0 and at most 1", s.Density)
	case rank < 0 || rank >= ranks:
		return nil, model.Invalid("there is no rank %d among %d", rank, ranks)
	}
	defer memory.Recover(&err)
	p := part{Spec: s, endRow: s.Rows, endColumn: s.Columns, dual: memory.Make[float64](arena, s.Rows)}
	switch share {
	case model.OwnColumns:
		p.firstColumn, p.endColumn = rank*s.Columns/ranks, (rank+1)*s.Columns/ranks
	case model.OwnRows:
		p.firstRow, p.endRow = rank*s.Rows/ranks, (rank+1)*s.Rows/ranks
	}
	m, n := p.endRow-p.firstRow, p.endColumn-p.firstColumn
	vector := func(length int) []float64 { return memory.Make[float64](arena, length) }
	b := &model.Block{Cost: vector(n), Lower: vector(n), Upper: vector(n), RowLower: vector(m),
		Q: &sparse.Matrix{Rows: n, Cols: n, Start: memory.Make[int](arena, n+1), Value: []float64{}}, T: sparse.Zero(m, 0)}
	b.RowUpper = b.RowLower
	instance := &Instance{Problem: &model.Problem{First: b, Share: share}, X: vector(n), Y: p.dual[p.firstRow:p.endRow]}
	p.plantDual()
	p.plantPrimal(w, instance.X, b.RowLower)
	a := p.count(w, arena)
	p.fill(w, a, b, instance.X)
	b.A = a.Matrix
	return instance, w.Err()
}

type part struct {
	Spec
	firstRow, endRow, firstColumn, endColumn int
	dual                                     []float64
}

// stream is a sequence of random numbers that depends on a seed and an index only.
type stream struct{ rand.PCG }

// The indices of the streams that are not a column's.
const dualStream, primalStream = -1, -2

func (p *part) stream(index int) (s stream) {
	s.Seed(p.Seed, uint64(index))
	s.Seed(s.Uint64(), s.Uint64()) // neighbouring seeds would give related streams
	return s
}

// between returns a number in (lo, hi]. The conversion forbids fusing, which differs between CPUs.
func (s *stream) between(lo, hi float64) float64 {
	return lo + float64((hi-lo)*(float64(s.Uint64()>>11+1)/(1<<53)))
}

// column visits the entries of column j, skipping geometrically distributed runs of zeros.
func (p *part) column(j int, visit func(i int, value float64)) (rest stream) {
	s, decay := p.stream(j), 1/math.Log1p(-p.Density)
	for i := 0; ; i++ {
		if p.Density < 1 {
			i += int(min(math.Log(s.between(0, 1))*decay, float64(p.Rows)))
		}
		if i >= p.Rows {
			return s
		}
		visit(i, s.between(-largestEntry, largestEntry))
	}
}

func (p *part) holds(row int) bool { return p.firstRow <= row && row < p.endRow }

func (p *part) plantDual() {
	s := p.stream(dualStream)
	for i := 0; i < p.Rows; i += 2 {
		p.dual[i] = s.between(-largestDual, largestDual)
	}
}

// plantPrimal draws one positive entry from each of 3m equal runs of columns, and sets b = Ax*.
func (p *part) plantPrimal(w *task.Worker, x, b []float64) {
	s, runs := p.stream(primalStream), min(positivePerRow*p.Rows, p.Columns)
	for k := 0; k < runs && (k%grain > 0 || w.Err() == nil); k++ {
		lo, hi := k*p.Columns/runs, (k+1)*p.Columns/runs
		j, positive := lo+int(s.Uint64()%uint64(hi-lo)), s.between(0, largestSolution)
		if p.firstColumn <= j && j < p.endColumn {
			x[j-p.firstColumn] = positive
		}
		p.column(j, func(i int, value float64) {
			if p.holds(i) {
				b[i-p.firstRow] += float64(value * positive)
			}
		})
	}
}

func (p *part) eachColumn(w *task.Worker, body func(local int)) {
	w.RangesUntilStop(p.endColumn-p.firstColumn, grain, func(_ *task.Worker, lo, hi int) {
		for j := lo; j < hi; j++ {
			body(j)
		}
	})
}

// count returns an assembly with room for the part's entries.
func (p *part) count(w *task.Worker, arena *memory.Arena) sparse.Assembly {
	a := sparse.NewAssembly(arena, p.endRow-p.firstRow, p.endColumn-p.firstColumn)
	p.eachColumn(w, func(j int) {
		p.column(p.firstColumn+j, func(i int, _ float64) {
			if p.holds(i) {
				a.Count(j, 1)
			}
		})
	})
	a.Allocate(arena)
	return a
}

func (p *part) fill(w *task.Worker, a sparse.Assembly, b *model.Block, x []float64) {
	p.eachColumn(w, func(j int) {
		cost := 0.0
		rest := p.column(p.firstColumn+j, func(i int, value float64) {
			if cost += float64(value * p.dual[i]); p.holds(i) {
				a.Place(int32(i-p.firstRow), j, value)
			}
		})
		if x[j] == 0 {
			cost += rest.between(leastSlack, largestSlack)
		}
		b.Cost[j], b.Upper[j] = cost, math.Inf(1)
	})
}
