package model

import (
	"fmt"
	"slices"

	"cantle/core/linalg/sparse"
)

// The parts of a problem that are not one scenario. The values are those of the C interface.
const (
	FirstStage    = -1
	AllParts      = -2 // indexed and scaled as the deterministic equivalent
	EveryScenario = -3
)

// revision collects checked changes, so that an update is made whole or not at all.
//
// Blocks and lists of changes are never overwritten, since others may share them. Their new
// versions are on the Go heap, which takes the old ones back however often a problem is updated.
// Of an earlier copy of the Problem struct, only the scenarios' Changes are disturbed.
type revision struct {
	*Builder
	own    map[int][]Change    // by scenario, or FirstStage
	common map[*Block][]Change // for every scenario of a base

	columns, rows []int // the problem's Offsets, for AllParts
}

// revise applies what collect adds to a revision, in about the given number of changes.
func (b *Builder) revise(part, count int, collect func(r *revision) error) error {
	p := b.problem
	if part < EveryScenario || part >= len(p.Scenarios) || part == EveryScenario && len(p.Scenarios) == 0 {
		return Invalid("part is %d, but there are %d scenarios", part, len(p.Scenarios))
	}
	r := &revision{Builder: b, own: map[int][]Change{}, common: map[*Block][]Change{}}
	switch part {
	case AllParts:
		r.columns, r.rows = p.Offsets()
	case EveryScenario:
		for i := range p.Scenarios {
			r.common[p.Scenarios[i].Base] = nil
		}
	}
	const copies = 3 // a list doubles as it grows, and is then merged
	bytes := copies * int64(count) * bytesPerChange
	if err := b.arena.Check(bytes * int64(max(len(r.common), 1))); err != nil {
		return err
	}
	if err := collect(r); err != nil {
		return err
	}
	return r.apply()
}

// Update replaces count elements of a part, of which a later one overrides an earlier.
func (b *Builder) Update(part, count int, change func(k int) (ChangeInput, error)) error {
	return b.revise(part, count, func(r *revision) error {
		bases := r.bases()
		for k := range count {
			in, err := change(k)
			switch {
			case err != nil:
			case part == AllParts:
				err = r.addToWhole(in)
			case part == EveryScenario:
				err = r.addToBases(bases, in)
			default:
				err = r.add(part, in)
			}
			if err != nil {
				return fmt.Errorf("change %d: %w", k, err)
			}
		}
		return nil
	})
}

// bases returns the first scenario of each base that is being revised.
func (r *revision) bases() (firsts []int) {
	if len(r.common) > 0 {
		for _, class := range r.problem.Classes() {
			firsts = append(firsts, class.Members[0])
		}
	}
	return firsts
}

func (p *Problem) base(part int) *Block {
	if part == FirstStage {
		return p.First
	}
	return p.Scenarios[part].Base
}

func inPart(part int, err error) error {
	if err != nil && part != FirstStage {
		return fmt.Errorf("scenario %d: %w", part, err)
	}
	return err
}

func (r *revision) add(part int, in ChangeInput) error {
	c, err := in.convert(r.problem.base(part))
	r.own[part] = append(r.own[part], c)
	return inPart(part, err)
}

func (r *revision) addToBases(firsts []int, in ChangeInput) error {
	for _, i := range firsts {
		base := r.problem.base(i)
		c, err := in.convert(base)
		if err != nil {
			return inPart(i, err)
		}
		r.common[base] = append(r.common[base], c)
	}
	return nil
}

func (r *revision) apply() error {
	p, first := r.problem, r.own[FirstStage]
	bytes := p.First.bytesChanged(first)
	for base, changes := range r.common {
		bytes += base.bytesChanged(changes)
	}
	for i := 0; len(r.common) > 0 && i < len(p.Scenarios); i++ { // applyCommon may copy each
		bytes += bytesPerScenario + bytesPerChange*int64(len(p.Scenarios[i].Changes))
	}
	if err := r.arena.Check(bytes); err != nil {
		return err
	}
	for part, changes := range r.own {
		if part == FirstStage {
			p.First = p.First.with(changes)
			continue
		}
		s := &p.Scenarios[part]
		s.Changes = slices.DeleteFunc(lastOfEach(slices.Concat(s.Changes, changes)),
			func(c Change) bool { return c.Value == s.Base.Array(c.Field)[c.Index] })
	}
	if len(r.common) > 0 {
		r.applyCommon()
	}
	return nil
}

