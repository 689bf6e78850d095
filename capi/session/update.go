package session

import (
	"math"

	"cantle/core/model"
)

// Change alters the values or names of a part, and not its sizes. A rank that holds no scenario
// may change every scenario, so that all ranks can run the same code.
func (p *Problem) Change(part int, change func(*model.Builder) error) error {
	if err := p.requireHeld(); err != nil {
		return err
	}
	if part == model.EveryScenario && len(p.data.Scenarios) == 0 {
		return nil
	}
	if err := change(p.builder); err != nil {
		return err
	}
	p.changed()
	return nil
}

// SetNames names the count columns or rows of a part. name is asked only if count is right.
func (p *Problem) SetNames(part int, ofRows bool, count int, name func(k int) string) error {
	return p.Change(part, func(b *model.Builder) error {
		if err := p.data.CheckNames(part, ofRows, count); err != nil {
			return err
		}
		if err := p.storage.arena.Check(int64(count) * bytesPerName); err != nil {
			return err
		}
		names := make([]string, count)
		for k := range names {
			names[k] = name(k)
		}
		return b.SetNames(part, ofRows, names)
	})
}

func (p *Problem) requireFlat(what string) error {
	if err := p.require(); err != nil {
		return err
	}
	if len(p.data.Scenarios) > 0 || p.dealt.ranks > 0 {
		return model.Invalid("a problem with scenarios cannot have %s", what)
	}
	return nil
}

var errBlocksOfShare = model.Invalid("a share of columns or rows cannot have block numbers")

// SetBlocks gives each column its block, or with nil withdraws the structure.
func (p *Problem) SetBlocks(blocks []int64) error {
	if blocks == nil {
		return p.Change(model.AllParts, func(*model.Builder) error { p.data.Blocks = nil; return nil })
	}
	if err := p.requireFlat("block numbers"); err != nil {
		return err
	}
	if p.data.Share != model.Whole {
		return errBlocksOfShare
	}
	if n := p.data.First.Columns(); len(blocks) != n {
		return model.Invalid("there are %d block numbers for %d columns", len(blocks), n)
	}
	if err := p.storage.arena.Check(4 * int64(len(blocks))); err != nil {
		return err
	}
	numbers := make([]int32, len(blocks))
	for j, block := range blocks {
		if block < 0 || block > math.MaxInt32 {
			return model.Invalid("blocks[%d] is %d; it must be 0 for the first stage, or from 1 to %d", j, block, math.MaxInt32)
		}
		numbers[j] = int32(block)
	}
	p.data.Blocks = numbers
	return nil
}

// SetShare declares what this rank holds of a larger problem.
func (p *Problem) SetShare(share model.Share) error {
	if err := p.requireFlat("a share of columns or rows"); err != nil {
		return err
	}
	if share != model.Whole && p.data.Blocks != nil {
		return errBlocksOfShare
	}
	p.data.Share = share
	return nil
}
