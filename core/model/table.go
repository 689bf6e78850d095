package model

import (
	"fmt"
	"math"
	"slices"

	"cantle/core/machine/memory"
)

// Table is a caller's variants of one block, which all replace the same elements.
type Table struct {
	Count, Width int                              // of variants, and of elements
	Element      func(k int) (ChangeInput, error) // without its value
	Values       []float64                        // Count rows of Width
}

// locate returns the table's elements in b.
func (t *Table) locate(arena *memory.Arena, b *Block) ([]Change, error) {
	if err := arena.Check(int64(t.Width) * bytesPerChange); err != nil {
		return nil, err
	}
	elements := make([]Change, t.Width)
	for k := range elements {
		in, err := t.Element(k)
		if err == nil {
			elements[k], err = in.convert(b)
		}
		if err != nil {
			return nil, fmt.Errorf("element %d: %w", k, err)
		}
	}
	return elements, nil
}

// Stream checks the table, and returns its variants of like as the scenarios of head. Errors call variant k
// by the noun and the number first + k.
func (t *Table) Stream(arena *memory.Arena, head *Problem, like Scenario, noun string, first int) (*Stream, error) {
	elements, err := t.locate(arena, like.Base)
	if err != nil {
		return nil, err
	}
	for k, value := range t.Values {
		if c := elements[k%t.Width]; !(math.Abs(value) < Infinity) {
			c.Value = c.Field.canonical(value)
			if err := like.Base.validateChange(c); err != nil {
				return nil, fmt.Errorf("%s %d: %w", noun, first+k/t.Width, err)
			}
		}
	}
	// As in lastOfEach, but once for all: a change holds its column of the table, or −1 − its place in like.
	order := slices.Concat(like.Changes, elements)
	for k := range order {
		if order[k].Value = float64(k - len(like.Changes)); k < len(like.Changes) {
			order[k].Value = float64(-1 - k)
		}
	}
	order = lastOfEach(order)
	draw := func(arena *memory.Arena, lo, hi int) (_ *Problem, err error) {
		defer memory.Recover(&err)
		arena.Require(int64(hi-lo) * bytesPerScenario)
		p, store, changes := *head, ChangeStore{Arena: arena}, make([]Change, 0, len(order))
		p.Scenarios = make([]Scenario, hi-lo)
		for i := range p.Scenarios {
			changes = changes[:0]
			for _, c := range order {
				if k := int(c.Value); k < 0 {
					c = like.Changes[-1-k]
				} else {
					c.Value = c.Field.canonical(t.Values[(lo+i)*t.Width+k])
				}
				if c.Value != like.Base.Array(c.Field)[c.Index] {
					changes = append(changes, c)
				}
			}
			p.Scenarios[i] = Scenario{like.Probability, like.Base, store.Keep(changes)}
		}
		return &p, nil
	}
	return &Stream{Problem: head, Count: t.Count, Width: len(order), Draw: draw}, nil
}

// AddVariants appends a copy of scenario like for each row of a table, with one of the probabilities.
func (b *Builder) AddVariants(probabilities []float64, like int, t *Table) error {
	p := b.problem
	held := len(p.Scenarios)
	if like < 0 || like >= held {
		return Invalid("like is %d, but there are %d scenarios", like, held)
	} else if t.Count > maxScenarios-held {
		return Invalid("a problem may have at most %d scenarios", maxScenarios)
	}
	for i, probability := range probabilities {
		if err := checkProbability(probability); err != nil {
			return fmt.Errorf("scenario %d: %w", held+i, err)
		}
	}
	stream, err := t.Stream(b.arena, p, p.Scenarios[like], "scenario", held)
	if err != nil {
		return err
	}
	if err := b.arena.Check(int64(held+t.Count) * 2 * bytesPerScenario); err != nil {
		return err
	}
	space := b.arena.Child()
	drawn, err := stream.Draw(space, 0, t.Count)
	if err != nil {
		space.Release()
		return err
	}
	p.Scenarios = slices.Grow(p.Scenarios, t.Count)
	for i, s := range drawn.Scenarios {
		s.Probability = probabilities[i]
		b.append(s)
	}
	return nil
}
