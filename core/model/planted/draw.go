package planted

import (
	"math"
	"slices"
)

const (
	// rowLength is the least number of entries in an ordinary row, given enough columns.
	rowLength = 3
	// scaleOrders is the number of orders of magnitude that Scaled spreads the factors over.
	scaleOrders = 8
)

// draft draws a block. Only one that is last, with no stage after it, can hold a flaw.
func (g *generator) draft(rows, columns int, last bool) *draft {
	d := &draft{first: g.first}
	for range columns {
		d.columns = append(d.columns, g.column())
	}
	for range rows {
		r := g.row(g.entries(columns, rowLength+g.IntN(3)))
		if g.oneIn(2) {
			r.linked = g.entries(len(d.firstColumns()), 1+g.IntN(2))
		}
		d.rows = append(d.rows, r)
	}
	g.cover(d)
	if g.has(Quadratic) {
		for range (columns + 2) / 3 {
			d.squares = append(d.squares, g.entries((columns+1)/2, 1+g.IntN(3)))
		}
	}
	if columns > 0 && (rows > 0 || last) {
		g.addStructures(d)
	}
	if last {
		g.addFlaw(d)
	}
	for j := range d.columns {
		d.columns[j].scale = g.scale()
	}
	for i := range d.rows {
		d.rows[i].scale = g.scale()
	}
	return d
}

// cover gives an entry to each column that has none.
func (g *generator) cover(d *draft) {
	used := make([]bool, len(d.columns))
	for _, r := range d.rows {
		for _, e := range r.own {
			used[e.column] = true
		}
	}
	for j := range used {
		if !used[j] {
			d.addEntries(j, g.entries(len(d.rows), 2), 1)
		}
	}
}

// addEntries gives column j the multiple of entries whose indices are rows.
func (d *draft) addEntries(j int, entries []entry, factor float64) {
	for _, e := range entries {
		r := &d.rows[e.column]
		r.own = append(r.own, entry{j, factor * e.value})
	}
}

func (g *generator) scale() float64 {
	if !g.has(Scaled) {
		return 1
	}
	return math.Pow(10, scaleOrders*(g.Float64()-0.5))
}

// entries draws min(count, n) entries with distinct indices below n.
func (g *generator) entries(n, count int) []entry {
	var list []entry
	for len(list) < min(count, n) {
		j := g.IntN(n)
		if !slices.ContainsFunc(list, func(e entry) bool { return e.column == j }) {
			list = append(list, entry{j, g.signed()})
		}
	}
	return list
}

// multiplier draws the size of an active bound's multiplier.
func (g *generator) multiplier() float64 {
	if g.has(Degenerate) && g.oneIn(3) {
		return 0
	}
	return g.positive()
}

func (g *generator) column() column {
	switch {
	case g.has(Free) && g.oneIn(6):
		return column{x: g.signed(), lower: -inf, upper: inf}
	case g.has(Fixed) && g.oneIn(6):
		x := g.signed()
		return column{x: x, z: g.signed(), lower: x, upper: x}
	}
	c := column{upper: inf}
	if g.oneIn(3) {
		c.lower = g.signed()
	}
	if c.x = c.lower; g.oneIn(3) {
		c.z = g.multiplier()
	} else {
		c.x += g.positive()
	}
	if g.oneIn(3) {
		c.upper = c.x + g.positive()
	}
	if g.oneIn(4) {
		return column{x: -c.x, z: -c.z, lower: -c.upper, upper: -c.lower}
	}
	return c
}

func (g *generator) equation(own []entry) row { return row{own: own, y: g.signed()} }

func (g *generator) row(own []entry) row {
	if g.oneIn(3) {
		return g.equation(own)
	}
	r := row{own: own, above: inf}
	switch {
	case g.has(Free) && g.oneIn(10):
		r.below = inf
	case g.oneIn(2):
		r.y = g.multiplier()
	default:
		r.below = g.positive()
	}
	if g.has(Ranged) && g.oneIn(2) {
		r.above = g.positive()
	}
	if g.oneIn(2) {
		r.below, r.above, r.y = r.above, r.below, -r.y
	}
	return r
}

// vary returns a scenario of base. It redraws some of the elements that may be random, and
// leaves the others alone in every scenario.
func (g *generator) vary(base *draft) *draft {
	const stride = 3 // one element in this many is random
	d := *base
	d.columns, d.rows, d.squares = slices.Clone(d.columns), slices.Clone(d.rows), slices.Clone(d.squares)
	for j := 0; j < len(d.columns); j += stride {
		g.varyColumn(&d.columns[j])
	}
	for i := 0; i < len(d.rows); i += stride {
		r := &d.rows[i]
		if g.has(RandomCosts) {
			r.y *= g.positive()
		}
		if g.has(RandomRHS) {
			r.below, r.above = r.below*g.positive(), r.above*g.positive()
		}
		// The added rows keep their values, on which their structure rests.
		if g.has(RandomMatrix) && i < g.Rows && !g.has(Infeasible|Unbounded) {
			r.own, r.linked = g.varyFirst(r.own), g.varyFirst(r.linked)
		}
	}
	if g.has(RandomMatrix) && g.has(Infeasible|Unbounded) && len(d.rows) > 0 {
		g.rescale(&d.rows[0])
	}
	if g.has(RandomMatrix) && len(d.squares) > 0 {
		d.squares[0] = g.varyFirst(d.squares[0])
	}
	if g.has(RandomMatrix) && !g.has(Infeasible|Unbounded) && len(d.links) > 0 {
		d.links = slices.Clone(d.links)
		l := &d.links[g.IntN(len(d.links))]
		l.entries = g.varyFirst(l.entries)
	}
	return &d
}

// rescale changes a row's values without disturbing a planted ray.
func (g *generator) rescale(r *row) { r.scale *= g.positive() }

func (g *generator) varyColumn(c *column) {
	if g.has(RandomCosts) {
		c.z *= g.positive()
	}
	if g.has(RandomRHS) && c.lower < c.x && c.x < c.upper {
		c.x += min(c.x-c.lower, c.upper-c.x, 1) * (g.Float64() - 0.5)
	}
	if g.has(RandomBounds) && g.oneIn(2) {
		step := g.signed() / 4
		c.x, c.lower, c.upper = c.x+step, c.lower+step, c.upper+step
	}
}

func (g *generator) varyFirst(entries []entry) []entry {
	entries = slices.Clone(entries)
	if len(entries) > 0 {
		entries[0].value *= g.positive()
	}
	return entries
}
