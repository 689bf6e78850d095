package structure

import (
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

// census tells the structure of some pieces from their data. An entry belongs to a set: A, a line of the
// border that most of the pieces touch, or the other lines of the border together. A value that a set has
// equally often in every piece is structure. Any other is data, such as an hour's wind, and the pieces cannot
// be told by its size; nor by its presence, unless the set has equally many entries in every piece. A line of the
// border that has not is data altogether, since among its many values some are equally frequent by chance.
type census struct {
	common [2]map[int32]bool // the first-stage columns, and rows, that most of the pieces touch
	keys   lookup            // the sets, and the pairs of a set and a value, of the first piece
	steady []bool            // by the place of a key
}

// The sets that are not one line.
const (
	ownSet = -1 - iota
	passingSet
)

func setKey(matrix int, set int32) uint64 { return mix(uint64(matrix)<<32 | uint64(uint32(set))) }

func valueKey(set uint64, value float64) uint64 { return square(set + math.Float64bits(value)) }

func newCensus(w *task.Worker, classes []*class) *census {
	s := new(census)
	for side := range s.common {
		type use struct{ pieces, last int }
		uses := map[int32]use{}
		for k, c := range classes {
			for _, line := range c.template.matrices()[2+side].Index {
				if u := uses[line]; u.last <= k {
					uses[line] = use{u.pieces + 1, k + 1}
				}
			}
		}
		s.common[side] = map[int32]bool{}
		for line, u := range uses {
			if 2*u.pieces > len(classes) {
				s.common[side][line] = true
			}
		}
	}
	var keys []uint64
	known := map[uint64]bool{}
	s.each(classes[0].template, func(_, _ int, _ int32, set, value uint64) {
		for _, key := range [...]uint64{set, value} {
			if !known[key|1] {
				known[key|1], keys = true, append(keys, key)
			}
		}
	})
	s.keys.fill(len(keys), func(place int) uint64 { return keys[place] })
	counts := task.Map(w, make([][]int32, len(classes)), func(_ *task.Worker, k int) []int32 {
		count := make([]int32, 1+len(keys)) // the first is for what is unmatched
		s.each(classes[k].template, func(_, _ int, _ int32, set, value uint64) {
			count[1+s.keys.find(set)]++
			count[1+s.keys.find(value)]++
		})
		return count[1:]
	})
	s.steady = make([]bool, len(keys))
	for place := range s.steady {
		s.steady[place] = true
		for _, count := range counts {
			s.steady[place] = s.steady[place] && count[place] == counts[0][place]
		}
	}
	return s
}

// each visits the entries of l's A, T and F, with the number of the matrix, the position in it, the set and its two keys.
func (s *census) each(l *local, visit func(matrix, position int, set int32, setKey, valueKey uint64)) {
	for m, a := range l.matrices() {
		for p := 0; m > 0 && p < len(a.Index); p++ {
			set := int32(ownSet)
			if m > 1 {
				if set = a.Index[p]; !s.common[m-2][set] {
					set = passingSet
				}
			}
			key := setKey(m, set)
			visit(m, p, set, key, valueKey(key, a.Value[p]))
		}
	}
}

func (s *census) isSteady(key uint64) bool {
	place := s.keys.find(key)
	return place >= 0 && s.steady[place]
}

// strip makes skeleton the structure of l, reusing its storage. What is taken out leaves hints.
func (s *census) strip(skeleton, l *local) {
	skeleton.vector, skeleton.q, skeleton.scale = l.vector, l.q, l.scale
	skeleton.hints = resized(skeleton.hints, l.columns()+l.rows())
	clear(skeleton.hints)
	from, to := l.matrices(), skeleton.matrices()
	for _, a := range to[1:] {
		reset(a)
	}
	closeColumns := func(to, from *sparse.Matrix, position int) {
		for len(to.Start) < len(from.Start) && from.Start[len(to.Start)] <= position {
			endColumn(to)
		}
	}
	s.each(l, func(m, p int, set int32, setKey, valueKey uint64) {
		closeColumns(to[m], from[m], p)
		index := set
		if set == ownSet {
			index = from[m].Index[p]
		}
		switch vertex := len(to[m].Start) - 1; {
		case s.isSteady(valueKey) && (set == ownSet || s.isSteady(setKey)):
			push(to[m], index, from[m].Value[p])
		case s.isSteady(setKey):
			push(to[m], index, 0)
		case to[m] == &skeleton.t:
			vertex += l.columns()
			fallthrough
		default:
			skeleton.hints[vertex] = max(skeleton.hints[vertex], setKey)
		}
	})
	for m := 1; m < len(to); m++ {
		closeColumns(to[m], from[m], math.MaxInt)
	}
}
