package presolve

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// restraint says what may not be done to a column.
type restraint uint8

const (
	// unseen: not all of its entries are known here, so nothing follows from its cost.
	unseen restraint = 1 << iota
	// stays: some entry differs between scenarios, so it cannot even be fixed.
	stays
	// foreign: a scenario sees it, but its bounds belong to the first stage.
	foreign
)

// workspace is one block while the rules run on it. For a class of scenarios, every number
// in which the members differ is NaN. Rules state their conditions so that a NaN fails them,
// and so decide only what holds for all members.
type workspace struct {
	matrix
	*values
	worker *task.Worker

	restraints []restraint
	hints      []hint
	q, qByRow  *sparse.Matrix // the lower triangle, as stated; qByRow is nil if it is empty
	sign       float64
	curved     []int32   // by column: its entries in Q, in columns that are left
	growth     []float64 // by column: the largest multiple of its error in a column that it replaced

	// Made on first use.
	prices                   *prices
	table, hashes            []uint64
	sieve                    []uint8
	candidates, partnerSpace []int32
	scatter                  []float64

	steps    []step
	counts   [rules]int
	searches int // the entries that may still be visited outside the sweeps
	visits   int
	err      error
}

// newWorkspace takes a block in which the elements that vary are NaN, and loads it into v.
func newWorkspace(w *task.Worker, arena *memory.Arena, b *model.Block, sign float64, v, outer *values) *workspace {
	n := b.Columns() + b.T.Cols
	s := &workspace{matrix: newMatrix(w, arena, b.A, b.T), values: v, worker: w,
		restraints: memory.Make[restraint](arena, n), curved: memory.Make[int32](arena, n), growth: memory.Make[float64](arena, n),
		hints: memory.Make[hint](arena, n), q: b.Q, sign: sign}
	s.load(b, nil, sign, outer)
	s.searches = searchesPerEntry * len(s.value)
	for e, value := range s.value {
		if math.IsNaN(value) {
			s.restraints[s.columnOf(int32(e))] |= unseen | stays
		}
	}
	for j := b.Columns(); j < n; j++ {
		s.restraints[j] |= unseen | stays | foreign
	}
	s.countCurvature()
	return s
}

func (s *workspace) countCurvature() {
	if s.q.Entries() == 0 {
		return
	}
	s.qByRow = s.q.Transpose()
	for j := range int32(s.q.Cols) {
		diagonal, others := s.curvature(j)
		if s.curved[j] = int32(len(others)); diagonal != 0 {
			s.curved[j]++
		}
		if math.IsNaN(diagonal) || slices.ContainsFunc(others, func(t term) bool { return math.IsNaN(t.value) }) {
			s.restraints[j] |= unseen | stays
		}
	}
}

// curvature returns column j of the Q to minimise, among the columns that are left.
func (s *workspace) curvature(j int32) (diagonal float64, others []term) {
	for _, half := range [...]*sparse.Matrix{s.qByRow, s.q} {
		indices, entries := half.Column(int(j))
		for p, k := range indices {
			if k == j {
				diagonal = s.sign * entries[p]
			} else if entries[p] != 0 && !s.columns.gone[k] {
				others = append(others, term{k, s.sign * entries[p]})
			}
		}
	}
	return diagonal, others
}

// linear reports whether column j's dual constraint is cⱼ − Σ aᵢⱼyᵢ = zⱼ, with every aᵢⱼ known.
func (s *workspace) linear(j int32) bool { return s.restraints[j] == 0 && s.curved[j] == 0 }

// record applies a step and keeps it.
func (s *workspace) record(t step) {
	t.apply(s.values)
	s.steps = append(roomy(s.steps), t)
}

// roomy doubles a list that is full. Append would add a quarter, and copy each element five times.
func roomy[E any](list []E) []E {
	if len(list) < cap(list) {
		return list
	}
	return slices.Grow(list, len(list)+1)
}

func (s *workspace) removeRow(i int32, why rule) {
	s.remove(&s.rows, i)
	s.counts[why]++
}

func (s *workspace) removeColumn(j int32, why rule) {
	s.remove(&s.columns, j)
	s.counts[why]++
}

// tightenedColumn notes new bounds, which are equal if they came from equal ones.
func (s *workspace) tightenedColumn(j int32, pinched bool) {
	s.columns.pinched[j] = s.columns.pinched[j] || pinched || s.lower[j] == s.upper[j]
	s.columns.moved[j] = true
	s.touchColumn(j)
}

func (s *workspace) tightenedRow(i int32, pinched bool) {
	s.rows.pinched[i] = s.rows.pinched[i] || pinched || s.rowLower[i] == s.rowUpper[i]
	s.rows.moved[i] = true
	s.touchRow(i)
}

// halted reports whether to give up, because of a suspicion or a request to stop.
func (s *workspace) halted() bool {
	if s.visits%pollInterval == 0 && s.err == nil {
		s.err = s.worker.Err()
	}
	s.visits++
	return s.err != nil || s.suspicion != model.Unsolved
}
