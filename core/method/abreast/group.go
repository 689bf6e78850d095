package abreast

import (
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/method/lanes"
	"cantle/core/model"
)

type lane = kernel.Lane

// entries is the state of the columns, or of the rows, whose value is Ax.
type entries struct {
	value, step []lane
	pin         []lane // rigid where the bounds are equal, and else zero
	sides       [2]side
	// The system's diagonal, right-hand side and solution.
	diagonal, rhs, solution []lane
}

type side struct {
	kernel.Side
	count [kernel.Lanes]int // of the bounds that are there
}

// Group is eight lanes, each of which is idle or holds a problem. One task at a time may use it.
type Group struct {
	*Pattern
	tolerance     float64
	system        *lanes.Batch
	columns, rows entries
	cost, product []lane // c, and Qx + Aᵀw
	w             []lane
	force, theta  []lane // of the rows; theta ends up inverted

	active []activeSide
	passes kernel.Apart
	lanes  [kernel.Lanes]state
}

// activeSide is a side at which some lane has a bound.
type activeSide struct {
	*kernel.Side
	*entries
	theta, force []lane
}

// state is what a lane knows of its problem beside the vectors.
type state struct {
	Progress
	busy, centred bool
	proximal      float64 // the least ρ, relative to the sizes
	bounds        float64 // their number
	primal, dual  float64 // the sizes of values and of multipliers
}

// Progress describes a lane's iterate.
type Progress struct {
	Iterations      int
	Complementarity float64 // Σ sz
	Objective       float64 // before the last step, without the offset, as stated
	PrimalStep      float64 // the last length
	Guided          bool    // whether it began at a guide's point
	Broken          bool
}

// NewGroup returns idle lanes, for problems that will be judged at the given tolerance.
func (p *Pattern) NewGroup(arena *memory.Arena, tolerance float64) (g *Group, err error) {
	defer memory.Recover(&err)
	g = &Group{Pattern: p, tolerance: tolerance}
	if g.system, err = p.plan.NewGroup(arena); err != nil {
		return nil, err
	}
	allocate := func(e *entries, n int, more ...*[]lane) {
		vectors := append(more, &e.value, &e.pin, &e.diagonal, &e.rhs, &e.solution)
		for k := range e.sides {
			s := &e.sides[k]
			s.Sign, vectors = float64(1-2*k), append(vectors, &s.Bound, &s.Slack, &s.Dual, &s.SlackStep, &s.DualStep)
		}
		space := memory.Make[lane](arena, len(vectors)*n)
		for k, v := range vectors {
			*v = space[k*n:][:n:n]
		}
	}
	allocate(&g.columns, len(p.factors.Column), &g.cost, &g.product)
	allocate(&g.rows, len(p.factors.Row), &g.w, &g.force, &g.theta, &g.rows.step)
	g.columns.step = g.columns.solution
	for l := range g.lanes {
		g.Idle(l)
	}
	return g, nil
}

// Idle empties a lane: every column is fixed at zero, and every row is free.
func (g *Group) Idle(l int) {
	g.lanes[l] = state{proximal: usualProximal, primal: 1, dual: 1}
	for _, e := range [...]*entries{&g.columns, &g.rows} {
		for k := range e.sides {
			s := &e.sides[k]
			s.count[l] = 0
			for i := range s.Slack {
				s.Bound[i][l], s.Slack[i][l], s.Dual[i][l] = 0, 1, 0
			}
		}
	}
	for j := range g.cost {
		g.columns.value[j][l], g.columns.pin[j][l], g.cost[j][l] = 0, rigid, 0
	}
	for i := range g.w {
		g.w[i][l], g.rows.pin[i][l] = 0, 0
	}
	for _, f := range g.varying {
		g.system.Refill(l, f, nil, nil)
	}
}

// Progress returns that of a lane.
func (g *Group) Progress(l int) Progress { return g.lanes[l].Progress }

// Point overwrites s with a lane's iterate, for the block that it was loaded with.
func (g *Group) Point(l int, b *model.Block, s *model.Solution) {
	for i, factor := range g.factors.Row {
		y := -g.w[i][l]
		if y > 0 && math.IsInf(b.RowLower[i], 0) || y < 0 && math.IsInf(b.RowUpper[i], 0) {
			y = 0
		}
		s.Y[i] = g.sign * factor * y
	}
	e, fixed := &g.columns, false
	lower, upper := e.sides[0].Dual, e.sides[1].Dual
	capped := e.sides[1].count[l] > 0
	for j, factor := range g.factors.Column {
		x, z := e.value[j][l]*factor, lower[j][l]
		if capped {
			z -= upper[j][l]
		}
		if x < b.Lower[j] {
			x = b.Lower[j]
		} else if x > b.Upper[j] {
			x = b.Upper[j]
		}
		s.X[j], s.Z[j], fixed = x, g.sign*z/factor, fixed || b.Lower[j] == b.Upper[j]
	}
	if fixed {
		priceFixed(b, s)
	}
}

// priceFixed gives the fixed columns their reduced costs.
func priceFixed(b *model.Block, s *model.Solution) {
	for j, c := range b.Cost {
		if b.Lower[j] == b.Upper[j] {
			s.Z[j] = c - b.A.Dot(j, s.Y) + b.Q.Dot(j, s.X)
		}
	}
	for j, x := range s.X {
		rows, values := b.Q.Column(j)
		for k, i := range rows {
			if int(i) != j && b.Lower[i] == b.Upper[i] {
				s.Z[i] += values[k] * x
			}
		}
	}
}

// Trend overwrites y with the last direction of a lane's multipliers, which tends to a proof if there is no feasible point.
func (g *Group) Trend(l int, y []float64) {
	for i, factor := range g.factors.Row {
		y[i] = -factor * g.rows.solution[i][l]
	}
}
