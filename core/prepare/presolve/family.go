package presolve

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/arrays"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// family is a set of classes that the rules see as one, so that they keep one pattern. They
// differ in their numbers, and in what they touch of the first stage.
type family []*class

// families joins small classes of one pattern, where that gives the solver enough scenarios to
// factor together in lanes, which gains more than the reductions that hold in only some of them.
// Every other class is a family of its own.
func families(classes []*class) []family {
	var alike, result []family
	known := map[uint64][]int{}
	for _, c := range classes {
		if len(c.Members) >= kernel.Lanes {
			result = append(result, family{c})
			continue
		}
		hash := c.patternHash()
		if k := slices.IndexFunc(known[hash], func(f int) bool { return c.samePattern(alike[f][0]) }); k >= 0 {
			alike[known[hash][k]] = append(alike[known[hash][k]], c)
		} else {
			known[hash], alike = append(known[hash], len(alike)), append(alike, family{c})
		}
	}
	for _, f := range alike {
		scenarios := 0
		for _, c := range f {
			scenarios += len(c.Members)
		}
		if scenarios >= kernel.LeastInLanes {
			result = append(result, f)
		} else {
			result = slices.AppendSeq(result, slices.Chunk(f, 1))
		}
	}
	return result
}

func (c *class) patternHash() (hash uint64) {
	for _, list := range [...][]int32{c.local.A.Index, c.local.T.Index, c.local.Q.Index, c.left, c.linked} {
		for _, i := range list {
			hash = (hash ^ hash>>32 ^ uint64(i+1)) * golden
		}
	}
	for _, value := range c.settled {
		hash = (hash ^ hash>>32 ^ math.Float64bits(value)) * golden
	}
	return hash
}

// samePattern also compares the entries of removed first-stage columns, since a step holds those.
func (c *class) samePattern(other *class) bool {
	a, b := c.local, other.local
	return a.A.SamePattern(b.A) && a.T.SamePattern(b.T) && a.Q.SamePattern(b.Q) &&
		slices.Equal(c.left, other.left) && slices.Equal(c.linked, other.linked) && slices.Equal(c.settled, other.settled)
}

// common returns a class that stands for all of the family's scenarios.
func (f family) common() *class {
	if len(f) == 1 {
		return f[0]
	}
	all, b := *f[0], *f[0].common
	all.common, all.equations, all.fixed = &b, slices.Clone(all.equations), slices.Clone(all.fixed)
	agreed := func(of func(c *class) []float64) []float64 {
		array := slices.Clone(of(f[0]))
		for _, c := range f[1:] {
			for k, value := range of(c) {
				if value != array[k] {
					array[k] = math.NaN()
				}
			}
		}
		return array
	}
	field := func(name model.Field) []float64 {
		return agreed(func(c *class) []float64 { return c.common.Array(name) })
	}
	b.Cost, b.Lower, b.Upper = field(model.Cost), field(model.Lower), field(model.Upper)
	b.RowLower, b.RowUpper = field(model.RowLower), field(model.RowUpper)
	b.Q, b.A, b.T = b.Q.WithValues(field(model.QValue)), b.A.WithValues(field(model.AValue)), b.T.WithValues(field(model.TValue))
	all.bounds = &values{lower: agreed(func(c *class) []float64 { return c.bounds.lower }),
		upper: agreed(func(c *class) []float64 { return c.bounds.upper })}
	for _, c := range f[1:] {
		intersectFlags(all.equations, c.equations)
		intersectFlags(all.fixed, c.fixed)
	}
	return &all
}

func intersectFlags(flags, others []bool) {
	for k, other := range others {
		flags[k] = flags[k] && other
	}
}

func (d *Reduction) reduceFamily(w *task.Worker, arena *memory.Arena, f family, o *outcome) error {
	all := f.common()
	scratch := arenaFor(arena, all.local).Child()
	defer scratch.Release()
	s := newWorkspace(w, scratch, all.common, d.original.Sign(), newValues(scratch, all.local), all.bounds)
	s.forgiven = d.forgiven
	all.prepare(s)
	if s.run(); s.err != nil {
		return s.err
	}
	o.suspicion = s.suspicion
	shared := s.plan(arenaFor(arena, all.local), all.local, nil, all.left)
	idle := s.removed == 0 && len(s.steps) == 0 && len(d.first.columns) == all.Base.T.Cols
	for _, c := range f {
		own := *shared
		own.original, own.outer = c.local, c.bounds
		if c.plan, c.common = &own, nil; idle && (c.Base.F == nil || len(d.first.rows) == c.Base.F.Rows) {
			c.reduced = c.Base
			continue
		}
		d.setMatrices(arenaFor(arena, c.local), c, len(f) > 1)
		c.replay(s.values, nil)
		c.allocateVectors(arenaFor(arena, c.local))
		o.overflow = !c.setVectors(w, s.values) || o.overflow
	}
	return w.Err()
}

// setMatrices gives a class its own reduced block, from the one that its plan came with.
func (d *Reduction) setMatrices(arena *memory.Arena, c *class, shared bool) {
	matrix := func(f model.Field) *sparse.Matrix {
		a := c.reduced.Matrix(f)
		if !shared || c.positions[f] == nil {
			return a
		}
		a = a.WithValues(slices.Clone(a.Value))
		for k, value := range c.local.Array(f) {
			if position := c.positions[f][k]; position != none {
				a.Value[position] = value
			}
		}
		return a
	}
	moved := make([]int32, c.reduced.T.Entries())
	c.reduced = &model.Block{Q: matrix(model.QValue), A: matrix(model.AValue), T: matrix(model.TValue).Spread(c.places, len(d.first.columns), moved)}
	if local := c.positions[model.TValue]; local != nil {
		c.positions[model.TValue] = arrays.Gather(make([]int32, len(local)), local, c.moved)
		for k, position := range c.positions[model.TValue] {
			if position != none {
				c.positions[model.TValue][k] = moved[position]
			}
		}
	}
	if c.Base.Links() {
		c.reduced.F, c.positions[model.FValue] = submatrix(arena, c.Base.F, c.columns, d.rowNumber, len(d.first.rows))
	}
}
