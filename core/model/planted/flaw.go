package planted

// addFlaw adds the rows or columns that spoil can turn into a ray. Until then they are harmless.
func (g *generator) addFlaw(d *draft) {
	switch {
	case g.overdraws():
		d.flaw = d.addColumn(column{z: g.positive(), upper: inf})
		d.addEntries(d.flaw, g.entries(len(d.rows), rowLength), 1)
	case g.has(Infeasible) && g.Scenarios > 1 && g.FirstColumns > 0 && g.Seed%2 == 1:
		g.addAgreement(d)
	case g.has(Infeasible):
		g.addContradiction(d)
	case g.has(Unbounded):
		g.addCycle(d)
	}
}

// spoil makes the block infeasible or unbounded, if that was asked for.
func (g *generator) spoil(d *draft) {
	if g.overdraws() {
		d.first.rows[d.first.flaw].shift -= g.positive()
	} else if g.has(Infeasible) {
		d.rows[d.flaw].shift = -g.positive()
	} else if g.has(Unbounded) {
		d.columns[d.flaw].z = -g.positive()
	}
}

// addContradiction adds rows that bound two expressions from below, and one that bounds from
// above their sum with some active rows and bounds.
func (g *generator) addContradiction(d *draft) {
	sum := row{below: inf}
	for _, e := range g.entries(len(d.rows), rowLength) {
		if r := d.rows[e.column]; r.below == 0 {
			sum.addMultiple(r, g.positive())
		} else if r.above == 0 {
			sum.addMultiple(r, -g.positive())
		}
	}
	for _, e := range g.entries(len(d.columns), rowLength) {
		if c := d.columns[e.column]; c.x == c.lower {
			sum.own = append(sum.own, entry{e.column, g.positive()})
		}
	}
	for range 2 {
		r := row{own: g.entries(len(d.columns), rowLength), above: inf}
		sum.addMultiple(r, g.positive())
		d.rows = append(d.rows, r)
	}
	d.flaw = len(d.rows)
	d.rows = append(d.rows, sum)
}

// addAgreement adds two equations whose difference fixes one expression in the first stage.
// A scenario that fixes it elsewhere contradicts the other scenarios rather than itself.
func (g *generator) addAgreement(d *draft) {
	if g.link == nil {
		g.link = g.entries(g.FirstColumns, rowLength)
	}
	own := g.entries(len(d.columns), rowLength)
	d.flaw = len(d.rows)
	d.rows = append(d.rows, row{own: own, linked: g.link}, row{own: own})
}

// addCycle adds three nonnegative columns that sum to zero.
func (g *generator) addCycle(d *draft) {
	d.flaw = d.addColumn(column{upper: inf})
	for range 2 {
		entries := g.entries(len(d.rows), rowLength)
		d.addEntries(d.addColumn(column{upper: inf}), entries, 1)
		d.addEntries(d.flaw, entries, -1)
	}
}
