package newton

import (
	"math"

	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// near is the columns that can move while q stays within a radius of where they were chosen. Since
// |θⱼaⱼᵀd| ≤ θⱼ‖aⱼ‖₁‖d‖∞, the others are sure to stay on their bounds, and Newton steps skip them.
type near struct {
	variables // copies, side by side
	inUse     bool
	list      []int32
	radius    float64
	drift     []float64 // how far q has moved without the far columns' unclipped values
	farMoved  float64   // this rank's far columns' part in the squared distance from the centre

	lengths  []float64 // ‖aⱼ‖₁
	measured bool
}

func newNear(arena *memory.Arena, columns, rows int) *near {
	n := &near{list: memory.Make[int32](arena, columns), drift: memory.Make[float64](arena, rows), lengths: memory.Make[float64](arena, columns)}
	n.eachVector(&variables{}, func(own *[]float64, _ []float64) { *own = memory.Make[float64](arena, columns/nearShare) })
	n.inside = memory.Make[bool](arena, columns/nearShare)
	return n
}

// eachVector pairs the vectors that a Newton step uses with those of all.
func (n *near) eachVector(all *variables, visit func(own *[]float64, whole []float64)) {
	visit(&n.lower, all.lower)
	visit(&n.upper, all.upper)
	visit(&n.weight, all.weight)
	visit(&n.centre, all.centre)
	visit(&n.free, all.free)
	visit(&n.value, all.value)
	visit(&n.rate, all.rate)
}

func (m *Method) skipping() bool { return m.near != nil && m.near.inUse }

// moving returns the columns that the Newton steps look at.
func (m *Method) moving() *variables {
	if m.skipping() {
		return &m.near.variables
	}
	return &m.x
}

func (m *Method) isFar(j int) bool {
	x := &m.x
	lower, upper, slack := x.lower[j], x.upper[j], m.near.radius*x.weight[j]*m.near.lengths[j]
	return x.free[j]+slack < lower || x.free[j]-slack > upper || lower == upper
}

// skipFar starts to skip columns, if the Newton step leaves few enough near on every rank.
func (m *Method) skipFar() {
	n, columns := m.near, len(m.x.value)
	if n == nil || n.inUse {
		return
	}
	if !n.measured {
		m.layout.ColumnLengths(m.w, n.lengths)
		n.measured = true
	}
	n.radius = reach * kernel.Largest(m.step)
	sampled := 0
	for j := 0; j < columns; j += sampleStride {
		if !m.isFar(j) {
			sampled++
		}
	}
	tooMany := []float64{1}
	if (sampled-1)*sampleStride <= columns/nearShare && m.listNear() <= columns/nearShare {
		tooMany[0] = 0
	}
	if m.layout.Max(tooMany); tooMany[0] == 0 {
		n.gather(&m.x)
	}
}

func (m *Method) listNear() int {
	n, x := m.near, &m.x
	list, counts := n.list[:len(x.value)], make([]int, task.Pieces(len(x.value), grain))
	n.farMoved = m.overOwnColumns(x, func(lo, hi int) (f figures) {
		own := list[lo:lo]
		for j := lo; j < hi; j++ {
			if !m.isFar(j) {
				own = append(own, int32(j))
			} else if d := x.value[j] - x.centre[j]; d != 0 {
				f.sum[0] += d * d / x.weight[j]
			}
		}
		counts[lo/grain] = len(own)
		return f
	}).sum[0]
	n.list = list[:0]
	for k, count := range counts {
		n.list = append(n.list, list[k*grain:][:count]...)
	}
	return len(n.list)
}

func (n *near) gather(all *variables) {
	n.eachVector(all, func(own *[]float64, whole []float64) { *own = arrays.Gather((*own)[:len(n.list)], whole, n.list) })
	n.inside = arrays.Gather(n.inside[:len(n.list)], all.inside, n.list)
	clear(n.drift)
	n.inUse = true
}

// allows reports whether τ times the step keeps q within the radius.
func (n *near) allows(tau float64, step []float64) bool {
	for i, d := range n.drift {
		if !(math.Abs(d+tau*step[i]) <= n.radius) {
			return false
		}
	}
	return true
}

// follow takes note of a step that the near columns have made, and lists the active ones.
func (n *near) follow(tau float64, step []float64, all *variables, active []int32) []int32 {
	arrays.Axpy(tau, step, n.drift)
	for k, j := range n.list {
		if all.value[j], all.inside[j] = n.value[k], n.inside[k]; n.inside[k] {
			active = append(active, j)
		}
	}
	return active
}

// catchUp ends the skipping, and brings all unclipped values up to date by a full pass.
func (m *Method) catchUp() {
	if !m.skipping() {
		return
	}
	n, x := m.near, &m.x
	m.layout.Transposed(m.w, n.drift, x.rate)
	m.eachColumn(func(lo, hi int) {
		for j := lo; j < hi; j++ {
			x.free[j] += x.weight[j] * x.rate[j]
		}
	})
	arrays.Scatter(x.free, n.free, n.list)
	n.inUse = false
}

// stopSkipping is catchUp for a caller that will set the unclipped values afresh.
func (m *Method) stopSkipping() {
	if m.near != nil {
		m.near.inUse = false
	}
}
