package comm

import (
	"math"
	"slices"
)

// Sum adds values across the ranks, in place.
func (c *Comm) Sum(values []float64) {
	if c.Size() > 1 {
		c.allreduce(values, Sum)
	}
}

func (c *Comm) allreduce(values []float64, op Op) {
	for piece := range slices.Chunk(values, c.limit) {
		c.call("allreduce", func() error { return c.table.Allreduce(piece, op) })
	}
}

// Max takes the greatest of each value across the ranks, in place. A NaN on any rank gives NaN.
//
// It keeps NaN and −0 from the callback. What MPI makes of them depends on the order of
// the operands, so that a NaN could be lost, or seen by some ranks only, which would then
// branch apart. One more value tells of any NaN.
func (c *Comm) Max(values []float64) {
	if c.Size() == 1 {
		return
	}
	for piece := range slices.Chunk(values, windowSize) {
		n := len(piece)
		message := c.buffer(2*n + 1)
		clear(message)
		numbers, isNaN := message[:n+1], message[n+1:]
		for i, v := range piece {
			if math.IsNaN(v) {
				numbers[n], isNaN[i] = 1, 1
			} else if v != 0 {
				numbers[i] = v
			}
		}
		c.allreduce(numbers, Max)
		copy(piece, numbers)
		if numbers[n] == 0 {
			continue
		}
		c.allreduce(isNaN, Max)
		for i := range piece {
			if isNaN[i] != 0 {
				piece[i] = math.NaN()
			}
		}
	}
}
