package explain

import (
	"math"
	"slices"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/model"
	"cantle/core/solve"
)

// cone holds the weights v and s with Mv + s = 0, of which those with a positive gain are rays:
//
//	            M       lines v          slacks s        gain
//	infeasible  Aᵀ      y, of the rows   z, of bounds    Σ weight × bound
//	unbounded   [A; Q]  d, of columns    −Ad, and zero   −cᵀd
//
// Its elements are the lines and then the slacks. A positive weight gains weight × lower and a negative one
// weight × upper, so an infinite bound forbids that sign.
type cone struct {
	m            *sparse.Matrix
	lower, upper []float64 // of each element
	starts       []int     // of each scenario's lines
	directions   bool      // whether the rays are those of an unbounded problem

	identity       []int32   // the equation of each slack
	sum, magnitude []float64 // for each equation, and zero between uses
}

// term is an element with a weight that is not zero.
type term struct {
	element int
	weight  float64
}

// ray lists terms by ascending element.
type ray []term

// newCone returns the cone of p's directions of descent, or that of its proofs of infeasibility.
func newCone(run solve.Run, p *model.Problem, directions bool) (*cone, error) {
	flat, err := p.Flatten(run.Worker, run.Arena)
	if err != nil {
		return nil, err
	}
	b, arena := flat.First, run.Arena
	elements := b.Rows() + b.Columns()
	c := &cone{lower: memory.Make[float64](arena, elements), upper: memory.Make[float64](arena, elements), directions: directions}
	columns, rows := p.Offsets()
	arena.Require(bytesPerEntry * int64(b.A.Entries()+2*b.Q.Entries()+elements))
	if directions {
		c.starts = columns
		c.takeDirections(arena, b, p.Sign())
	} else {
		c.starts = rows
		err = c.takeProofs(run, b)
	}
	if err != nil {
		return nil, err
	}
	c.sum, c.magnitude = memory.Make[float64](arena, c.m.Rows), memory.Make[float64](arena, c.m.Rows)
	c.identity = memory.Make[int32](arena, c.m.Rows)
	for i := range c.identity {
		c.identity[i] = int32(i)
	}
	return c, arena.Hold(c.m, flat)
}

func (c *cone) takeProofs(run solve.Run, b *model.Block) (err error) {
	copy(c.lower[copy(c.lower, b.RowLower):], b.Lower)
	copy(c.upper[copy(c.upper, b.RowUpper):], b.Upper)
	for e, lower := range c.lower {
		if lower > c.upper[e] { // by less than the tolerance, which is no conflict
			c.lower[e], c.upper[e] = c.upper[e], lower
		}
	}
	c.m, err = b.A.TransposeUnless(run.Worker.Err)
	return err
}

func (c *cone) takeDirections(arena *memory.Arena, b *model.Block, sign float64) {
	m, n := b.Rows(), b.Columns()
	c.m = b.A
	if b.Q.Entries() > 0 {
		c.m = stack(b.A, b.Q)
		c.lower, c.upper = memory.Make[float64](arena, n+c.m.Rows), memory.Make[float64](arena, n+c.m.Rows)
	}
	allow := func(e int, gain float64, positive, negative bool) {
		c.lower[e], c.upper[e] = math.Inf(-1), math.Inf(1)
		if positive {
			c.lower[e] = gain
		}
		if negative {
			c.upper[e] = gain
		}
	}
	for j, cost := range b.Cost {
		allow(j, -sign*cost, math.IsInf(b.Upper[j], 0), math.IsInf(b.Lower[j], 0))
	}
	for i := range c.m.Rows {
		allow(n+i, 0, i < m && math.IsInf(b.RowLower[i], 0), i < m && math.IsInf(b.RowUpper[i], 0))
	}
}

// stack returns [A; Q], given Q's lower triangle.
func stack(a, q *sparse.Matrix) *sparse.Matrix {
	var entries sparse.Triplets
	for j := range a.Cols {
		rows, values := a.Column(j)
		for k, i := range rows {
			entries.Add(int(i), j, values[k])
		}
		rows, values = q.Column(j)
		for k, i := range rows {
			if entries.Add(a.Rows+int(i), j, values[k]); int(i) != j {
				entries.Add(a.Rows+j, int(i), values[k])
			}
		}
	}
	return entries.Matrix(a.Rows+a.Cols, a.Cols)
}

func (c *cone) isLine(element int) bool { return element < c.m.Cols }

var unit = []float64{1}

// column returns an element's column of [M I].
func (c *cone) column(element int) ([]int32, []float64) {
	if c.isLine(element) {
		return c.m.Column(element)
	}
	return c.identity[element-c.m.Cols:][:1], unit
}

