package main

import (
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"cantle/core/machine/arrays"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

// network gives every rank a link of its own, on which n bytes take latency + n/bandwidth.
type network struct{ latency, bandwidth float64 }

// cost returns the seconds of a collective whose longest buffer has the given number of values.
func (n network) cost(name string, ranks, values int) float64 {
	p := float64(ranks)
	rounds, whole := math.Ceil(math.Log2(p)), 8*float64(values)/n.bandwidth
	halving := rounds*n.latency + whole*(p-1)/p
	switch name {
	case "allreduce", "broadcast": // by a tree, or by a scatter and a gather
		return min(rounds*(n.latency+whole), 2*halving)
	case "alltoallv": // values leaves out the rank's own piece
		return (p-1)*n.latency + whole
	}
	return halving
}

// volume returns the values that cost takes.
func volume(c inprocess.Collective) int {
	if c.Name != "allgatherv" {
		return slices.Max(c.Sent)
	}
	return arrays.Sum(c.Sent)
}

// finish returns the seconds until the last rank ends a trace. A collective starts when all its
// ranks have arrived, and ends for all at once.
func (n network) finish(ranks int, trace []inprocess.Collective) float64 {
	clocks := make([]float64, ranks)
	for _, c := range trace {
		start := 0.0
		for k, rank := range c.Ranks {
			start = max(start, clocks[rank]+c.Busy[k].Seconds())
		}
		for _, rank := range c.Ranks {
			clocks[rank] = start + n.cost(c.Name, len(c.Ranks), volume(c))
		}
	}
	return slices.Max(clocks)
}

// observe runs body on ranks that take turns. It returns the collectives between a first and a
// second call of mark, which is itself collective.
func observe(ranks int, body func(c *comm.Comm, mark func()) error) (trace []inprocess.Collective, err error) {
	runtime.GC()
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // one rank would pay for the garbage of all
	var tracing bool
	keep := func(c inprocess.Collective) {
		if tracing {
			trace = append(trace, c)
		}
	}
	err = inprocess.Run(inprocess.Config{Ranks: ranks, Observe: keep}, func(c *comm.Comm) error {
		var start time.Time
		return body(c, func() {
			if ranks == 1 { // which makes no callbacks
				keep(inprocess.Collective{Name: "allreduce", Ranks: []int{0}, Busy: []time.Duration{time.Since(start)}, Sent: []int{1}})
			}
			c.Sum([]float64{0})
			tracing, start = start.IsZero(), time.Now()
		})
	}).Err()
	return trace, err
}
