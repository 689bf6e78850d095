package comm

import (
	"math"

	"cantle/core/machine/arrays"
)

// Values are moved by a sum to which all ranks but the sender give −0. That is the one number
// with x + (−0) = x for every x, both zeros, the infinities and quiet NaNs included.

// windowSize bounds the scratch space of derived and cut collectives. 1 MiB is long enough
// to hide a call's latency, and stays in cache.
const windowSize = 1 << 17

func fillNeutral(values []float64) { arrays.Fill(values, math.Copysign(0, -1)) }

// share completes values, of which this rank supplies [lo, hi) and the others the rest.
func (c *Comm) share(values []float64, lo, hi int) {
	for start := 0; start < len(values); start += windowSize {
		window := values[start:min(start+windowSize, len(values))]
		fillNeutral(window[:min(max(lo-start, 0), len(window))])
		fillNeutral(window[min(max(hi-start, 0), len(window)):])
		c.allreduce(window, Sum)
	}
}

// alltoallvBySums streams all ranks' send buffers past every rank, after a first stream
// that tells each where its pieces will be.
func (c *Comm) alltoallvBySums(send []float64, sendCounts []int, recv []float64, recvCounts []int) {
	rank, size := c.Rank(), c.Size()
	lengths := c.AllgatherInt(len(send))
	start := arrays.Sum(lengths[:rank])

	sentAt, foundAt := make([]float64, size), make([]float64, size)
	wanted, at := make([][]float64, size), make([]int, size)
	for r, position := 0, start; r < size; r++ {
		sentAt[r] = float64(position)
		position += sendCounts[r]
		wanted[r], at[r] = foundAt[r:r+1], r*size+rank
	}
	c.stream(size*size, sentAt, rank*size, wanted, at)
	c.stream(arrays.Sum(lengths), send, start, pieces(recv, recvCounts), arrays.Convert(make([]int, len(foundAt)), foundAt))
}

// stream passes a sequence of the given length through a window. This rank supplies send at
// position start, and fills each wanted[k] from position at[k].
func (c *Comm) stream(length int, send []float64, start int, wanted [][]float64, at []int) {
	for lo := 0; lo < length; lo += windowSize {
		window := c.buffer(min(windowSize, length-lo))
		fillNeutral(window)
		copyOverlap(window, lo, send, start)
		c.allreduce(window, Sum)
		for k, piece := range wanted {
			copyOverlap(piece, at[k], window, lo)
		}
	}
}

// copyOverlap copies what two stretches of a sequence, at the given positions, have in common.
func copyOverlap(to []float64, toStart int, from []float64, fromStart int) {
	lo, hi := max(toStart, fromStart), min(toStart+len(to), fromStart+len(from))
	if lo < hi {
		copy(to[lo-toStart:hi-toStart], from[lo-fromStart:])
	}
}
