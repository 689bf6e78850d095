package comm_test

import (
	"fmt"
	"runtime"
	"testing"

	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

func TestRanksShareCores(t *testing.T) {
	ranks := []struct {
		host                            string
		first, cores, quota, maxThreads int
		want                            comm.Host
	}{
		{"unbound", 0, 6, 6, 6, comm.Host{Ranks: 3, Threads: 2}},
		{"sockets", 0, 64, 64, 64, comm.Host{Ranks: 3, Threads: 64}},
		{"unbound", 0, 6, 6, 6, comm.Host{Ranks: 3, Threads: 2}},
		{"sockets", 64, 64, 64, 64, comm.Host{Ranks: 3, Threads: 32}},
		{"unbound", 0, 6, 6, 6, comm.Host{Ranks: 3, Threads: 2}},
		{"sockets", 64, 64, 64, 5, comm.Host{Ranks: 3, Threads: 5}},
		{"crowded", 3, 1, 1, 1, comm.Host{Ranks: 2, Threads: 1}},
		{"crowded", 3, 1, 1, 1, comm.Host{Ranks: 2, Threads: 1}},
		{"container", 0, 48, 8, 8, comm.Host{Ranks: 2, Threads: 4}},
		{"container", 0, 48, 8, 8, comm.Host{Ranks: 2, Threads: 4}},
	}
	err := inprocess.Run(inprocess.Config{Ranks: len(ranks), AllreduceOnly: true}, func(c *comm.Comm) error {
		r := ranks[c.Rank()]
		cores := make([]int, r.cores)
		for i := range cores {
			cores[i] = r.first + i
		}
		if got := c.ShareHostAs(r.host, cores, r.quota, r.maxThreads); got != r.want {
			return fmt.Errorf("got %+v, want %+v", got, r.want)
		}
		return nil
	}).Err()
	if err != nil {
		t.Error(err)
	}
}

func TestGoroutinesShareThisHost(t *testing.T) {
	t.Setenv("GOMAXPROCS", "")
	everyTable(t, func(c *comm.Comm) error {
		want := comm.Host{Ranks: c.Size(), Threads: max(min(runtime.NumCPU(), runtime.GOMAXPROCS(0))/c.Size(), 1)}
		if got := c.ShareHost(); got != want {
			return fmt.Errorf("got %+v, want %+v", got, want)
		}
		return nil
	})
}