func (c *cone) entries(elements []int) (count int) {
	for _, e := range elements {
		equations, _ := c.column(e)
		count += len(equations)
	}
	return count
}

// bound returns the gain for each unit of a term's weight.
func (c *cone) bound(t term) float64 {
	if t.weight > 0 {
		return c.lower[t.element]
	}
	return c.upper[t.element]
}

func (c *cone) allows(t term) bool { return t.weight != 0 && !math.IsInf(c.bound(t), 0) }

// gain also returns the sum of its terms' magnitudes.
func (c *cone) gain(r ray) (gain, terms float64) {
	for _, t := range r {
		gain += t.weight * c.bound(t)
		terms += math.Abs(t.weight * c.bound(t))
	}
	return gain, terms
}

// margin is the gain for a unit of ℓ₁ norm. Every point violates some member of a conflict by that much.
func (c *cone) margin(r ray) float64 {
	gain, _ := c.gain(r)
	norm := 0.0
	for _, t := range r {
		norm += math.Abs(t.weight)
	}
	return gain / norm
}

// eachEquation visits, in order, the equations in which r has a term, with their sums and the sums of their
// terms' magnitudes.
func (c *cone) eachEquation(r ray, visit func(equation int, sum, magnitude float64)) {
	var touched []int32
	for _, t := range r {
		equations, values := c.column(t.element)
		for k, i := range equations {
			product := t.weight * values[k]
			if c.magnitude[i] == 0 && product != 0 {
				touched = append(touched, i)
			}
			c.sum[i] += product
			c.magnitude[i] += math.Abs(product)
		}
	}
	slices.Sort(touched)
	for _, i := range touched {
		visit(int(i), c.sum[i], c.magnitude[i])
		c.sum[i], c.magnitude[i] = 0, 0
	}
}

// withSlacks appends to some lines the slacks that they need, but for those below a share of their equation's terms.
func (c *cone) withSlacks(lines ray, share float64) ray {
	r := slices.Clip(lines)
	c.eachEquation(lines, func(equation int, sum, magnitude float64) {
		if slack := (term{c.m.Cols + equation, -sum}); math.Abs(sum) > share*magnitude && c.allows(slack) {
			r = append(r, slack)
		}
	})
	return r
}

// around returns some lines, and the slacks of their equations.
func (c *cone) around(lines []int) []int {
	ones := make(ray, len(lines))
	for k, e := range lines {
		ones[k] = term{e, 1}
	}
	elements := slices.Clip(lines)
	c.eachEquation(ones, func(equation int, _, _ float64) { elements = append(elements, c.m.Cols+equation) })
	return elements
}

// holds reports whether r is a ray: each equation is met to a share of its own terms, and the gain is
// more than errors of that size could make.
func (c *cone) holds(r ray) bool {
	worst := 0.0
	c.eachEquation(r, func(_ int, sum, magnitude float64) { worst = max(worst, math.Abs(sum)/magnitude) })
	gain, terms := c.gain(r)
	return worst <= residualTolerance && gain > max(leastGain, gainOverResidual*worst)*terms
}

// lines returns the terms of r that are not slacks.
func (c *cone) lines(r ray) ray {
	if k := slices.IndexFunc(r, func(t term) bool { return !c.isLine(t.element) }); k >= 0 {
		return r[:k]
	}
	return r
}

// size counts the members that a person is shown.
func (c *cone) size(r ray) int {
	if c.directions {
		return len(c.lines(r))
	}
	return len(r)
}

// fromSolution returns a solve's ray as one of the cone.
func (c *cone) fromSolution(s *model.Solution) ray {
	var lines ray
	for e, weight := range slices.Concat(s.X, s.Y) { // it has one of the two
		if c.allows(term{e, weight}) {
			lines = append(lines, term{e, weight})
		}
	}
	return c.withSlacks(lines, 0)
}

// toSolution returns r in a solve's form, with a gain of 1.
func (c *cone) toSolution(r ray) *model.Solution {
	gain, _ := c.gain(r)
	weights, lines := make([]float64, len(c.lower)), c.m.Cols
	for _, t := range r {
		weights[t.element] = t.weight / gain
	}
	if c.directions {
		return &model.Solution{X: weights[:lines:lines]}
	}
	return &model.Solution{Y: weights[:lines:lines], Z: weights[lines:]}
}

func (r ray) elements() []int {
	elements := make([]int, len(r))
	for k, t := range r {
		elements[k] = t.element
	}
	return elements
}

// spread is the ratio of the largest weight to the least.
func (r ray) spread() float64 {
	least, most := math.Inf(1), 0.0
	for _, t := range r {
		least, most = min(least, math.Abs(t.weight)), max(most, math.Abs(t.weight))
	}
	return most / least
}
