package abreast

import (
	"math"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Guide is a nearly optimal point of one problem, from which others like it can start.
type Guide struct {
	found         bool
	given, last   state // of its lane, before the first step and after the last
	x, w          []float64
	slacks, duals [2][2][]float64 // of the columns and of the rows, by side
}

// NewGuide returns a guide that knows no point yet, or nil if finding one would take too long for a few problems.
// It unwinds as memory.Make does.
func (p *Pattern) NewGuide(arena *memory.Arena) *Guide {
	if work := p.plan.Work(); work.Flops+work.Streamed > mostScoutedWork {
		return nil
	}
	sizes := [...]int{len(p.factors.Column), len(p.factors.Row)}
	guide := &Guide{x: memory.Make[float64](arena, sizes[0]), w: memory.Make[float64](arena, sizes[1])}
	for part, n := range sizes {
		for k := range guide.slacks[part] {
			guide.slacks[part][k], guide.duals[part][k] = memory.Make[float64](arena, n), memory.Make[float64](arena, n)
		}
	}
	return guide
}

// Scout gives the guide a point of b, or none if the method does not soon find one. The lanes must be idle, and end so.
func (g *Group) Scout(w *task.Worker, b *model.Block, guide *Guide) error {
	defer g.Idle(0)
	g.Load(0, b, nil)
	s := &g.lanes[0]
	for guide.found, guide.given = false, *s; !s.centred || !(s.Complementarity <= scoutedGap*(1+math.Abs(s.Objective))); {
		if err := g.Step(w); err != nil || s.Broken || s.Iterations > mostScoutedIterations {
			return err
		}
	}
	keep := func(own []float64, v []lane) {
		for k := range own {
			own[k] = v[k][0]
		}
	}
	keep(guide.x, g.columns.value)
	keep(guide.w, g.w)
	for part, e := range [...]*entries{&g.columns, &g.rows} {
		for k := range e.sides {
			keep(guide.slacks[part][k], e.sides[k].Slack)
			keep(guide.duals[part][k], e.sides[k].Dual)
		}
	}
	guide.found, guide.last = true, *s
	return nil
}

// suits reports whether there is a point, of a problem whose data has about the sizes of a lane's.
func (guide *Guide) suits(s *state) bool {
	near := func(a, b float64) bool { return max(a/b, b/a) <= mostDisparity }
	return guide != nil && guide.found && near(s.primal, guide.given.primal) && near(s.dual, guide.given.dual)
}

// follow moves a lane that has just been loaded to the guide's point, and lifts each slack and multiplier
// off the boundary, much as Skajaa, Andersen and Ye (2013) do.
func (g *Group) follow(l int, guide *Guide) {
	s := &g.lanes[l]
	for j, x := range guide.x {
		if g.columns.pin[j][l] == 0 {
			g.columns.value[j][l] = x
		}
	}
	for i, w := range guide.w {
		g.w[i][l] = w
	}
	primal, dual := g.lift*s.primal, g.lift*s.dual
	for part, e := range [...]*entries{&g.columns, &g.rows} {
		for k := range e.sides {
			b, slacks := &e.sides[k], guide.slacks[part][k]
			for i := 0; b.count[l] > 0 && i < len(slacks); i++ {
				if z := guide.duals[part][k][i]; z != 0 && b.Dual[i][l] != 0 {
					b.Slack[i][l], b.Dual[i][l] = slacks[i]+primal, z+min(dual, farBound*primal*dual/slacks[i])
				}
				s.Complementarity += b.Slack[i][l] * b.Dual[i][l]
			}
		}
	}
	s.centred, s.Guided, s.primal, s.dual = true, true, guide.last.primal, guide.last.dual
}
