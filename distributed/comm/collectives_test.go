package comm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

// everyTable runs body on many rank counts, with and without the optional callbacks and a low count limit.
func everyTable(t *testing.T, body func(c *comm.Comm) error) {
	t.Helper()
	for _, ranks := range []int{1, 2, 3, 4, 6, 7, 64} {
		for _, config := range []inprocess.Config{{}, {AllreduceOnly: true}, {MaxCount: 2*ranks + 3}, {AllreduceOnly: true, MaxCount: ranks * ranks}} {
			config.Ranks = ranks
			if err := inprocess.Run(config, body).Err(); err != nil {
				t.Errorf("%+v: %v", config, err)
			}
		}
	}
}

// payload returns data that a careless transport would change.
func payload(seed, n int) []float64 {
	awkward := []float64{math.Copysign(0, -1), 0, math.Inf(1), math.Inf(-1), math.NaN(), math.MaxFloat64, -5e-324}
	random, values := rand.New(rand.NewPCG(uint64(seed), 1)), make([]float64, n)
	for i := range values {
		if values[i] = random.NormFloat64(); random.IntN(2) == 0 {
			values[i] = awkward[random.IntN(len(awkward))]
		}
	}
	return values
}

func sameBits(got, want []float64) error {
	if len(got) != len(want) {
		return fmt.Errorf("%d values, want %d", len(got), len(want))
	}
	for i := range want {
		if math.Float64bits(got[i]) != math.Float64bits(want[i]) {
			return fmt.Errorf("element %d is %v, want %v", i, got[i], want[i])
		}
	}
	return nil
}

func broadcast(n int) func(c *comm.Comm) error {
	return func(c *comm.Comm) error {
		values := payload(c.Rank(), n)
		c.Broadcast(values, c.Size()/2)
		return sameBits(values, payload(c.Size()/2, n))
	}
}

func concatenate(scale int) func(c *comm.Comm) error {
	return func(c *comm.Comm) error {
		piece := func(rank int) []float64 { return payload(rank, (rank+2)%4*scale) }
		var want []float64
		for r := range c.Size() {
			want = append(want, piece(r)...)
		}
		got, _ := c.Concatenate(piece(c.Rank()))
		return sameBits(got, want)
	}
}

// alltoall gives rank 0 far more to send than the others, so that it alone exceeds a count limit.
func alltoall(scale int) func(c *comm.Comm) error {
	piece := func(from, to int) []float64 {
		if from == 0 {
			return payload(to, 5*scale)
		}
		return payload(100*from+to, (from+2*to)%3*scale)
	}
	return func(c *comm.Comm) error {
		var send, want []float64
		var counts []int
		for r := range c.Size() {
			out := piece(c.Rank(), r)
			send, counts, want = append(send, out...), append(counts, len(out)), append(want, piece(r, c.Rank())...)
		}
		got := make([]float64, len(want))
		c.Alltoallv(send, counts, got, c.ExchangeCounts(counts))
		return sameBits(got, want)
	}
}

func TestBroadcast(t *testing.T)  { everyTable(t, broadcast(150)) }
func TestAllgatherv(t *testing.T) { everyTable(t, concatenate(5)) }
func TestAlltoallv(t *testing.T)  { everyTable(t, alltoall(1)) }

func TestEmptyMessages(t *testing.T) {
	everyTable(t, broadcast(0))
	everyTable(t, concatenate(0))
	everyTable(t, alltoall(0))
}

func TestDerivedCollectivesUseBoundedMessages(t *testing.T) {
	config := inprocess.Config{Ranks: 3, AllreduceOnly: true, Edit: func(table *comm.Table) {
		allreduce := table.Allreduce
		table.Allreduce = func(values []float64, op comm.Op) error {
			if len(values) > comm.WindowSize {
				return fmt.Errorf("a message of %d values", len(values))
			}
			return allreduce(values, op)
		}
	}}
	for _, body := range []func(*comm.Comm) error{broadcast(2*comm.WindowSize + 1), concatenate(comm.WindowSize / 2), alltoall(comm.WindowSize / 7)} {
		if err := inprocess.Run(config, body).Err(); err != nil {
			t.Error(err)
		}
	}
}

func TestReduceScatter(t *testing.T) {
	everyTable(t, func(c *comm.Comm) error {
		var send, want []float64
		var counts []int
		for r := range c.Size() {
			counts = append(counts, (r+3)%5*4)
			for range counts[r] {
				if r == c.Rank() {
					want = append(want, float64(len(send)*c.Size()*(c.Size()+1)/2))
				}
				send = append(send, float64(len(send)*(c.Rank()+1)))
			}
		}
		got := make([]float64, len(want))
		c.ReduceScatter(send, got, counts)
		return sameBits(got, want)
	})
}

func TestReductionsKeepNaN(t *testing.T) {
	everyTable(t, func(c *comm.Comm) error {
		size, inf := float64(c.Size()), math.Inf(1)
		input := []float64{float64(c.Rank() + 1), 2, -inf}
		if c.Rank() == c.Size()-1 {
			input[1] = math.NaN()
		}
		sum, greatest := slices.Repeat(input, 9), slices.Repeat(input, 9)
		c.Sum(sum)
		c.Max(greatest)
		var want []float64
		for _, first := range []float64{size * (size + 1) / 2, size} {
			want = append(want, slices.Repeat([]float64{first, math.NaN(), -inf}, 9)...)
		}
		return sameBits(slices.Concat(sum, greatest), want)
	})
}

func TestSplit(t *testing.T) {
	result := inprocess.Run(inprocess.Config{Ranks: 7}, func(c *comm.Comm) error {
		part := c.Split(c.Rank()%3, c.Size()-c.Rank())
		defer part.Free()
		defer part.Free()
		want := [][]int{{6, 3, 0}, {4, 1}, {5, 2}}[c.Rank()%3]
		if got := part.AllgatherInt(c.Rank()); !slices.Equal(got, want) {
			return fmt.Errorf("members %v, want %v", got, want)
		}
		return nil
	})
	if result.Err() != nil || result.Ranks[0].Unfreed != 0 {
		t.Errorf("error %v, %d not freed", result.Err(), result.Ranks[0].Unfreed)
	}
}

func TestOneRankCostsNothing(t *testing.T) {
	result := inprocess.Run(inprocess.Config{Ranks: 1}, func(c *comm.Comm) error {
		values, counts := []float64{1, 2}, []int{2}
		if n := testing.AllocsPerRun(10, func() {
			c.Sum(values)
			c.Max(values)
			c.Broadcast(values, 0)
			c.Allgatherv(values, counts)
			c.Alltoallv(values, counts, values, counts)
			c.ReduceScatter(values, values, counts)
		}); n != 0 {
			return fmt.Errorf("%v allocations", n)
		}
		return c.Agree(nil)
	})
	if result.Err() != nil || result.Ranks[0].Calls != 0 {
		t.Errorf("error %v after %d callbacks", result.Err(), result.Ranks[0].Calls)
	}
}
