package presolve

// fixedColumn sets a column to one of its bounds. Its terms move to the right-hand sides,
// and its products with other columns into their costs.
type fixedColumn struct {
	column    int32
	at        side
	dominated bool // its reduced cost is known to press on that bound
	entries   []term
	diagonal  float64
	products  []term
}

// fix completes t from the matrices, and carries it out.
func (s *workspace) fix(t fixedColumn, why rule) {
	j := t.column
	t.entries = s.terms(&s.columns, j, none)
	if s.curved[j] > 0 {
		t.diagonal, t.products = s.curvature(j)
	}
	s.record(&t)
	s.removeColumn(j, why)
	for _, product := range t.products {
		s.curved[product.index]--
		s.touchColumn(product.index)
	}
}

func (t *fixedColumn) apply(v *values) {
	x := v.bounds(t.column).end(t.at)
	v.setBounds(t.column, only(x))
	v.offset += x * (v.cost[t.column] + t.diagonal*x/2)
	v.shiftRows(t.entries, x)
	for _, product := range t.products {
		v.addCost(product.index, product.value*x)
	}
}

// undo adds to z, where a first-stage column already has what the scenarios contribute.
func (t *fixedColumn) undo(v *values, s *point) {
	j := t.column
	s.x[j] = v.lower[j]
	s.z[j] += s.weight*(v.cost[j]+t.diagonal*s.x[j]+dot(t.products, s.x)) - dot(t.entries, s.y)
	if t.dominated && sideOf(s.z[j]) != t.at {
		s.z[j] = 0 // the solver's error, which a distant opposite bound would multiply
	}
}
