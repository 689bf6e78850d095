package scatter

import "cantle/core/model"

// start returns where a rank's own elements lie in the whole vector.
func (s spread) start(rank int) int {
	start := s.head
	for _, count := range s.counts[:rank] {
		start += count
	}
	return start
}

func (d *Deal) hasWhole() bool { return !d.fromRoot || d.comm.Leads() }

// Gather returns the whole point or ray of which s is this rank's share. After Send only rank 0 gets
// it, and the others get nil. A vector that is absent stays so. Gather is collective.
func (d *Deal) Gather(s *model.Solution) *model.Solution {
	whole := d.each(s, true, d.gather)
	if !d.hasWhole() {
		return nil
	}
	return whole
}

// Restrict is the inverse of Gather. After Send only rank 0's point counts. It is collective.
func (d *Deal) Restrict(whole *model.Solution) *model.Solution {
	return d.each(whole, d.hasWhole(), d.restrict)
}

// each moves the vectors that some rank has, among the ranks whose s counts.
func (d *Deal) each(s *model.Solution, counts bool, move func(v []float64, over spread) []float64) *model.Solution {
	var present [4]float64
	if s == nil || !counts {
		s = new(model.Solution)
	} else {
		present = [4]float64{1, flag(s.X != nil), flag(s.Y != nil), flag(s.Z != nil)}
	}
	if d.comm.Max(present[:]); present[0] == 0 {
		return nil
	}
	moved := new(model.Solution)
	if present[1] > 0 {
		moved.X = move(s.X, d.columns)
	}
	if present[2] > 0 {
		moved.Y = move(s.Y, d.rows)
	}
	if present[3] > 0 {
		moved.Z = move(s.Z, d.columns)
	}
	return moved
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

func (d *Deal) gather(own []float64, over spread) []float64 {
	c := d.comm
	toRoot := make([]int, c.Size())
	toRoot[0] = over.counts[c.Rank()]
	if !d.hasWhole() {
		c.Alltoallv(own[over.head:], toRoot, nil, make([]int, c.Size()))
		return nil
	}
	whole := make([]float64, over.start(c.Size()))
	if copy(whole, own[:over.head]); d.fromRoot {
		c.Alltoallv(own[over.head:], toRoot, whole[over.head:], over.counts)
	} else {
		copy(whole[over.start(c.Rank()):], own[over.head:])
		c.Allgatherv(whole[over.head:], over.counts)
	}
	return whole
}

func (d *Deal) restrict(whole []float64, over spread) []float64 {
	c := d.comm
	own := make([]float64, over.head+over.counts[c.Rank()])
	if !d.fromRoot {
		copy(own[:over.head], whole)
		copy(own[over.head:], whole[min(over.start(c.Rank()), len(whole)):])
		return own
	}
	var send []float64
	sendCounts, fromRoot := make([]int, c.Size()), make([]int, c.Size())
	if fromRoot[0] = over.counts[c.Rank()]; c.Leads() {
		copy(own[:over.head], whole)
		send, sendCounts = whole[over.head:], over.counts
	}
	c.Broadcast(own[:over.head], 0)
	c.Alltoallv(send, sendCounts, own[over.head:], fromRoot)
	return own
}
