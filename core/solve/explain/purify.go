package explain

import (
	"cmp"
	"math"
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/solve"
)

// purify takes terms that are nearly a ray to an edge of the cone among them, or returns nil. On an edge the
// equations leave one degree of freedom and no weight is zero, so the columns of any fewer terms are
// independent: no bounds whatever could make those conflict.
func (c *cone) purify(run solve.Run, r ray, cost costs) (ray, error) {
	leastFreedom := len(r)
	c.eachEquation(r, func(int, float64, float64) { leastFreedom-- })
	if !affordable(len(r), max(leastFreedom, 0)) {
		return nil, nil
	}
	for range purifyPasses {
		space, err := c.findNullSpace(run, r)
		if err != nil || len(space.free) == 0 {
			return nil, err
		}
		factors := make([]float64, len(r))
		for _, k := range space.free {
			factors[k] = 1
		}
		space.fill(factors)
		exact := c.multiplied(r, factors)
		switch {
		case len(exact) < len(r) || slices.Min(factors) < 0:
			r = exact
		case len(space.free) == 1 && c.holds(exact):
			return exact, nil
		case len(space.free) == 1 || !affordable(len(r), len(space.free)):
			return nil, nil
		default:
			if err := c.push(run, r, cost, space, factors); err != nil {
				return nil, err
			}
			r = c.multiplied(r, factors)
		}
	}
	return nil, nil
}

func affordable(terms, freedom int) bool {
	return float64(terms)*float64(freedom)*float64(freedom) <= pushWork && terms*freedom <= pushEntries
}

// multiplied leaves out the terms that vanish, or take a sign that they may not have.
func (c *cone) multiplied(r ray, factors []float64) (product ray) {
	for k, t := range r {
		if t.weight *= factors[k]; math.Abs(factors[k]) > vanished && c.allows(t) {
			product = append(product, t)
		}
	}
	return product
}

// push spends all degrees of freedom but one, each on taking a factor to zero. The factors, which are
// positive, stay in the null space and keep their cost, and their gain does not fall.
func (c *cone) push(run solve.Run, r ray, cost costs, space *nullSpace, factors []float64) (err error) {
	defer memory.Recover(&err)
	arena, n := run.Arena.Child(), len(r)
	defer arena.Release()
	gains, prices := make([]float64, n), make([]float64, n)
	for k, t := range r {
		gains[k], prices[k] = t.weight*c.bound(t), math.Abs(t.weight)*cost(t.element)
	}
	// The factors themselves stand for the dearest free term's move.
	dearest := slices.MaxFunc(space.free, func(a, b int32) int { return cmp.Compare(prices[a], prices[b]) })
	var moves [][]float64
	storage := memory.Make[float64](arena, n*(len(space.free)-1))
	for _, k := range space.free {
		if err := run.Worker.Err(); err != nil {
			return err
		}
		if k != dearest {
			move := storage[len(moves)*n:][:n]
			move[k] = 1
			space.fill(move)
			addMultiple(move, -dot(prices, move)/dot(prices, factors), factors)
			moves = append(moves, move)
		}
	}
	for ; len(moves) > 0; moves = moves[1:] {
		if err := run.Worker.Err(); err != nil {
			return err
		}
		if blocking := advance(factors, moves[0], math.Copysign(1, dot(gains, moves[0]))); blocking >= 0 {
			freeze(moves, blocking)
		}
	}
	return nil
}

// advance goes along sign × move until a factor is zero, and returns that one, or −1 if none falls.
func advance(factors, move []float64, sign float64) (blocking int) {
	blocking, step := -1, math.Inf(1)
	for k, rate := range move {
		if rate *= -sign; rate > 0 && factors[k] < step*rate {
			blocking, step = k, factors[k]/rate
		}
	}
	if blocking >= 0 {
		addMultiple(factors, sign*step, move)
		for k, factor := range factors {
			factors[k] = max(factor, 0)
		}
		factors[blocking] = 0
	}
	return blocking
}

// freeze recombines the moves so that only the first changes factor k.
func freeze(moves [][]float64, k int) {
	for i, move := range moves {
		if math.Abs(move[k]) > math.Abs(moves[0][k]) {
			moves[0], moves[i] = move, moves[0]
		}
	}
	for _, move := range moves[1:] {
		if move[k] != 0 {
			addMultiple(move, -move[k]/moves[0][k], moves[0])
		}
	}
}

// addMultiple sets y ← y + ax, with an exact zero wherever that cancels.
func addMultiple(y []float64, a float64, x []float64) {
	for k, before := range y {
		if y[k] += a * x[k]; math.Abs(y[k]) <= cancelled*math.Abs(before) {
			y[k] = 0
		}
	}
}

func dot(x, y []float64) (sum float64) {
	for k := range x {
		sum += x[k] * y[k]
	}
	return sum
}
