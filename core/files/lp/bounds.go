package lp

// readBound reads [number relation] column [relation number], or column free.
func (p *parser) readBound() error {
	v := everything()
	// In "inf <= 3", inf is a column.
	if _, right := p.value(2); p.limitsAt(0) && (!p.couldName(p.peek(0)) || right == 0 || p.peek(2+right).kind == relation) {
		p.readLeftLimit(&v)
	}
	name := p.peek(0)
	if !p.couldName(name) {
		return p.unexpected(0, "a bound such as 0 <= x <= 1, x >= 2 or x free")
	}
	p.take(1)
	switch {
	case p.peek(0).kind == relation:
		if err := p.readRightLimit(&v); err != nil {
			return err
		}
	case v.sides == 0 && p.isWord(p.peek(0), "free"):
		v.hasLower, v.hasUpper = true, true
		p.take(1)
	case v.sides == 0 && p.peek(0).first && p.peek(0).kind != endOfFile:
		return p.unexpected(-1, "a whole bound or a header")
	case v.sides == 0:
		return p.unexpected(0, "<=, >=, = or free in a bound")
	}
	j, err := p.column(name)
	if err != nil {
		return err
	}
	lower, upper, ok := v.shifted(0)
	if !ok {
		return p.fail(name, "no number satisfies this bound on column %s: magnitudes from 1e20 are infinite", p.quoteColumn(j))
	}
	c := &p.Columns[j]
	if c.Bounded = true; v.hasLower {
		c.Lower, c.LowerGiven = lower, true
	}
	if v.hasUpper {
		c.Upper = upper
	}
	return nil
}

// readInteger reads one name in a section of general or binary columns.
func (p *parser) readInteger() error {
	j, err := p.readColumn()
	if err != nil {
		return err
	}
	p.Columns[j].Integer = true
	p.uses[j].binary = p.uses[j].binary || p.section == binarySection
	return nil
}
