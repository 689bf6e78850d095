package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/order"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
	"cantle/distributed/grid"
	"cantle/distributed/saddle"
)

func queued(duration time.Duration, after ...int) task.Strand {
	return task.Strand{Duration: duration, Queued: true, After: after}
}

func independent(durations ...time.Duration) (strands []task.Strand) {
	for _, d := range durations {
		strands = append(strands, queued(d))
	}
	return strands
}

func TestReplayOfKnownGraphs(t *testing.T) {
	chain := []task.Strand{queued(1), queued(2, 0), queued(3, 1)}
	diamond := []task.Strand{{Duration: 5}, queued(10, 0), queued(20, 0), {Duration: 7, After: []int{1, 2}}}
	// Graham's (1969) graph, whose list schedule is longer on four cores than on three.
	anomaly := append(independent(3, 2, 2, 2), queued(4, 3), queued(4, 3), queued(4, 3), queued(4, 3), queued(9, 0))
	for _, c := range []struct {
		name           string
		strands        []task.Strand
		cores          int
		overhead, want time.Duration
	}{
		{"chain", chain, 8, 0, 6},
		{"chain with overhead", chain, 8, 10, 36},
		{"waves", independent(4, 4, 4, 4, 4), 2, 0, 12},
		{"the longest last", independent(1, 1, 1, 1, 4), 2, 0, 6},
		{"a queue that is the bottleneck", independent(1, 1, 1, 1), 64, 10, 41},
		{"diamond on one core", diamond, 1, 0, 42},
		{"diamond with overhead", diamond, 2, 1, 34},
		{"anomaly on three cores", anomaly, 3, 0, 12},
		{"anomaly on four cores", anomaly, 4, 0, 15},
	} {
		if got := replay(c.strands, c.cores, c.overhead); got != c.want {
			t.Errorf("%s: got %d, want %d", c.name, got, c.want)
		}
	}
}

func TestReplayKeepsTheBoundsOfAGreedySchedule(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		var strands []task.Strand
		var work, span time.Duration
		ends := make([]time.Duration, 60)
		for i := range ends {
			s := queued(time.Duration(rng.IntN(50)))
			for range rng.IntN(min(i+1, 3)) {
				before := rng.IntN(i)
				s.After, ends[i] = append(s.After, before), max(ends[i], ends[before])
			}
			ends[i] += s.Duration
			strands, work, span = append(strands, s), work+s.Duration, max(span, ends[i])
		}
		for _, p := range []time.Duration{1, 2, 7, 60} {
			if got := replay(strands, int(p), 0); got < span || p*got < work || p*got > work+(p-1)*span || p == 60 && got != span {
				t.Fatalf("%d on %d cores, with work %d and span %d", got, p, work, span)
			}
		}
	}
}

func TestInherentParallelismOfAnArrow(t *testing.T) {
	arrow := &order.Tree{Parent: []int32{3, 3, 3, -1}, Counts: []int32{2, 2, 2, 1}}
	if got, want := inherent(arrow), [4]float64{13.0 / 5, 13.0 / 4, 10.0 / 4, 10.0 / 3}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestNetwork(t *testing.T) {
	net := network{latency: 10, bandwidth: 8} // a value takes a second
	for _, c := range []struct {
		name   string
		values int
		want   float64
	}{{"allreduce", 1, 33}, {"allreduce", 800, 1460}, {"reduce_scatter", 800, 730}, {"alltoallv", 5, 75}} {
		if got := net.cost(c.name, 8, c.values); got != c.want {
			t.Errorf("%s of %d values: got %g, want %g", c.name, c.values, got, c.want)
		}
	}
	pair := func(a, b int, busyA, busyB time.Duration) inprocess.Collective {
		return inprocess.Collective{Name: "allgatherv", Ranks: []int{a, b}, Sent: []int{1, 3},
			Busy: []time.Duration{busyA * time.Second, busyB * time.Second}}
	}
	// Each gather takes 12. The first two overlap, and end at 17 and 14.
	if got := net.finish(4, []inprocess.Collective{pair(0, 1, 1, 5), pair(2, 3, 2, 2), pair(0, 2, 1, 7)}); got != 33 {
		t.Errorf("the trace ends at %g, want 33", got)
	}
}

func TestOnlyAnOutlierIsDiscounted(t *testing.T) {
	busy := []time.Duration{90, 5000, 100, 140, 80}
	if discountDelays([]inprocess.Collective{{Busy: busy}}); !slices.Equal(busy, []time.Duration{90, 150, 100, 140, 80}) {
		t.Errorf("got %d", busy)
	}
}

func TestObserveKeepsWhatLiesBetweenTheMarks(t *testing.T) {
	const pause = 2 * time.Millisecond
	for _, ranks := range []int{1, 3} {
		trace, err := observe(ranks, func(c *comm.Comm, mark func()) error {
			c.Sum(make([]float64, 5))
			mark()
			if c.Leads() {
				time.Sleep(pause)
			}
			c.Sum(make([]float64, 7))
			mark()
			c.Sum(make([]float64, 9))
			return nil
		})
		if err != nil || len(trace) != min(ranks, 2) || trace[0].Busy[0] < pause || ranks > 1 && trace[0].Sent[2] != 7 {
			t.Errorf("%d ranks: %v, %v", ranks, trace, err)
		}
	}
}

func TestALoneRankSendsWhatARealOneDoes(t *testing.T) {
	const ranks, columns, rows = 8, 500, 70
	net := network{1e-6, 1e9}
	_, alone, _, err := firstStage(net, ranks, columns, rows)
	if err != nil {
		t.Fatal(err)
	}
	trace, err := observe(ranks, func(c *comm.Comm, mark func()) error {
		arena := memory.NewArena(0)
		defer arena.Release()
		g, _ := grid.New(c, grid.Options{})
		layout, _ := g.Layout(columns+rows, grid.Storage{})
		matrix, _ := saddle.NewMatrix(arena, layout)
		factors, _ := saddle.New(arena, matrix, columns, 0)
		mark()
		defer mark()
		_, err := factors.FactorPerturbed(task.Serial(), dense.Repair{Replacement: 1})
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	var among effort
	for _, c := range trace[:len(trace)-1] {
		if c.Ranks[0] == 0 {
			among.send(net, c.Name, len(c.Ranks), volume(c), c.Sent[0])
		}
	}
	if alone.Calls != among.Calls || alone.Bytes != among.Bytes || math.Abs(alone.Network/among.Network-1) > 0.1 {
		t.Errorf("alone %+v, among the others %+v", alone, among)
	}
}
