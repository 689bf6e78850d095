package comm

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"cantle/core/model"
)

// SelfTest calls every callback of the table on known data, even with one rank. The error
// names the first that is wrong and says how; it is model.ErrInvalid. SelfTest is collective.
//
// No rank's sequence of calls depends on an unchecked result, so wrong answers cannot make it
// hang. If allreduce itself is wrong the ranks cannot agree, and their messages may differ.
func (c *Comm) SelfTest() (err error) {
	defer Recover(&err)
	for _, verify := range []func() error{c.verifyAllreduce, c.verifyOptional, c.verifySplit} {
		if finding := verify(); finding != nil {
			return model.Invalid("%v", finding)
		}
	}
	return c.Err()
}

// verdictBytes is the fixed length to which a finding is cut or padded.
const verdictBytes = 50 * bytesPerValue

// verdict returns the finding of the lowest rank that has one. Unlike Agree it uses allreduce
// alone, in calls whose number and length do not depend on what allreduce answers.
func (c *Comm) verdict(finding error) error {
	lowest, text := []float64{float64(c.Size())}, make([]float64, verdictBytes/bytesPerValue)
	if finding != nil {
		lowest[0] = float64(c.Rank())
	}
	c.allreduce(lowest, Min)
	if finding != nil && lowest[0] == float64(c.Rank()) {
		message := []byte(finding.Error())
		packBytes(text, message[:min(len(message), verdictBytes)])
	}
	c.allreduce(text, Sum)
	if lowest[0] == float64(c.Size()) {
		return finding
	}
	return errors.New(string(bytes.TrimRight(unpackBytes(text), "\x00")))
}

// verifyAllreduce relies on this: a rank either has a finding of its own, or has seen every
// operation work and can believe the verdict.
func (c *Comm) verifyAllreduce() error {
	own := cmp.Or(c.checkRanks(), c.checkOp(Sum), c.checkOp(Min), c.checkOp(Max), c.checkSameBits())
	return cmp.Or(own, c.verdict(own))
}

// checkRanks counts the ranks, and sums their numbers, the squares of those, and their sizes.
func (c *Comm) checkRanks() error {
	rank, size := float64(c.Rank()), float64(c.Size())
	sums := guarded(1, rank, rank*rank, size)
	c.allreduce(sums, Sum)
	if sums[0] != size {
		return fmt.Errorf("allreduce or size is wrong: on rank %d the sum of 1 from each rank is %v, but size is %d",
			c.Rank(), sums[0], c.Size())
	}
	if sums[3] != size*size {
		return fmt.Errorf("allreduce or size is wrong: on rank %d the ranks' sizes sum to %v, not %d × %[3]d", c.Rank(), sums[3], c.Size())
	}
	if sums[1] != size*(size-1)/2 || sums[2] != size*(size-1)*(2*size-1)/6 {
		return fmt.Errorf("allreduce or rank is wrong: on rank %d the ranks sum to %v and their squares to %v, which 0 to %d do not",
			c.Rank(), sums[1], sums[2], c.Size()-1)
	}
	return nil
}

func (c *Comm) checkOp(op Op) error {
	input := func(rank int) []float64 {
		values := guarded(sample(rank, 0), -sample(rank, 1), sample((rank+1)%c.Size(), 2), 1, 0)
		if rank == c.Size()-1 {
			values[3], values[4] = math.Inf(1), math.Inf(-1)
		}
		return values
	}
	want := input(0)
	for rank := 1; rank < c.Size(); rank++ {
		for i, v := range input(rank) {
			want[i] = [...]float64{Sum: want[i] + v, Min: min(want[i], v), Max: max(want[i], v)}[op]
		}
	}
	got := input(c.Rank())
	c.allreduce(got, op)
	return c.compare(fmt.Sprintf("allreduce (%v)", op), got, want)
}

// checkSameBits sums numbers whose rounding depends on the order of addition.
func (c *Comm) checkSameBits() error {
	sums := guarded(make([]float64, 32)...)
	for i := range sums {
		sums[i] = math.Sin(float64((c.Rank() + 1) * (i + 1)))
	}
	c.allreduce(sums, Sum)
	least, greatest := guarded(sums...), guarded(sums...)
	c.allreduce(least, Min)
	c.allreduce(greatest, Max)
	for i := range sums {
		if least[i] != greatest[i] {
			return fmt.Errorf("allreduce (sum) is wrong: it must give every rank the same bits, but gave %v and %v; add in one order on all ranks",
				least[i], greatest[i])
		}
	}
	return nil
}

// sample is element i of a rank's test data. Sums of samples are exact in double precision,
// while single precision cannot hold even one.
func sample(rank, i int) float64 { return float64(1000*(rank+1)+i) + 1.0/(1<<16) }

const (
	// guardLength values follow each test buffer, to catch a callback that writes past its end.
	guardLength = 1024
	guardValue  = -7.25
)

func guarded(values ...float64) []float64 {
	return slices.Concat(values, slices.Repeat([]float64{guardValue}, guardLength))[:len(values)]
}

// compare checks a guarded buffer after the named callback.
func (c *Comm) compare(callback string, got, want []float64) error {
	for i, v := range got[:len(got)+guardLength] {
		if i < len(want) && v != want[i] {
			return fmt.Errorf("%s is wrong: on rank %d, element %d of %d is %v and should be %v", callback, c.Rank(), i, len(want), v, want[i])
		}
		if i >= len(want) && v != guardValue {
			return fmt.Errorf("%s is wrong: on rank %d it wrote element %d of a buffer of %d", callback, c.Rank(), i, len(want))
		}
	}
	return nil
}
