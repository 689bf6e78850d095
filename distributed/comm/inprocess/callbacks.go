package inprocess

import (
	"cmp"
	"fmt"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/distributed/comm"
)

func (m member) table() comm.Table {
	config := m.world.config
	t := comm.Table{Rank: m.rank, Size: len(m.calls), MaxCount: config.MaxCount, Allreduce: m.allreduce}
	if !config.AllreduceOnly {
		t.Broadcast, t.Allgatherv, t.Alltoallv = m.broadcast, m.allgatherv, m.alltoallv
		t.ReduceScatter, t.Split, t.Free = m.reduceScatter, m.split, m.free
	}
	if config.Edit != nil {
		config.Edit(&t)
	}
	return t
}

// buffers holds the arguments of a collective that moves values.
type buffers struct {
	send, recv                                       []float64
	sendCounts, sendOffsets, recvCounts, recvOffsets []int32
}

func (g *group) buffers(rank int) *buffers { return g.calls[rank].arguments.(*buffers) }

// exchange joins a collective that moves values, of which this rank sends the given number.
func (m member) exchange(name, shape string, sent int, b *buffers, perform func(g *group) error) error {
	return m.join(&call{name: name, shape: shape, sent: sent, longest: max(len(b.send), len(b.recv)), arguments: b, perform: perform})
}

// combine reduces the send buffers in the order of the ranks. Its min and max compare as
// MPI's do, and so can drop a NaN.
func (g *group) combine(op comm.Op) []float64 {
	g.sums = append(g.sums[:0], g.buffers(0).send...)
	for rank := 1; rank < len(g.calls); rank++ {
		for i, v := range g.buffers(rank).send {
			if op == comm.Sum {
				g.sums[i] += v
			} else if op == comm.Min && v < g.sums[i] || op == comm.Max && v > g.sums[i] {
				g.sums[i] = v
			}
		}
	}
	return g.sums
}

func (m member) allreduce(values []float64, op comm.Op) error {
	shape := fmt.Sprintf("%v of %d values", op, len(values))
	return m.exchange("allreduce", shape, len(values), &buffers{send: values}, func(g *group) error {
		result := g.combine(op)
		for rank := range g.calls {
			copy(g.buffers(rank).send, result)
		}
		return nil
	})
}

func (m member) broadcast(values []float64, root int) error {
	shape, sent := fmt.Sprintf("%d values from %d", len(values), root), 0
	if m.rank == root {
		sent = len(values)
	}
	return m.exchange("broadcast", shape, sent, &buffers{send: values}, func(g *group) error {
		if root < 0 || root >= len(g.calls) {
			return fmt.Errorf("broadcast from rank %d of %d", root, len(g.calls))
		}
		for rank := range g.calls {
			copy(g.buffers(rank).send, g.buffers(root).send)
		}
		return nil
	})
}

func (m member) allgatherv(values []float64, counts, offsets []int32) error {
	shape := fmt.Sprint("counts ", counts)
	b := &buffers{recv: values, recvOffsets: offsets}
	return m.exchange("allgatherv", shape, int(counts[m.rank]), b, func(g *group) error {
		for from, count := range counts {
			source := g.buffers(from)
			for to := range g.calls {
				target := g.buffers(to)
				copy(target.recv[target.recvOffsets[from]:], source.recv[source.recvOffsets[from]:][:count])
			}
		}
		return nil
	})
}

func (m member) alltoallv(send []float64, sendCounts, sendOffsets []int32, recv []float64, recvCounts, recvOffsets []int32) error {
	sent := int(arrays.Sum(sendCounts) - sendCounts[m.rank])
	b := &buffers{send, recv, sendCounts, sendOffsets, recvCounts, recvOffsets}
	return m.exchange("alltoallv", "", sent, b, func(g *group) error {
		for from := range g.calls {
			source := g.buffers(from)
			for to, count := range source.sendCounts {
				target := g.buffers(to)
				if expected := target.recvCounts[from]; expected != count {
					return fmt.Errorf("mismatched collectives: in alltoallv rank %d sends %d values to rank %d, which expects %d",
						g.calls[from].worldRank, count, g.calls[to].worldRank, expected)
				}
				copy(target.recv[target.recvOffsets[from]:], source.send[source.sendOffsets[to]:][:count])
			}
		}
		return nil
	})
}

func (m member) reduceScatter(send, recv []float64, counts []int32) error {
	shape := fmt.Sprint(len(send), " values, counts ", counts)
	return m.exchange("reduce_scatter", shape, len(send), &buffers{send: send, recv: recv}, func(g *group) error {
		sums := g.combine(comm.Sum)
		for rank, count := range counts {
			sums = sums[copy(g.buffers(rank).recv, sums[:count]):]
		}
		return nil
	})
}

// request holds the arguments and the result of a split.
type request struct {
	color, key int
	result     member
}

func (m member) split(color, key int) (comm.Table, error) {
	r := &request{color: color, key: key, result: member{worldRank: m.worldRank}}
	if err := m.join(&call{name: "split", arguments: r, perform: performSplit}); err != nil {
		return comm.Table{}, err
	}
	return r.result.table(), nil
}

func performSplit(g *group) error {
	byColor := map[int][]*request{}
	for _, c := range g.calls {
		r := c.arguments.(*request)
		if r.color < 0 {
			return fmt.Errorf("rank %d passed the color %d to split", c.worldRank, r.color)
		}
		byColor[r.color] = append(byColor[r.color], r)
		g.world.ranks[c.worldRank].Unfreed++
	}
	for _, requests := range byColor {
		slices.SortStableFunc(requests, func(a, b *request) int { return cmp.Compare(a.key, b.key) })
		part := g.world.newGroup(len(requests))
		for rank, r := range requests {
			r.result.group, r.result.rank = part, rank
		}
	}
	return nil
}

func (m member) free() error {
	return m.join(&call{name: "free", perform: func(g *group) error {
		for _, c := range g.calls {
			g.world.ranks[c.worldRank].Unfreed--
		}
		return nil
	}})
}
