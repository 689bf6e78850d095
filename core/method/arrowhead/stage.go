package arrowhead

import (
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
)

// stage numbers the first stage as a root does: an interior, and then the indices of C.
type stage struct {
	original []int32 // the first-stage column, or columns + row, of each index
	interior int
	entries  []int // where each index lies in a flat vector
	in, out  []float64
}

func newStage(arena *memory.Arena, original []int32, interior int) stage {
	return stage{original: original, interior: interior,
		in: memory.Make[float64](arena, len(original)), out: memory.Make[float64](arena, len(original))}
}

func (s *stage) order() int { return len(s.original) - s.interior }

func (s *stage) places(touched []int32) []int32 {
	place := make([]int32, len(touched))
	for k, j := range touched {
		index, _ := slices.BinarySearch(s.original[s.interior:], j)
		place[k] = int32(index)
	}
	return place
}

func (s *stage) locate(where span) {
	for _, i := range s.original {
		if int(i) < where.columns {
			s.entries = append(s.entries, where.column+int(i))
		} else {
			s.entries = append(s.entries, where.row+int(i)-where.columns)
		}
	}
}

func (s *stage) pick(v []float64, place []int32, border []float64) {
	entries := s.entries[s.interior:]
	for k, index := range place {
		border[k] = v[entries[index]]
	}
}

// gather copies the first stage's part of the flat vector v to s.in.
func (s *stage) gather(v []float64) []float64 { return arrays.Gather(s.in, v, s.entries) }

// scatter copies s.out to the flat vector v.
func (s *stage) scatter(v []float64) { arrays.Scatter(v, s.out, s.entries) }
