package planted

import "math"

const (
	// Each structure is added once, and once more for every so many columns, up to a limit
	// that keeps the generator linear in the problem's size.
	columnsPerStructure = 16
	maxStructures       = 64
	// farAway is more than the terms of a short row of bounded columns can add up to.
	farAway = 100
)

// addStructures adds columns before rows, since a new column would spoil the rows' structure.
func (g *generator) addStructures(d *draft) {
	count := min(1+len(d.columns)/columnsPerStructure, maxStructures)
	for _, s := range []struct {
		feature Feature
		add     func(*draft)
	}{
		{DominatedColumns, g.addDominatedColumn}, {ColumnSingletons, g.addColumnSingletons},
		{DuplicateColumns, g.addDuplicateColumns}, {Doubletons, g.addDoubleton},
		{SingletonRows, g.addSingletonRow}, {ForcingRows, g.addForcingRow}, {RedundantRows, g.addRedundantRow},
		{DuplicateRows, g.addDuplicateRow}, {RankDeficient, g.addDependentRow}, {Empty, g.addEmpty},
	} {
		for k := 0; k < count && g.has(s.feature); k++ {
			s.add(d)
		}
	}
}

func (d *draft) addColumn(c column) int {
	d.columns = append(d.columns, c)
	return len(d.columns) - 1
}

func (g *generator) addEmpty(d *draft) {
	d.addColumn(g.column())
	d.rows = append(d.rows, g.row(nil))
}

func (g *generator) addSingletonRow(d *draft) {
	d.rows = append(d.rows, g.row(g.entries(len(d.columns), 1)))
}

func (g *generator) addDoubleton(d *draft) {
	d.rows = append(d.rows, g.equation(g.entries(len(d.columns), 2)))
}

// addForcingRow adds a row whose bound can be met only with all its columns at theirs.
func (g *generator) addForcingRow(d *draft) {
	r := row{below: inf, y: -g.multiplier()}
	for _, e := range g.entries(len(d.columns), 3*rowLength) {
		if c := d.columns[e.column]; c.x == c.lower {
			r.own = append(r.own, entry{e.column, g.positive()})
		} else if c.x == c.upper {
			r.own = append(r.own, entry{e.column, -g.positive()})
		}
	}
	d.rows = append(d.rows, r)
}

func (g *generator) addRedundantRow(d *draft) {
	r := row{below: farAway, above: inf}
	for _, e := range g.entries(len(d.columns), rowLength) {
		if c := d.columns[e.column]; c.lower > -inf {
			r.own = append(r.own, entry{e.column, g.positive()})
		} else if c.upper < inf {
			r.own = append(r.own, entry{e.column, -g.positive()})
		}
	}
	d.rows = append(d.rows, r)
}

// addMultiple sets r ← r + factor × other, as far as the entries go.
func (r *row) addMultiple(other row, factor float64) {
	for _, e := range other.own {
		r.own = append(r.own, entry{e.column, factor * e.value})
	}
	for _, e := range other.linked {
		r.linked = append(r.linked, entry{e.column, factor * e.value})
	}
}

func (g *generator) addDuplicateRow(d *draft) {
	r := g.row(nil)
	for _, e := range g.entries(len(d.rows), 1) {
		r.addMultiple(d.rows[e.column], e.value)
	}
	d.rows = append(d.rows, r)
}

// addDependentRow turns two rows into equations, and adds a combination of them.
func (g *generator) addDependentRow(d *draft) {
	r := g.equation(nil)
	for _, e := range g.entries(len(d.rows), 2) {
		d.rows[e.column].below, d.rows[e.column].above = 0, 0
		r.addMultiple(d.rows[e.column], e.value)
	}
	d.rows = append(d.rows, r)
}

// addDuplicateColumns adds a pair of parallel columns, and a split free variable.
func (g *generator) addDuplicateColumns(d *draft) {
	entries := g.entries(len(d.rows), rowLength)
	d.addEntries(d.addColumn(g.column()), entries, 1)
	d.addEntries(d.addColumn(g.column()), entries, g.signed())
	entries = g.entries(len(d.rows), rowLength)
	d.addEntries(d.addColumn(column{x: g.positive(), upper: inf}), entries, 1)
	d.addEntries(d.addColumn(column{upper: inf}), entries, -1)
}

// addDominatedColumn adds a column that costs something and makes every row harder to meet.
func (g *generator) addDominatedColumn(d *draft) {
	j := d.addColumn(column{z: g.positive(), upper: inf})
	for _, e := range g.entries(len(d.rows), 2*rowLength) {
		r := &d.rows[e.column]
		if r.below == inf {
			r.own = append(r.own, entry{j, g.positive()})
		} else if r.above == inf {
			r.own = append(r.own, entry{j, -g.positive()})
		} else {
			continue
		}
		d.columns[j].z += math.Abs(r.y * r.own[len(r.own)-1].value)
	}
}

// addColumnSingletons adds three rows, with a free, a bounded and an implied free singleton.
func (g *generator) addColumnSingletons(d *draft) {
	free := g.row(g.entries(len(d.columns), rowLength))
	slack := g.equation(g.entries(len(d.columns), rowLength))
	g.addRedundantRow(d)
	implied := &d.rows[len(d.rows)-1]
	*implied = g.equation(append(implied.own, entry{d.addColumn(column{lower: -farAway, upper: inf}), -1}))
	free.own = append(free.own, entry{d.addColumn(column{x: g.signed(), lower: -inf, upper: inf}), g.signed()})
	slack.own = append(slack.own, entry{d.addColumn(g.column()), g.signed()})
	d.rows = append(d.rows, free, slack)
}
