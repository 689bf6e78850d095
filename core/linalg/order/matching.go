package order

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/task"
)

// costsPerOctave is the resolution of the costs −log₂|aᵢⱼ|. Whole costs make ties exact, and
// ties end searches early; the choice of a pivot does not turn on 4% of its size.
const costsPerOctave = 16

// assignment matches the rows and columns of the pivots' block so that the product of the
// matched entries is greatest, by shortest augmenting paths (Duff and Koster 2001). The duals
// keep cost − u[row] − v[column] non-negative, and zero on the matching.
type assignment struct {
	start    []int
	arcs     []arc // both triangles, with the diagonal first in its column
	u, v     []int64
	rowOf    []int32 // the row matched to each column, or none
	columnOf []int32
	search   pathSearch
}

type arc struct{ row, cost int32 }

// forEachArc visits the nonzero entries among the pivots, until w is stopped. A bare pattern's entries count as 1.
func forEachArc(w *task.Worker, a *sparse.Matrix, pivots int, visit func(i, j int32, size float64)) {
	for j := int32(0); int(j) < pivots && !stoppedAt(w, j); j++ {
		for p := a.Start[j]; p < a.Start[j+1]; p++ {
			size := 1.0
			if a.Value != nil {
				size = min(math.Abs(a.Value[p]), math.MaxFloat64)
			}
			if i := a.Index[p]; size > 0 && i >= j && int(i) < pivots {
				visit(i, j, size)
			}
		}
	}
}

// newAssignment is incomplete if w was stopped.
func newAssignment(w *task.Worker, a *sparse.Matrix, n int) *assignment {
	m := &assignment{start: make([]int, n+1), u: make([]int64, n), v: make([]int64, n),
		rowOf: filled(n, none), columnOf: filled(n, none)}
	forEachArc(w, a, n, func(i, j int32, _ float64) {
		m.start[j+1]++
		if i != j {
			m.start[i+1]++
		}
	})
	arrays.Accumulate(m.start)
	m.arcs = make([]arc, m.start[n])
	next := slices.Clone(m.start)
	forEachArc(w, a, n, func(i, j int32, size float64) {
		cost := int32(math.Floor(-costsPerOctave * math.Log2(size)))
		m.arcs[next[j]] = arc{i, cost}
		if i == j {
			m.arcs[next[j]], m.arcs[m.start[j]] = m.arcs[m.start[j]], m.arcs[next[j]]
		} else {
			m.arcs[next[i]] = arc{j, cost}
			next[i]++
		}
		next[j]++
	})
	return m
}

func (m *assignment) column(j int32) []arc { return m.arcs[m.start[j]:m.start[j+1]] }

// solve matches as many columns as can be matched.
func (m *assignment) solve(w *task.Worker) error {
	for _, step := range [...]func(){m.startDuals, m.matchTightArcs} {
		if err := w.Err(); err != nil {
			return err
		}
		step()
	}
	m.search.reset(len(m.u))
	work := workPerPoll
	for j := range int32(len(m.u)) {
		if work >= workPerPoll {
			if err := w.Err(); err != nil {
				return err
			}
			work = 0
		}
		if m.rowOf[j] == none {
			work += m.augment(j)
		}
	}
	m.restoreFeasibility()
	return nil
}

// startDuals gives each row, and then each column, an arc of zero reduced cost.
func (m *assignment) startDuals() {
	for _, duals := range [][]int64{m.u, m.v} {
		other := slices.Clone(m.u) // zero in the first round
		for j := range duals {
			for k, e := range m.column(int32(j)) {
				if slack := int64(e.cost) - other[e.row]; k == 0 || slack < duals[j] {
					duals[j] = slack
				}
			}
		}
	}
}

// matchTightArcs matches greedily along arcs of zero reduced cost, both ways where it can.
// Short columns have the least choice, and go first.
func (m *assignment) matchTightArcs() {
	lengths := make([]int32, len(m.u))
	for j := range lengths {
		lengths[j] = int32(m.start[j+1] - m.start[j])
	}
	for _, j := range ascending(lengths) {
		for _, e := range m.column(j) {
			if m.rowOf[j] != none {
				break
			}
			if i := e.row; m.matchIfTight(i, j, e.cost) {
				m.matchIfTight(j, i, e.cost)
			}
		}
	}
}

func (m *assignment) matchIfTight(i, j, cost int32) bool {
	if m.columnOf[i] != none || m.rowOf[j] != none || int64(cost) != m.u[i]+m.v[j] {
		return false
	}
	m.rowOf[j], m.columnOf[i] = i, j
	return true
}

// scaledDiagonal returns log₂ of the diagonal entry j under the scaling of the duals; at most 0.
func (m *assignment) scaledDiagonal(j int32) float64 {
	column := m.column(j)
	if len(column) == 0 || column[0].row != j {
		return math.Inf(-1)
	}
	return float64(m.u[j]+m.v[j]-int64(column[0].cost)) / costsPerOctave
}
