package comm

import (
	"slices"

	"cantle/core/machine/arrays"
)

// Alltoallv sends piece r of send to rank r, and receives piece r of recv from it. The pieces
// are consecutive, with the given lengths. ExchangeCounts finds recvCounts where they are unknown.
func (c *Comm) Alltoallv(send []float64, sendCounts []int, recv []float64, recvCounts []int) {
	send, recv = send[:arrays.Sum(sendCounts)], recv[:arrays.Sum(recvCounts)]
	if c.Size() == 1 {
		copy(recv, send)
		return
	}
	if c.table.Alltoallv == nil {
		c.alltoallvBySums(send, sendCounts, recv, recvCounts)
		return
	}
	// No rank can tell from its own counts whether another must cut its message.
	longest := []float64{float64(max(len(send), len(recv))), float64(slices.Max(sendCounts))}
	c.allreduce(longest, Max)
	switch {
	case int(longest[0]) > c.limit:
		c.alltoallvInRounds(send, sendCounts, recv, recvCounts, int(longest[1]))
	case longest[0] > 0:
		c.alltoallv(send, sendCounts, recv, recvCounts)
	}
}

// ExchangeCounts returns how many values each rank will send to this one.
func (c *Comm) ExchangeCounts(sendCounts []int) (recvCounts []int) {
	ones, recv := slices.Repeat([]int{1}, c.Size()), make([]float64, c.Size())
	c.Alltoallv(arrays.Convert(make([]float64, len(sendCounts)), sendCounts), ones, recv, ones)
	return arrays.Convert(make([]int, len(recv)), recv)
}

func (c *Comm) alltoallv(send []float64, sendCounts []int, recv []float64, recvCounts []int) {
	out, in := c.layouts[0].clip(sendCounts, 0, len(send)), c.layouts[1].clip(recvCounts, 0, len(recv))
	c.call("alltoallv", func() error {
		return c.table.Alltoallv(send, out.counts, out.offsets, recv, in.counts, in.offsets)
	})
}

// alltoallvInRounds moves a slice of every piece at a time, through a buffer, because the
// pieces' own offsets do not fit an int.
func (c *Comm) alltoallvInRounds(send []float64, sendCounts []int, recv []float64, recvCounts []int, longestPiece int) {
	step := max(min(c.limit, windowSize)/c.Size(), 1)
	buffer := c.buffer(2 * step * c.Size())
	out, in := buffer[:len(buffer)/2], buffer[len(buffer)/2:]
	outCounts, inCounts := make([]int, c.Size()), make([]int, c.Size())
	sends, recvs := pieces(send, sendCounts), pieces(recv, recvCounts)
	for done := 0; done < longestPiece; done += step {
		sent, received := 0, 0
		for r := range c.Size() {
			outCounts[r], inCounts[r] = min(step, len(sends[r])), min(step, len(recvs[r]))
			sent += copy(out[sent:], sends[r][:outCounts[r]])
			sends[r] = sends[r][outCounts[r]:]
			received += inCounts[r]
		}
		c.alltoallv(out[:sent], outCounts, in[:received], inCounts)
		for r, piece := range pieces(in, inCounts) {
			recvs[r] = recvs[r][copy(recvs[r], piece):]
		}
	}
}

// pieces cuts values into consecutive slices of the given lengths.
func pieces(values []float64, counts []int) [][]float64 {
	result := make([][]float64, len(counts))
	for r, count := range counts {
		result[r], values = values[:count], values[count:]
	}
	return result
}
