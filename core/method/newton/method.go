package newton

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// grain is the number of columns in a task of a vector loop.
const grain = 1 << 14

// box is the bounds in force: the problem's, or those of its optimal face.
type box struct{ lower, upper []float64 }

// variables is the columns, or the slacks, as functions of p.
type variables struct {
	box
	weight  []float64 // the diagonal of Θ or W
	centre  []float64 // x̄ or s̄
	free    []float64 // the value before clipping
	value   []float64
	reduced []float64 // the reduced cost: c − Aᵀy, or y
	rate    []float64 // the reduced cost's fall along the Newton direction
	inside  []bool
}

// Method is the state of the Newton method on one problem.
//
// It holds p as βy + q, and moves the unclipped values along with q instead of recomputing them.
// Their rounding errors are then a tiny change of c, and Ax = s can be met however large βc is.
type Method struct {
	Iterations, Systems int

	w        *task.Worker
	layout   Layout
	problem  *Problem
	settings Settings

	x, s        variables
	near        *near   // nil unless the problem is wide
	sign        float64 // of the costs; 0 leaves them out
	beta, delta float64
	anchor      float64   // 1 if Δ is a proximal term; 0 if, as in the paper, it is in the Hessian alone
	accuracy    float64   // the relative residual of Ax = s that ends a maximisation in any case
	norm        []float64 // Σⱼθⱼaᵢⱼ², the unit of row i in Δ and W
	y, q        []float64
	ax          []float64
	gradient    []float64
	step        []float64
	system      System

	bestX, bestY         []float64
	bestError, bestNoise float64
	face                 struct{ x, s box }
	chasingRay           bool      // a step has looked like a ray, so the next must meet the rows more exactly
	blurred              bool      // y is not exact enough to show the face
	multipliers          []float64 // p, in a projection
}

// New allocates the method's vectors. It is collective.
func New(w *task.Worker, arena *memory.Arena, layout Layout, p *Problem, settings Settings) (*Method, error) {
	m := &Method{w: w, layout: layout, problem: p, settings: settings, bestError: math.Inf(1)}
	return m, layout.Agree(m.allocate(arena, m.hasColumnsPerRow(skippingRatio)))
}

// hasColumnsPerRow reports whether all ranks together have so many. It is collective.
func (m *Method) hasColumnsPerRow(ratio int) bool {
	columns := []float64{float64(len(m.problem.Cost))}
	m.layout.Sum(columns)
	return columns[0] >= float64(ratio*len(m.problem.RowLower))
}

func (m *Method) allocate(arena *memory.Arena, skip bool) (err error) {
	defer memory.Recover(&err)
	vectors := func(n int, all ...*[]float64) {
		for _, v := range all {
			*v = memory.Make[float64](arena, n)
		}
	}
	columns, rows := len(m.problem.Cost), len(m.problem.RowLower)
	for k, v := range []*variables{&m.x, &m.s} {
		n := [...]int{columns, rows}[k]
		vectors(n, &v.weight, &v.centre, &v.free, &v.value, &v.reduced, &v.rate)
		m.w.Touch(v.weight, v.centre, v.free, v.value, v.reduced, v.rate)
		v.inside = memory.Make[bool](arena, n)
	}
	vectors(columns, &m.bestX, &m.face.x.lower, &m.face.x.upper)
	vectors(rows, &m.norm, &m.y, &m.q, &m.ax, &m.gradient, &m.step, &m.system.Shift, &m.bestY, &m.multipliers, &m.face.s.lower, &m.face.s.upper)
	m.w.Touch(m.norm, m.y, m.q, m.ax, m.gradient, m.step)
	m.system.Active, m.system.Theta = memory.Make[int32](arena, columns), m.x.weight
	if skip {
		m.near = newNear(arena, columns, rows)
	}
	m.useProblemBounds()
	return m.w.Err()
}

func (m *Method) useProblemBounds() {
	m.x.box, m.s.box = box{m.problem.Lower, m.problem.Upper}, box{m.problem.RowLower, m.problem.RowUpper}
}

func (b *box) clip(j int, t float64) float64 { return kernel.Clip(t, b.lower[j], b.upper[j]) }

// target returns element j of x̂.
func (m *Method) target(j int) float64 {
	if m.problem.Point == nil {
		return 0
	}
	return m.problem.Point[j]
}

// figures is what a loop over the columns finds: sums, and largest values.
type figures struct{ sum, max [4]float64 }

// eachColumn runs body on ranges of this rank's columns, in parallel.
func (m *Method) eachColumn(body func(lo, hi int)) {
	m.w.Ranges(len(m.x.value), grain, func(_ *task.Worker, lo, hi int) { body(lo, hi) })
}

// overColumns is eachColumn with figures, which it combines over all ranks.
func (m *Method) overColumns(body func(lo, hi int) figures) figures {
	f := m.overOwnColumns(&m.x, body)
	m.layout.Sum(f.sum[:])
	m.layout.Max(f.max[:])
	return f
}

// sumOverColumns is overColumns without the largest values.
func (m *Method) sumOverColumns(body func(lo, hi int) figures) [4]float64 {
	f := m.overOwnColumns(&m.x, body)
	m.layout.Sum(f.sum[:])
	return f.sum
}

// overOwnColumns runs body on ranges of v, and combines the figures of this rank alone.
func (m *Method) overOwnColumns(v *variables, body func(lo, hi int) figures) (total figures) {
	pieces := make([]figures, task.Pieces(len(v.value), grain))
	m.w.Ranges(len(v.value), grain, func(_ *task.Worker, lo, hi int) { pieces[lo/grain] = body(lo, hi) })
	for _, piece := range pieces {
		for k := range piece.sum {
			total.sum[k] += piece.sum[k]
			total.max[k] = max(total.max[k], piece.max[k])
		}
	}
	return total
}

// raise sets *largest to |value| if that is more, or is NaN.
func raise(largest *float64, value float64) {
	if value = math.Abs(value); value > *largest || math.IsNaN(value) {
		*largest = value
	}
}
