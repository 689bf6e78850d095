package integer

import (
	"math"
	"slices"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// columns numbers the integer columns of all ranks, the first stage's first, and keeps this rank's domain.
// Its methods are collective, and return the same on every rank.
type columns struct {
	domain
	team    reduce.Team
	leading int     // how many are in the first stage
	places  []place // of each on this rank
	step    float64 // of which the objective less its offset is a multiple, or 0

	reduced, magnitude []float64 // scratch of a bound, for each column of this rank
}

// place is where an integer column lies.
type place struct {
	column      int // in this rank's solution; −1 if another rank holds it
	part, index int
}

// box is bounds on all integer columns.
type box struct{ lower, upper []float64 }

func (b box) fixed(k int) bool { return b.lower[k] == b.upper[k] }

// free returns how many columns are not fixed.
func (b box) free() (count int) {
	for k := range b.lower {
		if !b.fixed(k) {
			count++
		}
	}
	return count
}

func newColumns(v Solver, p *model.Problem) (*columns, error) {
	c := &columns{team: reduce.Team{Reducer: v.Ranks, Rank: v.Rank}}
	if reduce.Any(v.Ranks, p.Linked()) && v.Ranks.Size() > 1 {
		c.firstRow = p.First.Rows()
	}
	var own []place
	err := reduce.Try(v.Ranks, func() error {
		flat, err := p.Flatten(v.Worker, v.Arena)
		if err != nil {
			return err
		}
		b, n := flat.First, flat.First.Columns()
		c.flat, c.tolerance = b, max(v.Tolerance, leastSlack)
		c.lower, c.upper = append(memory.Make[float64](v.Arena, n)[:0], b.Lower...), append(memory.Make[float64](v.Arena, n)[:0], b.Upper...)
		c.reduced, c.magnitude = memory.Make[float64](v.Arena, n), memory.Make[float64](v.Arena, n)
		v.Arena.Require(bytesPerEntry*int64(b.A.Entries()) + bytesPerLine*int64(n+b.Rows()))
		c.queued = make([]bool, b.Rows())
		for part := range p.Parts {
			for j, integer := range part.Integer {
				if integer {
					own = append(own, place{part.Column + j, part.Scenario, j})
				}
			}
			if part.Scenario == model.FirstStage {
				c.leading = len(own)
			}
		}
		if c.byRow, err = b.A.TransposeUnless(v.Worker.Err); err != nil {
			return err
		}
		return v.Arena.Hold([]any{c.byRow, c.queued}, nil, v.Worker)
	})
	if err != nil {
		return nil, err
	}
	before, total := c.team.Place(len(own) - c.leading)
	if err := v.Ranks.Agree(v.Arena.Check(bytesPerInteger * int64(c.leading+total))); err != nil {
		return nil, err
	}
	c.places = arrays.Fill(make([]place, c.leading+total), place{column: -1})
	copy(c.places, own[:c.leading])
	copy(c.places[c.leading+before:], own[c.leading:])
	return c, c.findStep(v.Arena)
}

func (c *columns) count() int { return len(c.places) }

// findStep looks for a common divisor of the costs, if only integer columns have any.
func (c *columns) findStep(arena *memory.Arena) error {
	divisor := func(a, b float64) float64 {
		for b != 0 {
			a, b = b, math.Mod(a, b)
		}
		return a
	}
	own, whole := 0.0, c.flat.Q.Entries() == 0
	for j, cost := range c.flat.Cost {
		if whole = whole && (cost == 0 || c.flat.IsInteger(j)); whole {
			own = divisor(math.Abs(cost), own)
		}
	}
	if reduce.Any(c.team, !whole) {
		return nil
	}
	all, err := c.team.Join(arena, []float64{own})
	for _, theirs := range all {
		c.step = divisor(theirs, c.step)
	}
	return err
}

// start makes the domain that of the root, and reports whether it may hold a solution.
func (c *columns) start() bool {
	feasible := true
	for _, p := range c.places {
		if j := p.column; j >= 0 {
			c.lower[j], c.upper[j] = math.Ceil(c.lower[j]-c.tolerance), math.Floor(c.upper[j]+c.tolerance)
			feasible = feasible && c.lower[j] <= c.upper[j]
		}
	}
	for j, lower := range c.lower {
		if upper := c.upper[j]; lower > upper && !c.flat.IsInteger(j) { // the plan judges whether that is too much
			c.lower[j], c.upper[j] = upper, lower
		}
	}
	for i := range c.queued {
		c.enqueue(int32(i))
	}
	feasible = c.propagate(feasible)
	c.trail = c.trail[:0]
	return !reduce.Any(c.team, !feasible)
}

// restrict narrows integer columns, and reports whether the domain may still hold a solution.
func (c *columns) restrict(changes ...interval) bool {
	feasible := true
	for _, change := range changes {
		if j := c.places[change.column].column; j >= 0 {
			feasible = feasible && c.narrow(j, change.lower, change.upper)
		}
	}
	feasible = c.propagate(feasible)
	return !reduce.Any(c.team, !feasible)
}

// try is restrict, but leaves the domain as it was if it fails.
func (c *columns) try(changes ...interval) bool {
	mark := len(c.trail)
	feasible := c.restrict(changes...)
	if !feasible {
		c.undo(mark)
	}
	return feasible
}

// span returns the tightest bounds that any rank knows of the integer columns [from, to), which may be crossed.
func (c *columns) span(from, to int) box {
	n := to - from
	both := arrays.Fill(make([]float64, 2*n), math.Inf(-1))
	for k, p := range c.places[from:to] {
		if p.column >= 0 {
			both[k], both[n+k] = c.lower[p.column], -c.upper[p.column]
		}
	}
	c.team.Max(both)
	arrays.Negate(both[n:])
	for k := range both {
		both[k] += 0 // −0 becomes 0
	}
	return box{both[:n:n], both[n:]}
}

// box returns the bounds of all integer columns, and whether none are crossed.
func (c *columns) box() (box, bool) {
	b := c.span(0, c.count())
	for k, lower := range b.lower {
		if lower > b.upper[k] {
			return b, false
		}
	}
	return b, true
}

// gather returns the integer columns' elements of a vector that has one for each of this rank's columns.
func (c *columns) gather(v []float64) []float64 {
	all := make([]float64, c.count())
	for k, p := range c.places {
		if p.column >= 0 && (k >= c.leading || c.team.Leads()) {
			all[k] = v[p.column]
		}
	}
	c.team.Sum(all)
	return all
}

// edits returns those that give this rank's problem the bounds of b, where it had those of old. An empty old has none.
func (c *columns) edits(b, old box) (edits []model.Edit) {
	for k, p := range c.places {
		if p.column >= 0 && (old.lower == nil || b.lower[k] != old.lower[k] || b.upper[k] != old.upper[k]) {
			edits = append(edits,
				model.Edit{Part: p.part, Change: model.Change{Field: model.Lower, Index: int32(p.index), Value: b.lower[k]}},
				model.Edit{Part: p.part, Change: model.Change{Field: model.Upper, Index: int32(p.index), Value: b.upper[k]}})
		}
	}
	return slices.Clip(edits)
}
