// Package scatter deals the scenarios of a whole problem to the ranks, and puts their solutions
// together again. Each rank gets the first stage and a run of consecutive scenarios.
package scatter

import (
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/model"
	"cantle/distributed/comm"
)

// Deal is a problem as it lies over the ranks.
type Deal struct {
	own           *model.Problem
	comm          *comm.Comm
	root          int // the rank that has the whole: 0, or EveryRank
	columns, rows Spread
}

// Own returns this rank's share.
func (d *Deal) Own() *model.Problem { return d.own }

// Translate turns edits of the whole into those of this rank's share. After Send only rank 0's count. It is collective.
func (d *Deal) Translate(edits []model.Edit) (own []model.Edit) {
	var message []float64
	for k := 0; d.comm.Leads() && k < len(edits); k++ {
		message = append(message, float64(edits[k].Part), float64(edits[k].Field), float64(edits[k].Index), edits[k].Value)
	}
	message, _ = d.comm.Concatenate(message)
	first := NewSpread(d.comm, 0, len(d.own.Scenarios)).Start(d.comm.Rank())
	for m := range slices.Chunk(message, 4) {
		e := model.Edit{Part: int(m[0]), Change: model.Change{Field: model.Field(m[1]), Index: int32(m[2]), Value: m[3]}}
		if e.Part != model.FirstStage {
			if e.Part -= first; e.Part < 0 || e.Part >= len(d.own.Scenarios) {
				continue
			}
		}
		own = append(own, e)
	}
	return own
}

// Keep deals a problem that every rank has whole. It is collective.
func Keep(arena *memory.Arena, c *comm.Comm, whole *model.Problem) (*Deal, error) {
	return newDeal(arena, c, share(whole, boundaries(whole, c.Size()), c.Rank()), EveryRank)
}

// Send deals rank 0's problem; that of the others is not looked at. Names and block numbers stay on
// rank 0. What a rank receives lives in arena. Send is collective.
func Send(arena *memory.Arena, c *comm.Comm, whole *model.Problem) (*Deal, error) {
	var own *model.Problem
	var cuts []int
	if c.Leads() {
		cuts = boundaries(whole, c.Size())
		own = share(whole, cuts, 0)
	}
	first, err := broadcast(arena, c, func(e *encoder) { e.firstStage(whole) })
	if err != nil {
		return nil, err
	}
	scenarios, err := distribute(arena, c, func(e *encoder, rank int) { e.scenarios(share(whole, cuts, rank)) })
	if err != nil {
		return nil, err
	}
	if err := c.Try(func() (err error) {
		if !c.Leads() {
			own = (&decoder{arena, first}).firstStage()
			own.Scenarios, err = (&decoder{arena, scenarios}).scenarios()
		}
		return err
	}); err != nil {
		return nil, err
	}
	return newDeal(arena, c, own, 0)
}

func newDeal(arena *memory.Arena, c *comm.Comm, own *model.Problem, root int) (*Deal, error) {
	columns, rows := own.Size()
	d := &Deal{own, c, root, NewSpread(c, own.First.Columns(), columns), NewSpread(c, own.First.Rows(), rows)}
	if d.hasWhole() {
		columns, rows = d.columns.Length(), d.rows.Length()
	}
	// Gather and Restrict cannot fail, so the room for a point and a ray is checked now.
	return d, c.Agree(arena.Check(2 * 8 * int64(2*columns+rows)))
}

// boundaries cuts the scenarios into runs of nearly equal size. Rank r's is [cuts[r], cuts[r+1]).
func boundaries(p *model.Problem, ranks int) (cuts []int) {
	size := func(b *model.Block) float64 {
		elements := 1
		for f := range model.Fields {
			elements += len(b.Array(f))
		}
		return float64(elements)
	}
	total, before := 0.0, 0.0
	for i := range p.Scenarios {
		total += size(p.Scenarios[i].Base)
	}
	cuts = make([]int, ranks+1)
	for i := range p.Scenarios {
		own := size(p.Scenarios[i].Base)
		cuts[1+min(int((before+own/2)/total*float64(ranks)), ranks-1)]++ // the rank that has its middle
		before += own
	}
	arrays.Accumulate(cuts)
	return cuts
}

func share(whole *model.Problem, cuts []int, rank int) *model.Problem {
	own, lo, hi := *whole, cuts[rank], cuts[rank+1]
	if own.Scenarios = whole.Scenarios[lo:hi:hi]; whole.ScenarioNames != nil {
		own.ScenarioNames = whole.ScenarioNames[lo:hi:hi]
	}
	return &own
}

// broadcast returns on every rank what rank 0 writes.
func broadcast(arena *memory.Arena, c *comm.Comm, write func(*encoder)) (message []float64, err error) {
	var measure encoder
	if c.Leads() {
		write(&measure)
	}
	length := c.AllgatherInt(measure.length)[0]
	if err := c.Try(func() error {
		if message = memory.Make[float64](arena, length); c.Leads() {
			write(&encoder{buffer: message})
		}
		return nil
	}); err != nil {
		return nil, err
	}
	c.Broadcast(message, 0)
	return message, nil
}

// distribute returns on each rank but 0 what rank 0 writes for it.
func distribute(arena *memory.Arena, c *comm.Comm, write func(e *encoder, rank int)) (message []float64, err error) {
	scratch := arena.Child()
	defer scratch.Release()
	sendCounts, total := make([]int, c.Size()), 0
	for rank := 1; rank < c.Size() && c.Leads(); rank++ {
		var measure encoder
		write(&measure, rank)
		sendCounts[rank], total = measure.length, total+measure.length
	}
	recvCounts := c.ExchangeCounts(sendCounts)
	var all encoder
	if err := c.Try(func() error {
		message, all.buffer = memory.Make[float64](arena, recvCounts[0]), memory.Make[float64](scratch, total)
		for rank := 1; rank < c.Size() && c.Leads(); rank++ {
			write(&all, rank)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	c.Alltoallv(all.buffer, sendCounts, message, recvCounts)
	return message, nil
}
