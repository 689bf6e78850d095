package scatter

import (
	"cantle/core/machine/arrays"
	"cantle/distributed/comm"
)

// EveryRank is the root of a gather that reaches all ranks.
const EveryRank = -1

// Spread says how a vector lies over the ranks: a head that all hold, and then each rank's own elements.
type Spread struct {
	comm   *comm.Comm
	head   int
	counts []int
}

// NewSpread takes the length of this rank's vector, with the head. It is collective.
func NewSpread(c *comm.Comm, head, length int) Spread {
	return Spread{c, head, c.AllgatherInt(length - head)}
}

// Start returns where a rank's own elements lie in the whole vector.
func (s Spread) Start(rank int) int { return s.head + arrays.Sum(s.counts[:rank]) }

// Length returns that of the whole vector, and Own that of this rank's.
func (s Spread) Length() int { return s.Start(len(s.counts)) }
func (s Spread) Own() int    { return s.head + s.counts[s.comm.Rank()] }

// Gather joins the ranks' vectors in whole, which only those that receive need to have. It is collective.
func (s Spread) Gather(own, whole []float64, root int) {
	c, rank := s.comm, s.comm.Rank()
	if root == EveryRank {
		copy(whole, own[:s.head])
		copy(whole[s.Start(rank):], own[s.head:])
		c.Allgatherv(whole[s.head:], s.counts)
		return
	}
	sent, received := make([]int, c.Size()), make([]int, c.Size())
	sent[root] = s.counts[rank]
	if rank == root {
		whole, received = whole[copy(whole, own[:s.head]):s.Length()], s.counts
	}
	c.Alltoallv(own[s.head:], sent, whole, received)
}

// scatter is the inverse of Gather, into a new vector, from rank 0 or from EveryRank's own copy.
func (s Spread) scatter(whole []float64, root int) []float64 {
	c, own := s.comm, make([]float64, s.Own())
	if copy(own[:s.head], whole); root == EveryRank {
		copy(own[s.head:], whole[min(s.Start(c.Rank()), len(whole)):])
		return own
	}
	sent, received := make([]int, c.Size()), make([]int, c.Size())
	if received[0] = s.counts[c.Rank()]; c.Leads() {
		whole, sent = whole[s.head:], s.counts
	}
	c.Broadcast(own[:s.head], 0)
	c.Alltoallv(whole, sent, own[s.head:], received)
	return own
}
