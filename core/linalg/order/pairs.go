package order

import (
	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

// weakDiagonal is log₂ of the size below which a diagonal entry wants a partner, in the
// scaling where no entry exceeds 1. It is about the usual threshold of 0.01 for pivoting.
const weakDiagonal = -7

// Pairs proposes 2×2 pivots for a symmetric indefinite matrix. partner has a's order, and holds
// −1 for a single pivot and in the border. Pairs come from the matching of greatest product,
// and each holds a diagonal entry that is too small to be a pivot. If a has no values, the
// diagonal entries that it lacks are the small ones.
func Pairs(w *task.Worker, a *sparse.Matrix, border int) (partner []int32, err error) {
	if err := checkShape(a, border); err != nil {
		return nil, err
	}
	m := newAssignment(w, a, a.Cols-border)
	if err := m.solve(w); err != nil {
		return nil, err
	}
	partner = filled(a.Cols, none)
	m.splitChains(partner)
	m.pairLeftovers(partner)
	return partner, nil
}

func (m *assignment) weak(j int32) bool { return m.scaledDiagonal(j) < weakDiagonal }

// splitChains follows the matching from column to row. That gives cycles, and in a singular
// matrix also paths, whose neighbouring vertices share a large entry.
func (m *assignment) splitChains(partner []int32) {
	visited := make([]bool, len(m.u))
	var chain []int32
	for _, cycles := range []bool{false, true} {
		for head := range int32(len(m.u)) {
			if visited[head] || !cycles && m.columnOf[head] != none {
				continue
			}
			chain = chain[:0]
			for j := head; j != none && !visited[j]; j = m.rowOf[j] {
				visited[j] = true
				chain = append(chain, j)
			}
			m.splitChain(chain, cycles, partner)
		}
	}
}

// splitChain pairs neighbours. An odd chain leaves out the strongest diagonal that it can.
func (m *assignment) splitChain(chain []int32, cycle bool, partner []int32) {
	n, first := len(chain), 0
	if n%2 == 1 {
		single := 0
		for k, j := range chain {
			if (cycle || k%2 == 0) && m.scaledDiagonal(j) > m.scaledDiagonal(chain[single]) {
				single = k
			}
		}
		first = single + 1
	}
	for k := range n / 2 {
		if i, j := chain[(first+2*k)%n], chain[(first+2*k+1)%n]; m.weak(i) || m.weak(j) {
			partner[i], partner[j] = j, i
		}
	}
}

// pairLeftovers gives each weak single the single neighbour with which it shares the largest
// entry, unless that is weak too.
func (m *assignment) pairLeftovers(partner []int32) {
	for j := range int32(len(m.u)) {
		if partner[j] != none || !m.weak(j) {
			continue
		}
		choice, largest := int32(none), int64(2*costsPerOctave*weakDiagonal)
		for _, e := range m.column(j) {
			size := m.u[e.row] + m.v[e.row] + m.u[j] + m.v[j] - 2*int64(e.cost)
			if e.row != j && partner[e.row] == none && size > largest {
				choice, largest = e.row, size
			}
		}
		if choice != none {
			partner[j], partner[choice] = choice, j
		}
	}
}
