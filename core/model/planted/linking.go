package planted

import (
	"cmp"

	"cantle/core/linalg/sparse"
)

// The linking rows, counted from the first of them. Each of the others joins two neighbouring
// bases, as storage between periods does.
const (
	expectationRow = iota // its entries carry the probabilities
	budgetRow             // its entries do not; in a third of the problems it has every ordinary column
	globalRows

	defaultLinkingRows = 4
)

// link is a scenario's part of a linking row.
type link struct {
	row      int // of the first stage
	entries  []entry
	expected bool
}

// factor returns what the entries of l are multiplied by.
func (d *draft) factor(l link) float64 {
	if l.expected {
		return d.probability
	}
	return 1
}

func (g *generator) linkingRows() int {
	if !g.has(Linking) {
		return 0
	}
	return cmp.Or(g.LinkingRows, defaultLinkingRows)
}

// overdraws reports whether the problem is infeasible through a linking row alone, which asks
// for a negative sum of one nonnegative column from each scenario.
func (g *generator) overdraws() bool {
	return g.has(Infeasible) && g.has(Linking) && g.Scenarios > 0 && g.Seed%4 >= 2
}

// addLinkingRows makes them the last rows of the first stage.
func (g *generator) addLinkingRows() {
	d := g.first
	if g.overdraws() {
		d.flaw, d.rows = len(d.rows), append(d.rows, row{below: inf, scale: g.scale()})
	}
	for range g.linkingRows() {
		r := g.row(g.entries(g.FirstColumns, g.IntN(rowLength)))
		r.scale = g.scale()
		d.rows = append(d.rows, r)
	}
}

// addLinks gives base number k its entries in the linking rows.
func (g *generator) addLinks(d *draft, k, bases int) {
	d.probability = 1 / float64(g.Scenarios)
	top := len(g.first.rows) - g.linkingRows()
	for i := range g.linkingRows() {
		if i >= globalRows && i%bases != k && (i+1)%bases != k {
			continue
		}
		count := 1 + g.IntN(2)
		if i == budgetRow && g.Seed%3 == 0 {
			count = g.Columns
		}
		l := link{top + i, g.entries(g.Columns, count), i == expectationRow}
		if g.has(Unbounded) && !g.has(Infeasible) { // a ray must balance these
			value := g.signed()
			l.entries = append(l.entries, entry{d.flaw, value}, entry{d.flaw + 1, -value})
		}
		d.links = append(d.links, l)
	}
	if g.overdraws() {
		d.links = append(d.links, link{row: g.first.flaw, entries: []entry{{d.flaw, g.positive()}}})
	}
}

func (d *draft) linkMatrix() *sparse.Matrix {
	if len(d.links) == 0 {
		return nil
	}
	var f sparse.Triplets
	for _, l := range d.links {
		for _, e := range l.entries {
			f.Add(l.row, e.column, e.value*d.factor(l)*d.first.rows[l.row].scale*d.columns[e.column].scale)
		}
	}
	return f.Matrix(len(d.first.rows), len(d.columns))
}

// addLinkedActivity moves the linking rows' bounds by the scenario's terms.
func (d *draft) addLinkedActivity() {
	for _, l := range d.links {
		d.first.rows[l.row].shift += d.factor(l) * dot(l.entries, d.columns)
	}
}
