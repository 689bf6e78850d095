package abreast

import (
	"errors"
	"math"

	"cantle/core/machine/kernel"
	"cantle/core/machine/task"
	"cantle/core/method/lanes"
)

// Step takes an iteration in every busy lane. A lane that breaks down becomes idle, and its Progress says so.
func (g *Group) Step(w *task.Worker) error {
	var products lane
	for {
		products = g.evaluate(w)
		_, err := g.system.Factor(w, vector(g.columns.diagonal, g.rows.diagonal), pivotRule)
		l, broken := errors.AsType[lanes.BrokenLane](err)
		if err == nil {
			break
		} else if !broken || !g.lanes[l].busy {
			return err
		}
		guided := g.lanes[l].Guided
		g.Idle(int(l))
		g.lanes[l].Broken, g.lanes[l].Guided = true, guided
	}
	g.solve(w)
	target, weight, give := g.predict(&products)
	for _, b := range g.active {
		g.passes.Aim(b.Side, &target, &weight, &give, b.force)
	}
	g.solve(w)
	g.advance()
	return w.Err()
}

func vector(columns, rows []lane) lanes.Vector {
	return lanes.Vector{Columns: kernel.AsFloats(columns), Rows: kernel.AsFloats(rows)}
}

// gathered returns the results of the passes since the last call.
func (g *Group) gathered() (results [4]lane) {
	results, g.passes.Results = g.passes.Results, results
	return results
}

// evaluate sets the diagonal and the predictor's forces, and returns Σ sz.
func (g *Group) evaluate(w *task.Worker) lane {
	c, r := &g.columns, &g.rows
	g.active = g.active[:0]
	for k := range c.sides {
		if c.sides[k].count != [kernel.Lanes]int{} {
			g.active = append(g.active, activeSide{&c.sides[k].Side, c, c.diagonal, c.rhs})
		}
	}
	for k := range r.sides {
		if r.sides[k].count != [kernel.Lanes]int{} {
			g.active = append(g.active, activeSide{&r.sides[k].Side, r, g.theta, g.force})
		}
	}
	var rho, delta lane
	for l := range g.lanes {
		s := &g.lanes[l]
		mu := min(s.Complementarity/max(s.bounds, 1)/s.primal/s.dual, 1)
		if s.centred && s.Complementarity <= g.tolerance*(1+math.Abs(s.Objective)) {
			s.proximal = min(s.proximal*proximalRise, mostProximal)
		}
		rho[l], delta[l] = max(barrierShare*mu, s.proximal)*s.dual/s.primal, dualProximal*s.primal/s.dual
	}
	loose := kernel.Broadcast(1 / rigid)
	g.system.Multiply(w, vector(c.value, g.w), nil, vector(g.product, r.value), nil)
	g.passes.Open(c.value, c.value, c.pin, &rho, -1, g.cost, -1, g.product, c.diagonal, c.rhs)
	ofColumns := g.gathered()
	g.passes.Open(r.value, r.sides[0].Bound, r.pin, &loose, 1, g.w, 0, g.w, g.theta, g.force)
	ofRows := g.gathered()
	for l := range g.lanes {
		g.lanes[l].Objective = g.sign * (ofColumns[0][l] + (ofColumns[1][l]-ofRows[0][l])/2)
	}
	for _, b := range g.active {
		g.passes.Evaluate(b.Side, b.value, b.theta, b.force)
	}
	g.passes.Invert(g.theta, &delta, r.diagonal)
	return g.gathered()[0]
}

// solve turns the forces into steps.
func (g *Group) solve(w *task.Worker) {
	c, r, floats := &g.columns, &g.rows, kernel.AsFloats
	kernel.Multiply(floats(g.force), floats(g.theta), floats(r.rhs))
	rhs, solution := vector(c.rhs, r.rhs), vector(c.solution, r.solution)
	g.system.Forward(w, rhs, nil, solution)
	g.system.Backward(w, rhs, nil, solution)
	kernel.MultiplyAdd(floats(r.solution), floats(g.theta), floats(r.rhs), floats(r.step))
}

// predict returns the product at which the corrector aims, the weight of its second-order term, and how far
// the bounds yield. A fixed first stage often leaves no interior, and the multipliers would then grow without end.
func (g *Group) predict(products *lane) (target, weight, give lane) {
	for _, b := range g.active {
		g.passes.Predict(b.Side, b.step)
	}
	found := g.gathered()
	for l, now := range products {
		if s := &g.lanes[l]; s.centred && now > 0 {
			primal, dual, linear, cross := 1/max(found[0][l], 1), 1/max(found[1][l], 1), found[2][l], found[3][l]
			fall := (now + primal*linear - dual*(now+linear) + primal*dual*cross) / now
			target[l] = min(max(fall*fall*fall, leastCentering, min(gapMargin*g.tolerance*(1+math.Abs(s.Objective))/now, polishCentering)), 1) * now / s.bounds
			give[l] = target[l] / max(s.dual, 1/(1+s.primal))
			weight[l] = min(primal*dual/trustedSteps, 1)
		}
	}
	return target, weight, give
}

// advance moves each lane by its own lengths.
func (g *Group) advance() {
	for _, b := range g.active {
		g.passes.Correct(b.Side, b.step)
	}
	ratios := g.gathered()
	var primal, dual lane
	for l := range g.lanes {
		s := &g.lanes[l]
		if !s.busy {
			continue
		} else if s.centred {
			primal[l], dual[l] = 1/max(ratios[0][l], 1), 1/max(ratios[1][l], 1)
			least := min(primal[l], dual[l])
			fraction := min(leastFraction+(1-leastFraction)*least, mostFraction)
			primal[l], dual[l] = min(fraction/ratios[0][l], 1), min(fraction/ratios[1][l], 1)
		} else {
			primal[l], dual[l] = 1, 1
			g.centre(l)
		}
		s.PrimalStep = primal[l]
		s.Iterations++
	}
	kernel.AddScaledLanes(&primal, g.columns.step, g.columns.value)
	kernel.AddScaledLanes(&dual, g.rows.solution, g.w)
	for _, b := range g.active {
		g.passes.Advance(b.Side, &primal, &dual)
	}
	for l, products := range g.gathered()[0] {
		if g.lanes[l].busy {
			g.lanes[l].Complementarity = products
		}
	}
}
