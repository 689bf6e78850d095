package ipm

import (
	"slices"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
	"cantle/core/method/kkt"
)

const (
	// chunkSize is the most entries that a pass takes at once; its dozen vectors stay in the cache.
	chunkSize = 1024
	// chunksPerTask keeps the scheduler's share of a pass small, and its streams long.
	chunksPerTask = 8
)

// chunk is a run of columns or of rows, with their data and the state of their bounds. Chunks
// are cut alike in every group of scenarios, and share the data that the groups have in common:
// one copy then stays in the cache.
type chunk struct {
	lo, hi int
	rows   bool
	twin   int // the chunk that is likely to have the same data, if not negative
	kernel.Entries
	cost  []float64       // columns only
	fixed []int32         // fixed columns, counted from lo
	sides []kernel.Bounds // lower, upper, both or none
}

// of returns the chunk's part of a flat vector.
func (c *chunk) of(v []float64) []float64 { return v[c.lo:c.hi] }

// kinds is the number of arrays that chunks may share.
const kinds = 5

func (c *chunk) arrays() [kinds]*[]float64 {
	return [...]*[]float64{&c.Lower, &c.Upper, &c.Weight, &c.Unit, &c.cost}
}

// cutChunks gives the first stage chunks of its own, so that every rank rounds its entries alike.
func (s *Solver) cutChunks(first kkt.Place) {
	columns, rows := s.groupStarts()
	s.cut(columns, 0, first.Column)
	s.cut(nil, first.Column, first.Column+s.problem.First.Columns())
	s.cut(nil, first.Column+s.problem.First.Columns(), s.layout.Columns)
	s.cut(rows, s.layout.Columns, first.Row)
	s.cut(nil, first.Row, first.Row+s.problem.First.Rows())
	s.cut(nil, first.Row+s.problem.First.Rows(), s.layout.Size)
	s.tallies = make([]tally, task.Pieces(len(s.chunks), chunksPerTask))
}

func (s *Solver) fillChunks(data *flatData) {
	s.each(func(_ *task.Worker, c *chunk) {
		c.Entries = kernel.Entries{Lower: c.of(data.Lower), Upper: c.of(data.Upper), Weight: c.of(data.Weight), Unit: c.of(data.Unit)}
		if !c.rows {
			c.cost = c.of(data.cost)
		}
		c.findBounds()
	})
	if s.w.Err() == nil {
		s.keepData()
	}
	if s.w.Err() == nil {
		s.allocateSides()
	}
}

// chunkArray returns room for n values of the chunks.
func (s *Solver) chunkArray(n int) []float64 {
	return s.space.chunkArray(n, s.layout.Size+kernel.Lanes*len(s.chunks))
}

// groupStarts returns where the columns and the rows of each group of interleaved scenarios begin.
func (s *Solver) groupStarts() (columns, rows []int) {
	for k := 0; k < len(s.layout.Places); k++ {
		if place := s.layout.Places[k]; place.Stride > 1 {
			columns, rows = append(columns, place.Column), append(rows, place.Row)
			k += int(place.Stride) - 1
		}
	}
	return columns, rows
}

// cut appends the chunks of the entries [from, to): each is some whole groups, or a piece of one.
func (s *Solver) cut(starts []int, from, to int) {
	period := 1
	for from < to {
		for len(starts) > 0 && starts[0] <= from {
			starts = starts[1:]
		}
		end := to
		if len(starts) > 0 {
			fitting, _ := slices.BinarySearch(starts, from+chunkSize+1)
			end = min(starts[max(fitting-1, 0)], to)
		}
		before := len(s.chunks)
		for ; from < end; from = min(from+chunkSize, end) {
			s.chunks = append(s.chunks, chunk{lo: from, hi: min(from+chunkSize, end), rows: from >= s.layout.Columns, twin: len(s.chunks) - period})
		}
		period = len(s.chunks) - before
	}
}

// findBounds lists the fixed columns, and the sides on which some entry has a bound.
func (c *chunk) findBounds() {
	var below, above bool
	c.fixed, c.sides = c.fixed[:0], c.sides[:0]
	for k, lower := range c.Lower {
		if upper := c.Upper[k]; lower != upper {
			below, above = below || kernel.Finite(lower), above || kernel.Finite(upper)
		} else if !c.rows {
			c.fixed = append(c.fixed, int32(k))
		}
	}
	if below {
		c.sides = append(c.sides, kernel.Bounds{Sign: 1})
	}
	if above {
		c.sides = append(c.sides, kernel.Bounds{Sign: -1})
	}
}

// keepData moves the chunks' data out of the flat vectors, but for what an earlier chunk has too.
func (s *Solver) keepData() {
	sources := task.Map(s.w, make([][kinds]int, len(s.chunks)), func(_ *task.Worker, k int) (source [kinds]int) {
		for i, array := range s.chunks[k].arrays() {
			source[i] = k
			for _, other := range [...]int{k - 1, s.chunks[k].twin} {
				if other >= 0 && slices.Equal(*array, *s.chunks[other].arrays()[i]) {
					source[i] = other
					break
				}
			}
		}
		return source
	})
	for i := 0; i < kinds && s.w.Err() == nil; i++ {
		own := 0
		for k := range s.chunks {
			if sources[k][i] == k {
				own += kernel.Padded(len(*s.chunks[k].arrays()[i]))
			}
		}
		space := s.chunkArray(own)
		for k := range s.chunks {
			array := s.chunks[k].arrays()[i]
			if source := sources[k][i]; source != k {
				*array = *s.chunks[source].arrays()[i]
				continue
			}
			copy(space, *array)
			*array = take(&space, len(*array))
		}
	}
}

// allocateSides gives the sides their vectors, with s = z = 1 at the bounds. Each vector of a side
// follows that of the chunk before, so that passes read ahead from one into the next.
func (s *Solver) allocateSides() {
	for _, sign := range []float64{1, -1} {
		var sides []*kernel.Bounds
		total := 0
		for k := range s.chunks {
			for i := range s.chunks[k].sides {
				if side := &s.chunks[k].sides[i]; side.Sign == sign {
					if side.Bound = s.chunks[k].Lower; sign < 0 {
						side.Bound = s.chunks[k].Upper
					}
					sides, total = append(sides, side), total+kernel.Padded(len(side.Bound))
				}
			}
		}
		var spaces [4][]float64
		for i := range spaces {
			spaces[i] = s.chunkArray(total)
		}
		for _, side := range sides {
			for i, vector := range [...]*[]float64{&side.Slack, &side.Dual, &side.SlackStep, &side.DualStep} {
				*vector = take(&spaces[i], len(side.Bound))
			}
		}
	}
	s.each(func(_ *task.Worker, c *chunk) {
		for _, side := range c.sides {
			for k, bound := range side.Bound {
				side.Slack[k], side.Dual[k], side.SlackStep[k], side.DualStep[k] = 1, 0, 0, 0
				if kernel.Finite(bound) && c.Lower[k] != c.Upper[k] {
					side.Dual[k] = 1
				}
			}
		}
	})
}

// take returns the first n elements of space, and moves it on to the next cache line.
func take(space *[]float64, n int) []float64 {
	taken := (*space)[:n:n]
	*space = (*space)[kernel.Padded(n):]
	return taken
}
