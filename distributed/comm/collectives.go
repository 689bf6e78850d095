package comm

import (
	"slices"

	"cantle/core/machine/arrays"
)

// Broadcast copies root's values to every rank.
func (c *Comm) Broadcast(values []float64, root int) {
	switch {
	case c.Size() == 1:
	case c.table.Broadcast == nil && c.Rank() == root:
		c.share(values, 0, len(values))
	case c.table.Broadcast == nil:
		c.share(values, 0, 0)
	default:
		for piece := range slices.Chunk(values, c.limit) {
			c.call("broadcast", func() error { return c.table.Broadcast(piece, root) })
		}
	}
}

// Allgatherv completes values on every rank, in place. They are consecutive pieces, of which
// rank r supplies the one of length counts[r].
func (c *Comm) Allgatherv(values []float64, counts []int) {
	if c.Size() == 1 {
		return
	}
	values = values[:arrays.Sum(counts)]
	if c.table.Allgatherv == nil {
		start := arrays.Sum(counts[:c.Rank()])
		c.share(values, start, start+counts[c.Rank()])
		return
	}
	for lo := 0; lo < len(values); lo += c.limit {
		hi := lo + min(c.limit, len(values)-lo)
		l := c.layouts[0].clip(counts, lo, hi)
		c.call("allgatherv", func() error { return c.table.Allgatherv(values[lo:hi], l.counts, l.offsets) })
	}
}

// Concatenate returns every rank's values in the order of the ranks, and how many each gave.
// The result is on the Go heap: large arrays are for Allgatherv.
func (c *Comm) Concatenate(values []float64) (all []float64, counts []int) {
	counts = c.AllgatherInt(len(values))
	all = make([]float64, arrays.Sum(counts))
	copy(all[arrays.Sum(counts[:c.Rank()]):], values)
	c.Allgatherv(all, counts)
	return all, counts
}

// AllgatherInt returns every rank's value, which must be below 2⁵³ in magnitude.
func (c *Comm) AllgatherInt(value int) []int {
	values := make([]float64, c.Size())
	values[c.Rank()] = float64(value)
	c.Sum(values)
	return arrays.Convert(make([]int, len(values)), values)
}

// ReduceScatter sums send across the ranks, and gives rank r the next counts[r] sums in recv.
// It leaves send undefined.
func (c *Comm) ReduceScatter(send, recv []float64, counts []int) {
	send = send[:arrays.Sum(counts)]
	if c.Size() == 1 || c.table.ReduceScatter == nil {
		c.Sum(send)
		copy(recv[:counts[c.Rank()]], send[arrays.Sum(counts[:c.Rank()]):])
		return
	}
	for lo := 0; lo < len(send); lo += c.limit {
		hi := lo + min(c.limit, len(send)-lo)
		l := c.layouts[0].clip(counts, lo, hi)
		mine := l.counts[c.Rank()]
		c.call("reduce_scatter", func() error { return c.table.ReduceScatter(send[lo:hi], recv[:mine], l.counts) })
		recv = recv[mine:]
	}
}

// layout describes the ranks' consecutive pieces of one message, as MPI takes them.
type layout struct{ counts, offsets []int32 }

// clip sets l to the parts that lie in [lo, hi) of consecutive pieces of the given lengths.
func (l *layout) clip(counts []int, lo, hi int) *layout {
	l.counts, l.offsets = l.counts[:0], l.offsets[:0]
	start := 0
	for _, count := range counts {
		from, to := min(max(start, lo), hi), min(max(start+count, lo), hi)
		l.counts, l.offsets = append(l.counts, int32(to-from)), append(l.offsets, int32(from-lo))
		start += count
	}
	return l
}
