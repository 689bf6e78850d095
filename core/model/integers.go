package model

import "slices"

// IsInteger reports whether column j must be whole.
func (b *Block) IsInteger(j int) bool { return b.Integer != nil && b.Integer[j] }

// Marks returns integer as a Block holds it: nil if no column is marked.
func Marks(integer []bool) []bool {
	if !slices.Contains(integer, true) {
		return nil
	}
	return integer
}

// HasIntegers reports whether any block held here has an integer column.
func (p *Problem) HasIntegers() bool { return p.First.Integer != nil || p.HasIntegerRecourse() }

// HasIntegerRecourse reports whether any scenario held here has an integer column.
func (p *Problem) HasIntegerRecourse() bool {
	return slices.ContainsFunc(p.Scenarios, func(s Scenario) bool { return s.Base.Integer != nil })
}

// marking is a base and a choice of integer columns, a byte for each.
type marking struct {
	base    *Block
	integer string
}

// SetIntegers says which columns of a part must be whole: those whose mark is not zero. Scenarios that had one base and
// get the same marks have one base again.
func (b *Builder) SetIntegers(part int, marks []byte) error {
	p := b.problem
	from, to := part, part+1
	switch {
	case part == AllParts:
		from, to = FirstStage, len(p.Scenarios)
	case part == EveryScenario:
		from, to = 0, len(p.Scenarios)
	case part < FirstStage || part >= len(p.Scenarios):
		return Invalid("part is %d, but there are %d scenarios", part, len(p.Scenarios))
	}
	total := 0
	for i := from; i < to; i++ {
		if total += p.base(i).Columns(); part != AllParts && len(marks) != p.base(i).Columns() {
			return inPart(i, Invalid("there are %d integer marks for %d columns", len(marks), p.base(i).Columns()))
		}
	}
	if part == AllParts && len(marks) != total {
		return Invalid("there are %d integer marks for %d columns", len(marks), total)
	} else if err := b.arena.Check(3 * int64(len(marks))); err != nil {
		return err
	}
	for i, text := from, string(marks); i < to; i++ {
		own := text[:p.base(i).Columns()]
		if part == AllParts {
			text = text[len(own):]
		}
		if i == FirstStage {
			p.First = p.First.marked(own)
			continue
		}
		key := marking{p.base(i), own}
		if b.marked[key] == nil {
			if len(b.marked) == rememberedMarkings {
				clear(b.marked)
			}
			b.marked[key] = key.base.marked(own)
		}
		p.Scenarios[i].Base = b.marked[key]
	}
	return nil
}

// rememberedMarkings bounds the bases that a builder keeps alive for a problem that is marked again and again.
const rememberedMarkings = 256

func (b *Block) marked(marks string) *Block {
	next, integer := *b, make([]bool, len(marks))
	for j := range integer {
		integer[j] = marks[j] != 0
	}
	if next.Integer = Marks(integer); slices.Equal(next.Integer, b.Integer) {
		return b
	}
	return &next
}
