package abreast

import (
	"cmp"
	"math"

	"cantle/core/model"
)

// Load puts a problem of the pattern into a lane. It starts from the guide, which
// may be nil, if that suits it. Otherwise its first step finds a start.
func (g *Group) Load(l int, b *model.Block, guide *Guide) {
	for _, f := range g.varying {
		g.system.Refill(l, f, b.Array(f), g.entries[f])
	}
	var values, costs size
	for j, factor := range g.factors.Column {
		c, x := g.sign*b.Cost[j]*factor, nearestZero(b.Lower[j], b.Upper[j])/factor
		g.cost[j][l], g.columns.value[j][l] = c, x
		costs.add(c)
		values.add(x)
	}
	for i, factor := range g.factors.Row {
		g.w[i][l] = 0
		values.add(nearestZero(b.RowLower[i], b.RowUpper[i]) * factor)
	}
	s := &g.lanes[l]
	*s = state{busy: true, proximal: usualProximal, primal: values.typical(), dual: costs.typical()}
	g.columns.load(l, s, b.Lower, b.Upper, g.factors.Column, false)
	g.rows.load(l, s, b.RowLower, b.RowUpper, g.factors.Row, true)
	if guide.suits(s) {
		g.follow(l, guide)
	}
}

func nearestZero(lower, upper float64) float64 {
	if lower > 0 {
		return lower
	} else if upper < 0 {
		return upper
	}
	return 0
}

// size is the mean magnitude of the numbers that are not zero.
type size struct{ sum, count float64 }

func (s *size) add(value float64) {
	if value != 0 {
		s.sum, s.count = s.sum+math.Abs(value), s.count+1
	}
}

func (s size) typical() float64 { return cmp.Or(s.sum, 1) / cmp.Or(s.count, 1) }

// load gives each bound the same product, and a slack that is no less than the typical value.
func (e *entries) load(l int, lane *state, lower, upper, factors []float64, rows bool) {
	for k, bounds := range [...][]float64{lower, upper} {
		s, count := &e.sides[k], 0
		for i, bound := range bounds {
			factor, pinned := factors[i], lower[i] == upper[i]
			if !rows {
				factor = 1 / factor
			}
			if math.IsInf(bound, 0) || pinned && k == 1 {
				if s.count[l] > 0 || k == 0 { // or else it is so already
					s.Bound[i][l], s.Slack[i][l], s.Dual[i][l] = 0, 1, 0
				}
			} else if s.Bound[i][l] = bound * factor; pinned {
				s.Slack[i][l], s.Dual[i][l] = 1, 0
			} else {
				slack := max(s.Sign*(nearestZero(lower[i], upper[i])-bound)*factor, lane.primal)
				s.Slack[i][l], s.Dual[i][l], count = slack, lane.dual*lane.primal/slack, count+1
			}
			if k == 0 {
				if e.pin[i][l] = 0; pinned {
					e.pin[i][l] = rigid
				}
			}
		}
		s.count[l], lane.bounds = count, lane.bounds+float64(count)
	}
}

// centre ends a lane's first step, a full one to a least-squares point, by shifting its slacks and multipliers
// inside as Mehrotra (1992) does. A far bound is left out of that, and gets the others' mean product.
func (g *Group) centre(l int) {
	lane := &g.lanes[l]
	var leastSlack, leastDual float64
	var slacks, duals, products, near float64
	far := farBound * lane.primal
	for _, b := range g.active {
		for i := range b.Dual {
			if z := b.Dual[i][l]; z != 0 {
				s, z := b.Slack[i][l]*(1+b.SlackStep[i][l]), z*(1+b.DualStep[i][l])
				b.SlackStep[i][l], b.DualStep[i][l] = s, z
				if s < leastSlack {
					leastSlack = s
				}
				if z < leastDual {
					leastDual = z
				}
				if s < far {
					slacks, duals, products, near = slacks+s, duals+z, products+s*z, near+1
				}
			}
		}
	}
	p, d := max(-overshoot*leastSlack, leastShift*lane.primal), max(-overshoot*leastDual, leastShift*lane.dual)
	mean := lane.primal * lane.dual
	if near > 0 {
		products += p*duals + d*slacks + near*p*d
		slacks, duals = slacks+near*p, duals+near*d
		p, d, mean = p+products/duals/2, d+products/slacks/2, products/near
		lane.primal, lane.dual = slacks/near, duals/near
	}
	for _, b := range g.active {
		for i := range b.Dual {
			if b.Dual[i][l] != 0 {
				s, z := b.SlackStep[i][l]+p, b.DualStep[i][l]+d
				if b.SlackStep[i][l] >= far {
					z = mean / s
				}
				b.Slack[i][l], b.Dual[i][l], b.SlackStep[i][l], b.DualStep[i][l] = s, z, 0, 0
			}
		}
	}
	lane.centred = true
}
