package comm

import (
	"errors"
	"fmt"

	"cantle/core/linalg/dense"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Agree returns nil if err is nil on every rank. Otherwise every rank gets the message and the kinds of
// the lowest rank's error, where a numerical breakdown yields to any other, since callers may go on after
// one. The message names that rank, unless all have failed.
func (c *Comm) Agree(err error) error {
	if c.Size() == 1 {
		return err
	}
	own, none := c.Rank(), 2*c.Size() // the least vote wins
	if err == nil {
		own = none
	} else if errors.Is(err, dense.ErrBreakdown) {
		own += c.Size()
	}
	votes := []float64{float64(own), reduce.Indicator(err != nil)} // the second says whether all have failed
	c.allreduce(votes, Min)
	winner := int(votes[0])
	root := winner % c.Size()
	c.requireInStep(float64(winner) == votes[0] && 0 <= winner && winner <= own && (votes[1] == 0 || votes[1] == 1 && err != nil))
	if winner == none {
		return nil
	}
	c.requireInStep(root != c.Rank() || winner == own)
	if c.Rank() == root && votes[1] == 0 {
		err = fmt.Errorf("rank %d: %w", root, err)
	}
	return c.BroadcastError(err, root)
}

// requireInStep unwinds as a failed callback does, unless a result is one that this collective can have.
// Any other was mixed with the values of another call, and going on would pair all later calls wrongly.
func (c *Comm) requireInStep(possible bool) {
	if !possible {
		c.call("allreduce", func() error { return errOutOfStep })
	}
}

var errOutOfStep = errors.New("its result is impossible: the ranks are in different calls, or the callback is wrong")

// BroadcastError gives every rank the message and the kinds of root's error, which is not nil.
func (c *Comm) BroadcastError(err error, root int) error {
	if c.Size() == 1 {
		return err
	}
	var record []byte
	if c.Rank() == root {
		c.requireInStep(err != nil)
		record = encodeError(err, c.family.kinds)
	}
	// The failing rank decodes too: a kind that cannot travel must not set it apart.
	return decodeError(c.BroadcastBytes(record, root), c.family.kinds)
}

// AgreeOn is Agree, which also fails if a claim differs between the ranks. It takes one
// callback when all is well.
func (c *Comm) AgreeOn(err error, claims ...reduce.Claim) error {
	if c.Size() == 1 {
		return err
	}
	bounds := c.buffer(2*len(claims) + 1)
	for i, claim := range claims {
		bounds[2*i], bounds[2*i+1] = -float64(claim.Value), float64(claim.Value)
	}
	failed := &bounds[len(bounds)-1]
	*failed = reduce.Indicator(err != nil)
	if c.allreduce(bounds, Max); *failed != 0 {
		err = c.Agree(err)
		c.requireInStep(err != nil)
		return err
	}
	for i, claim := range claims {
		if least, most := -bounds[2*i], bounds[2*i+1]; least != most && claim.Digest {
			return model.Invalid("%s must be the same on every rank, and is not", claim.Name)
		} else if least != most {
			return model.Invalid("%s must be the same on every rank, but ranges from %.0f to %.0f", claim.Name, least, most)
		}
	}
	return nil
}

// Try is reduce.Try.
func (c *Comm) Try(phase func() error) error { return reduce.Try(c, phase) }

// bytesPerValue is the most whole bytes that a double holds as an integer.
const bytesPerValue = 6

// BroadcastBytes returns root's data, which should be short, on every rank.
func (c *Comm) BroadcastBytes(data []byte, root int) []byte {
	length := []float64{float64(len(data))}
	c.Broadcast(length, root)
	values := make([]float64, task.Pieces(int(length[0]), bytesPerValue))
	if c.Rank() == root {
		packBytes(values, data)
	}
	c.Broadcast(values, root)
	return unpackBytes(values)[:int(length[0])]
}

// packBytes adds data to values, which must be zero.
func packBytes(values []float64, data []byte) {
	for i, b := range data {
		values[i/bytesPerValue] += float64(uint64(b) << (i % bytesPerValue * 8))
	}
}

func unpackBytes(values []float64) []byte {
	data := make([]byte, len(values)*bytesPerValue)
	for i := range data {
		data[i] = byte(uint64(values[i/bytesPerValue]) >> (i % bytesPerValue * 8))
	}
	return data
}