// applyCommon changes the bases themselves, so that what all scenarios share stays shared.
func (r *revision) applyCommon() {
	for base, changes := range r.common {
		r.common[base] = lastOfEach(changes)
	}
	for i := range r.problem.Scenarios {
		s := &r.problem.Scenarios[i]
		common := r.common[s.Base]
		overridden := func(c Change) bool {
			_, found := slices.BinarySearchFunc(common, c, compareElements)
			return found
		}
		if slices.ContainsFunc(s.Changes, overridden) {
			s.Changes = slices.DeleteFunc(slices.Clone(s.Changes), overridden)
		}
	}
	r.replaceBases(func(base *Block) *Block { return base.with(r.common[base]) })
}

// replaceBases gives each scenario the successor of its base, which has the same pattern.
func (b *Builder) replaceBases(successor func(*Block) *Block) {
	next, scenarios := map[*Block]*Block{}, slices.Clone(b.problem.Scenarios)
	for i := range scenarios {
		s := &scenarios[i]
		if next[s.Base] == nil {
			next[s.Base] = successor(s.Base)
		}
		s.Base = next[s.Base]
	}
	for hash, bases := range b.bases {
		for k, base := range bases {
			bases[k] = next[base]
		}
		b.bases[hash] = slices.DeleteFunc(bases, func(base *Block) bool { return base == nil }) // no scenario has it any more
	}
	b.problem.Scenarios = scenarios
}

func touched(changes []Change) (fields [Fields]bool) {
	for _, c := range changes {
		fields[c.Field] = true
	}
	return fields
}

// bytesChanged returns the size of the arrays that with copies.
func (b *Block) bytesChanged(changes []Change) (bytes int64) {
	for f, changed := range touched(changes) {
		if changed {
			bytes += 8 * int64(len(b.Array(Field(f))))
		}
	}
	return bytes
}

// with returns a block that has the changes, and shares b's other arrays and its patterns.
func (b *Block) with(changes []Change) *Block {
	next := *b
	var arrays [Fields][]float64
	for f, changed := range touched(changes) {
		if changed {
			arrays[f] = slices.Clone(b.Array(Field(f)))
			next.setArray(Field(f), arrays[f])
		}
	}
	for _, c := range changes {
		arrays[c.Field][c.Index] = c.Value
	}
	return &next
}

func (b *Block) setArray(f Field, values []float64) {
	if f < QValue {
		*[...]*[]float64{&b.Cost, &b.Lower, &b.Upper, &b.RowLower, &b.RowUpper}[f] = values
		return
	}
	a := *b.Matrix(f)
	a.Value = values
	*[...]**sparse.Matrix{&b.Q, &b.A, &b.T, &b.F}[f-QValue] = &a
}

// SetNames names the columns or the rows of FirstStage or of EveryScenario. It keeps names.
func (b *Builder) SetNames(part int, ofRows bool, names []string) error {
	named := func(block *Block) *Block {
		next := *block
		if ofRows {
			next.RowNames = names
		} else {
			next.ColumnNames = names
		}
		return &next
	}
	if err := b.problem.CheckNames(part, ofRows, len(names)); err != nil {
		return err
	}
	if part == FirstStage {
		b.problem.First = named(b.problem.First)
		return nil
	}
	if err := b.arena.Check(bytesPerScenario * int64(len(b.problem.Scenarios))); err != nil {
		return err
	}
	b.replaceBases(named)
	return nil
}

// CheckNames returns the error that SetNames would give for so many names.
func (p *Problem) CheckNames(part int, ofRows bool, count int) error {
	from, to := FirstStage, FirstStage+1
	if part == EveryScenario && len(p.Scenarios) > 0 {
		from, to = 0, len(p.Scenarios)
	} else if part != FirstStage {
		return Invalid("part is %d; names are for the first stage, or for every scenario if there are any", part)
	}
	for i := from; i < to; i++ {
		want, noun := p.base(i).Columns(), "columns"
		if ofRows {
			want, noun = p.base(i).Rows(), "rows"
		}
		if count != want {
			return inPart(i, Invalid("there are %d names for %d %s", count, want, noun))
		}
	}
	return nil
}
