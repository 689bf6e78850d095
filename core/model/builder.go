package model

import (
	"fmt"
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
)

// maxScenarios lets a scenario's number be an index of 32 bits.
const maxScenarios = math.MaxInt32

// NewProblem returns a problem without scenarios, whose arrays are copies in arena.
func NewProblem(arena *memory.Arena, first *BlockInput, maximize bool, offset float64) (_ *Problem, err error) {
	defer memory.Recover(&err)
	if first.T != nil {
		return nil, Invalid("the first stage has no T")
	}
	if first.F != nil {
		return nil, errFirstF
	}
	p := &Problem{Maximize: maximize, Offset: offset, First: new(Block)}
	if err := checkOffset(offset); err != nil {
		return nil, err
	}
	if err := first.Convert(arena, new(Block), p.First); err != nil {
		return nil, err
	}
	return p, nil
}

// Builder appends scenarios to a problem. The first scenario of each pattern becomes a base,
// and later ones are stored as their differences from it. A call that fails changes nothing,
// and none disturbs an earlier copy of the Problem struct.
type Builder struct {
	problem *Problem
	arena   *memory.Arena
	bases   map[uint64][]*Block // by patternHash
	marked  map[marking]*Block  // what SetIntegers has made of bases
	store   ChangeStore

	block   Block // scratch
	changes []Change
}

// NewBuilder returns a builder that adds to p, with storage from arena.
func NewBuilder(arena *memory.Arena, p *Problem) *Builder {
	return &Builder{problem: p, arena: arena, store: ChangeStore{Arena: arena}, bases: map[uint64][]*Block{}, marked: map[marking]*Block{}}
}

// AddScenario appends a scenario that is given in full.
func (b *Builder) AddScenario(probability float64, in *BlockInput) (err error) {
	defer b.blame(&err)
	defer memory.Recover(&err)
	if err := b.prepare(probability); err != nil {
		return err
	}
	first := b.problem.First
	if in, err = in.withCopies(b.arena, first); err != nil {
		return err
	}
	if err := in.Convert(nil, first, &b.block); err != nil {
		return err
	}
	if max(b.block.Q.Entries(), b.block.A.Entries(), b.block.T.Entries(), len(b.block.Array(FValue))) > math.MaxInt32 {
		return Invalid("a scenario's matrix may have at most %d entries", math.MaxInt32)
	}
	hash := patternHash(&b.block)
	if k := slices.IndexFunc(b.bases[hash], b.block.samePattern); k >= 0 {
		base := b.bases[hash][k]
		b.append(Scenario{probability, base, b.store.Keep(b.differences(base))})
		return nil
	}
	if err := b.arena.Check(b.block.bytes()); err != nil { // the arena cannot take back half a block
		return err
	}
	base := new(Block)
	if err := in.Convert(b.arena, first, base); err != nil {
		return err
	}
	b.bases[hash] = append(b.bases[hash], base)
	b.append(Scenario{Probability: probability, Base: base})
	return nil
}

// AddVariant appends a copy of scenario like with count changes, of which a later one
// overrides an earlier.
func (b *Builder) AddVariant(probability float64, like, count int, change func(k int) (ChangeInput, error)) (err error) {
	defer b.blame(&err)
	defer memory.Recover(&err)
	if err := b.prepare(probability); err != nil {
		return err
	}
	if like < 0 || like >= len(b.problem.Scenarios) {
		return Invalid("like is %d, but there are %d scenarios", like, len(b.problem.Scenarios))
	}
	s := b.problem.Scenarios[like]
	b.changes = append(b.scratchChanges(len(s.Changes)+count), s.Changes...)
	for k := range count {
		var c Change
		in, err := change(k)
		if err == nil {
			c, err = in.convert(s.Base)
		}
		if err != nil {
			return fmt.Errorf("change %d: %w", k, err)
		}
		b.changes = append(b.changes, c)
	}
	if count > 0 {
		s.Changes = b.store.Keep(lastOfEach(b.changes))
	}
	s.Probability = probability
	b.append(s)
	return nil
}

// blame names the scenario that was being added.
func (b *Builder) blame(err *error) {
	if *err != nil {
		*err = fmt.Errorf("scenario %d: %w", len(b.problem.Scenarios), *err)
	}
}

// prepare checks what every scenario needs, and makes room for one more.
func (b *Builder) prepare(probability float64) error {
	p := b.problem
	if n := len(p.Scenarios); n == maxScenarios {
		return Invalid("a problem may have at most %d scenarios", maxScenarios)
	} else if n == cap(p.Scenarios) {
		if err := b.arena.Check(int64(2*n) * bytesPerScenario); err != nil {
			return err
		}
		p.Scenarios = slices.Grow(p.Scenarios, n+1)
	}
	return checkProbability(probability)
}

func (b *Builder) append(s Scenario) {
	p := b.problem
	if p.ScenarioNames != nil {
		p.ScenarioNames = append(p.ScenarioNames, fmt.Sprint("added", len(p.Scenarios)))
	}
	p.Scenarios = append(p.Scenarios, s)
}

// differences lists, in scratch space, the elements in which the scratch block differs from base.
func (b *Builder) differences(base *Block) []Change {
	changes := b.changes[:0]
	for f := range Fields {
		old := base.Array(f)
		for k, value := range b.block.Array(f) {
			if value == old[k] {
				continue
			}
			if len(changes) == cap(changes) {
				changes = append(b.scratchChanges(2*len(changes)+1), changes...)
			}
			changes = append(changes, Change{f, int32(k), value})
		}
	}
	return changes
}

// scratchChanges returns an empty list with room for n.
func (b *Builder) scratchChanges(n int) []Change {
	if n > cap(b.changes) {
		b.changes = makeChanges(nil, n)
	}
	return b.changes[:0]
}

// bytes returns the size of the block's arrays.
func (b *Block) bytes() int64 {
	total := 8 * (3*b.Columns() + 2*b.Rows())
	for a := range b.matrices {
		total += 8*len(a.Start) + (4+8)*a.Entries()
	}
	return int64(total)
}

func (b *Block) samePattern(other *Block) bool {
	if (b.F == nil) != (other.F == nil) || b.F != nil && !b.F.SamePattern(other.F) {
		return false
	}
	return b.Q.SamePattern(other.Q) && b.A.SamePattern(other.A) && b.T.SamePattern(other.T)
}

// matrices yields Q, A, T, and F if it is there.
func (b *Block) matrices(yield func(*sparse.Matrix) bool) {
	_ = yield(b.Q) && yield(b.A) && yield(b.T) && b.F != nil && yield(b.F)
}

func patternHash(b *Block) (hash uint64) {
	for a := range b.matrices {
		hash = 3*hash + a.PatternHash()
	}
	return hash
}
