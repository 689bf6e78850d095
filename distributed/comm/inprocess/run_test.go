package inprocess

import (
	"strings"
	"testing"

	"cantle/distributed/comm"
)

func TestMisuseIsReported(t *testing.T) {
	for want, body := range map[string]func(c *comm.Comm){
		"rank 0 is in allreduce(sum of 1 values), but rank 1 is in allreduce(sum of 2 values)": func(c *comm.Comm) {
			c.Sum(make([]float64, c.Rank()+1))
		},
		"but rank 1 is in broadcast(1 values from 1)": func(c *comm.Comm) { c.Broadcast([]float64{0}, c.Rank()) },
		"sends 1 values to rank 0, which expects 2": func(c *comm.Comm) {
			c.Alltoallv(make([]float64, 2), []int{1, 1}, make([]float64, 3), []int{1, 2})
		},
		"deadlock: rank 0 is in allreduce(sum of 1 values); rank 1 has returned": func(c *comm.Comm) {
			c.Sum(make([]float64, 1-c.Rank()))
		},
		"deadlock: rank 0 is in allreduce(sum of 1 values); rank 1 is in allreduce": func(c *comm.Comm) {
			[]*comm.Comm{c, c.Split(0, 0)}[c.Rank()].Sum([]float64{0})
		},
		"rank 1 panicked": func(c *comm.Comm) { c.Sum([][]float64{{0}}[c.Rank()]) },
	} {
		err := Run(Config{Ranks: 2}, func(c *comm.Comm) error { body(c); return nil }).Fault
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCallbackAfterFailureIsReported(t *testing.T) {
	retry := func(table *comm.Table) {
		allreduce := table.Allreduce
		table.Allreduce = func(values []float64, op comm.Op) error {
			_ = allreduce(values, op)
			return allreduce(values, op)
		}
	}
	err := Run(Config{Ranks: 2, FailCall: 1, Edit: retry}, func(c *comm.Comm) error { return c.Agree(nil) }).Fault
	if err == nil || !strings.Contains(err.Error(), "rank 0 called allreduce after a failed callback") {
		t.Errorf("got %v", err)
	}
}

func TestTrafficIsCounted(t *testing.T) {
	result := Run(Config{Ranks: 2}, func(c *comm.Comm) error {
		c.Sum(make([]float64, 10))
		c.Broadcast(make([]float64, 100), 1)
		c.Allgatherv(make([]float64, 3), []int{1, 2})
		return nil
	})
	for rank, want := range []Traffic{{3, 8 * 11}, {3, 8 * 112}} {
		if got := result.Ranks[rank]; got.Traffic != want || got.ByCallback["allreduce"] != (Traffic{1, 80}) {
			t.Errorf("rank %d: got %+v, want %+v", rank, got, want)
		}
	}
}
