package scale

import (
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Method is a choice of what the factors aim at.
type Method int

const (
	// Geometric first brings the geometric mean of each row and column to 1 (Curtis and Reid
	// 1972), which undoes a model's units however wild they are, and then goes on as Ruiz.
	Geometric Method = iota
	// Ruiz brings the largest entry of each row and column near 1 (Ruiz 2001). It changes less,
	// and no small entry can mislead it.
	Ruiz
)

const (
	geometricPasses = 6
	ruizPasses      = 4
	// After freePasses, an entry pulls on a mean no harder than one maxPull binary orders from 1
	// would, so that entries of the size of rounding errors cannot set the scale.
	freePasses = 1
	maxPull    = 4
	// maxFactor keeps every scaled number, and products of a few, far from overflow.
	maxFactor = 100
)

// pass is one look at the rows or at the columns for their sums, or at both for their maxima.
type pass struct {
	kernel        kernel
	rows, columns bool
	pull          int32
	conclude      func(*axis)
}

func (p pass) maxima() bool { return p.rows && p.columns }

func (p pass) empty(tally []int64) {
	if !p.maxima() {
		clear(tally)
		return
	}
	arrays.Fill(tally, unseen)
}

// axes calls visit for those of b that the pass tallies.
func (p pass) axes(b *block, visit func(*axis)) {
	if p.rows {
		visit(b.row)
	}
	if p.columns {
		visit(b.column)
	}
}

// combine joins what the ranks saw. The tallies are far too small to be rounded.
func (p pass) combine(r reduce.Reducer, a *axis, space []float64) {
	space = arrays.Convert(space[:len(a.tally)], a.tally)
	if p.maxima() {
		r.Max(space)
	} else {
		r.Sum(space)
	}
	arrays.Convert(a.tally, space)
}

// run takes blocks[0] for the first stage. Space has an element for each of its rows or columns, and
// is nil if no rank has scenarios.
func (p pass) run(w *task.Worker, r reduce.Reducer, blocks []*block, space []float64) {
	each := func(visit func(w *task.Worker, b *block)) {
		w.RangesUntilStop(len(blocks), 1, func(w *task.Worker, k, _ int) { visit(w, blocks[k]) })
	}
	each(func(_ *task.Worker, b *block) { p.axes(b, func(a *axis) { p.empty(a.tally) }) })
	for _, b := range blocks[1:] {
		if w.Err() != nil {
			break // but not out of the pass: the other ranks wait for this one's tallies
		}
		if b.t.survey(w, p); b.f != nil {
			b.f.survey(w, p)
		}
	}
	if space != nil {
		p.axes(blocks[0], func(a *axis) { p.combine(r, a, space) })
	}
	each(func(w *task.Worker, b *block) {
		b.a.survey(w, p)
		p.axes(b, p.conclude)
	})
}

// passes lists those of a method.
func (method Method) passes() (list []pass) {
	if method == Geometric {
		list = []pass{{kernel: countRows, rows: true, conclude: (*axis).noteCounts}, {kernel: countColumns, columns: true, conclude: (*axis).noteCounts}}
	}
	for k := 0; method == Geometric && k < geometricPasses; k++ {
		pull := int32(maxPull * one)
		if k < freePasses {
			pull = math.MaxInt32
		}
		list = append(list, pass{kernel: sumRows, rows: true, pull: pull, conclude: (*axis).centreMeans},
			pass{kernel: sumColumns, columns: true, pull: pull, conclude: (*axis).centreMeans})
	}
	for range ruizPasses {
		list = append(list, pass{kernel: largest, rows: true, columns: true, conclude: (*axis).halveMaxima})
	}
	return list
}

// newBlocks returns the first stage's and each class's, and the space that pass.run needs.
func newBlocks(w *task.Worker, arena *memory.Arena, p *model.Problem, classes []model.Class, staged bool, boost float64) (blocks []*block, space []float64, err error) {
	defer memory.Recover(&err)
	blocks = make([]*block, 1+len(classes))
	blocks[0] = newBlock(arena, p, model.Class{Base: p.First}, nil, w.Threads(), 1)
	task.Map(w, blocks[1:], func(w *task.Worker, k int) *block {
		return newBlock(arena, p, classes[k], blocks[0], w.Threads(), boost)
	})
	if staged {
		space = memory.Make[float64](arena, 1+max(p.First.Rows(), p.First.Columns()))
	}
	return blocks, space, nil
}

// equilibrate returns the first stage and each class with their factors. It is collective.
func equilibrate(w *task.Worker, arena *memory.Arena, r reduce.Reducer, p *model.Problem, classes []model.Class, method Method, boost float64) ([]*block, error) {
	blocks, space, err := newBlocks(w, arena, p, classes, reduce.Any(r, len(classes) > 0), boost)
	if err = r.Agree(err); err != nil {
		return nil, err
	}
	if reduce.Any(r, slices.ContainsFunc(blocks, func(b *block) bool { return !b.unit() })) {
		for _, pass := range method.passes() {
			pass.run(w, r, blocks, space)
		}
	}
	return blocks, r.Agree(w.Err())
}
