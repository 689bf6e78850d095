package comm

import (
	"cmp"
	"fmt"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/reduce"
)

// verifyOptional checks the callbacks that move values. Allreduce is known to work.
func (c *Comm) verifyOptional() error {
	t := &c.table
	for _, callback := range []struct {
		name  string
		given bool
		check func() error
	}{
		{"broadcast", t.Broadcast != nil, func() error { return cmp.Or(c.checkBroadcast(0), c.checkBroadcast(c.Size()-1)) }},
		{"allgatherv", t.Allgatherv != nil, c.checkAllgatherv},
		{"alltoallv", t.Alltoallv != nil, c.checkAlltoallv},
		{"reduce_scatter", t.ReduceScatter != nil, c.checkReduceScatter},
	} {
		everywhere, err := c.givenEverywhere(callback.name, callback.given)
		if everywhere {
			err = c.verdict(callback.check())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// givenEverywhere returns an error for a callback that only some ranks have.
func (c *Comm) givenEverywhere(name string, given bool) (bool, error) {
	count := []float64{reduce.Indicator(given)}
	c.allreduce(count, Sum)
	if n := int(count[0]); n != 0 && n != c.Size() {
		return false, fmt.Errorf("%s is given on %d of the %d ranks, and must be on all or none", name, n, c.Size())
	}
	return given, nil
}

// unevenCounts returns piece lengths that cycle through 2, 0 and 1, starting at the given place.
func (c *Comm) unevenCounts(start int) []int {
	counts := make([]int, c.Size())
	for r := range counts {
		counts[r] = (start + r + 2) % 3
	}
	return counts
}

func samples(rank, lo, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = sample(rank, lo+i)
	}
	return values
}

func (c *Comm) checkBroadcast(root int) error {
	got := guarded(samples(c.Rank(), 0, 3)...)
	c.call("broadcast", func() error { return c.table.Broadcast(got, root) })
	return c.compare(fmt.Sprintf("broadcast (from rank %d)", root), got, samples(root, 0, 3))
}

func (c *Comm) checkAllgatherv() error {
	counts := c.unevenCounts(0)
	var want []float64
	for r, count := range counts {
		want = append(want, samples(r, 0, count)...)
	}
	got, l := guarded(make([]float64, len(want))...), new(layout).clip(counts, 0, len(want))
	copy(got[l.offsets[c.Rank()]:], samples(c.Rank(), 0, counts[c.Rank()]))
	c.call("allgatherv", func() error { return c.table.Allgatherv(got, l.counts, l.offsets) })
	return c.compare("allgatherv", got, want)
}

func (c *Comm) checkAlltoallv() error {
	// The factor 2 makes what a rank sends differ in length from what it receives.
	countsOf := func(rank int) []int { return c.unevenCounts(2 * rank) }
	sendCounts, recvCounts := countsOf(c.Rank()), make([]int, c.Size())
	var want []float64
	for r := range recvCounts {
		theirs := countsOf(r)
		recvCounts[r] = theirs[c.Rank()]
		want = append(want, samples(r, arrays.Sum(theirs[:c.Rank()]), recvCounts[r])...)
	}
	got := guarded(make([]float64, len(want))...)
	c.alltoallv(guarded(samples(c.Rank(), 0, arrays.Sum(sendCounts))...), sendCounts, got, recvCounts)
	return c.compare("alltoallv", got, want)
}

func (c *Comm) checkReduceScatter() error {
	counts := c.unevenCounts(0)
	want := make([]float64, counts[c.Rank()])
	for r := range c.Size() {
		for i, v := range samples(r, arrays.Sum(counts[:c.Rank()]), len(want)) {
			want[i] += v
		}
	}
	send, got := guarded(samples(c.Rank(), 0, arrays.Sum(counts))...), guarded(make([]float64, len(want))...)
	l := new(layout).clip(counts, 0, len(send))
	c.call("reduce_scatter", func() error { return c.table.ReduceScatter(send, got, l.counts) })
	return c.compare("reduce_scatter", got, want)
}

// verifySplit parts the even ranks from the odd, in reverse order, and tests both halves.
func (c *Comm) verifySplit() error {
	if everywhere, err := c.givenEverywhere("split", c.table.Split != nil); !everywhere {
		return err
	}
	var table Table
	c.call("split", func() (err error) {
		table, err = c.table.Split(c.Rank()%2, c.Size()-1-c.Rank())
		return err
	})
	half := c.adopt(table)
	err := c.verdict(c.checkHalfShape(table))
	if err == nil {
		finding := half.verifyAllreduce()
		if finding = cmp.Or(finding, c.checkHalfMembers(half)); finding != nil {
			finding = fmt.Errorf("split is wrong: in its result, %w", finding)
		}
		err = c.verdict(finding)
	}
	if err == nil {
		if err = c.verdict(half.verifyOptional()); err != nil {
			err = fmt.Errorf("split is wrong: in its result, %w", err)
		}
	}
	half.Free()
	return err
}

func (c *Comm) checkHalfShape(table Table) error {
	size, rank := (c.Size()+1-c.Rank()%2)/2, (c.Size()-1-c.Rank())/2
	if table.Size != size || table.Rank != rank {
		return fmt.Errorf("split is wrong: with color = rank mod 2 and key = size − 1 − rank, rank %d became rank %d of %d and should be %d of %d",
			c.Rank(), table.Rank, table.Size, rank, size)
	}
	if table.Allreduce == nil {
		return fmt.Errorf("split is wrong: on rank %d its result has no allreduce", c.Rank())
	}
	return nil
}

func (c *Comm) checkHalfMembers(half *Comm) error {
	colors := guarded(0, 0)
	colors[c.Rank()%2] = 1
	if half.allreduce(colors, Sum); !slices.Contains(colors, 0) {
		return fmt.Errorf("rank %d shares a group with ranks of another color", c.Rank())
	}
	return nil
}
