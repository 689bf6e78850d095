package main

// elementwise writes the passes of kernel/elementwise.go. Each takes its arrays and scalars in
// the order in which the Go function hands them over.
func (s isa) elementwise() {
	s.pass("multiply", 3, 3, nil, func(p *pass) { p.set(2, p.mul(p.get(0), p.get(1))) })
	s.pass("multiplyAdd", 4, 4, nil, func(p *pass) { p.set(3, p.plus(p.get(2), p.get(0), p.get(1))) })
	s.pass("affine", 2, 2, nil, func(p *pass) { p.set(1, p.plus(p.scalar(1), p.scalar(0), p.get(0))) })
	s.pass("reciprocal", 2, 2, nil, func(p *pass) { p.set(1, p.div(p.one, p.add(p.get(0), p.scalar(0)))) })
	s.pass("combine", 3, 3, nil, func(p *pass) { p.set(2, p.plus(p.mul(p.scalar(1), p.get(1)), p.scalar(0), p.get(0))) })
	s.pass("residual", 4, 4, []reduction{maximum, sum}, func(p *pass) {
		r := p.sub(p.get(0), p.plus(p.get(3), p.get(1), p.get(2)))
		p.set(3, r)
		p.record(0, p.abs(r))
		p.record(1, r)
	})
	s.pass("weightedDot", 3, 3, []reduction{sum}, func(p *pass) { p.record(0, p.mul(p.mul(p.get(0), p.get(1)), p.get(2))) })
	s.pass("largest", 1, 1, []reduction{maximum}, func(p *pass) { p.record(0, p.abs(p.get(0))) })
}

// entries writes the passes of kernel/entries.go.
func (s isa) entries() {
	const value, lower, upper, weight, unit, theta, multiplier, force, diagonal, rhs = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9
	const objective, values, multipliers, residual, violation, size, outside = 0, 1, 2, 3, 4, 5, 6
	figures := []reduction{sum, sum, sum, maximum, maximum, maximum, maximum}
	squares := func(p *pass) {
		v, z := p.get(value), p.get(multiplier)
		p.record(values, p.mul(p.mul(p.get(weight), v), v))
		p.record(multipliers, p.mul(p.mul(p.get(weight), z), z))
	}
	nearest := func(p *pass) vector { return p.smaller(p.larger(p.get(value), p.get(lower)), p.get(upper)) }
	s.pass("setColumns", 12, 0, figures, func(p *pass) {
		const cost, gradient = 10, 11
		p.stream(value, lower, upper, unit, diagonal, rhs, cost, gradient)
		squares(p)
		p.set(diagonal, p.add(p.get(theta), p.scalar(0)))
		r := p.sub(p.sub(p.get(multiplier), p.get(cost)), p.get(gradient))
		p.set(rhs, p.add(p.get(force), r))
		r = p.abs(r)
		p.record(residual, r)
		p.record(violation, p.mul(r, p.get(unit)))
		p.record(objective, p.mul(p.mul(p.get(weight), p.get(cost)), p.get(value)))
		p.record(size, p.mul(p.larger(p.abs(p.get(cost)), p.abs(p.get(gradient))), p.get(unit)))
		near := nearest(p)
		p.record(outside, p.div(p.abs(p.sub(p.get(value), near)), p.add(p.get(unit), p.abs(near))))
	})
	s.pass("setRows", 11, 0, figures, func(p *pass) {
		const inverseTheta = 10
		p.stream(value, lower, upper, unit, multiplier, diagonal, rhs, inverseTheta)
		squares(p)
		width := p.sub(p.get(upper), p.get(lower))
		inverse := p.where(width, p.div(p.one, p.add(p.get(theta), p.scalar(1))))
		p.set(inverseTheta, inverse)
		p.set(diagonal, p.sub(p.scalar(0), inverse))
		r := p.unless(width, p.sub(p.get(lower), p.get(value)))
		p.set(rhs, p.plus(r, p.get(force), inverse))
		p.record(residual, p.abs(r))
		p.record(objective, p.negated(p.mul(p.mul(p.get(weight), p.get(multiplier)), p.unless(width, p.get(lower)))))
		p.record(violation, p.mul(p.abs(p.sub(p.get(value), nearest(p))), p.get(unit)))
		p.record(size, p.mul(p.abs(p.get(value)), p.get(unit)))
	})
	s.pass("keepEquations", 3, 3, nil, func(p *pass) {
		p.set(value, p.unless(p.sub(p.get(upper), p.get(lower)), p.get(value)))
	})
}
