package main

// elementwise writes the passes of kernel/elementwise.go. Each takes its arrays and scalars in
// the order in which the Go function hands them over.
func (s isa) elementwise() {
	s.pass("multiply", 3, nil, func(p *pass) { p.set(2, p.mul(p.get(0), p.get(1))) })
	s.pass("multiplyAdd", 4, nil, func(p *pass) { p.set(3, p.plus(p.get(2), p.get(0), p.get(1))) })
	s.pass("affine", 2, nil, func(p *pass) { p.set(1, p.plus(p.scalar(1), p.scalar(0), p.get(0))) })
	s.pass("reciprocal", 2, nil, func(p *pass) { p.set(1, p.div(p.one, p.add(p.get(0), p.scalar(0)))) })
	s.pass("grow", 2, nil, func(p *pass) { p.set(1, p.mul(p.get(1), p.plus(p.one, p.scalar(0), p.get(0)))) })
	s.pass("weightedDot", 3, []reduction{sum}, func(p *pass) { p.record(0, p.mul(p.mul(p.get(0), p.get(1)), p.get(2))) })
	s.pass("largest", 1, []reduction{maximum}, func(p *pass) { p.record(0, p.abs(p.get(0))) })
	s.pass("largestProduct", 2, []reduction{maximum}, func(p *pass) { p.record(0, p.abs(p.mul(p.get(0), p.get(1)))) })
	s.pass("violation", 4, []reduction{maximum, maximum}, func(p *pass) {
		v, unit := p.get(0), p.get(3)
		nearest := p.smaller(p.larger(v, p.get(1)), p.get(2))
		distance := p.abs(p.sub(v, nearest))
		p.record(0, p.mul(distance, unit))
		p.record(1, p.div(distance, p.add(unit, p.abs(nearest))))
	})
}

// bounds writes the passes of kernel/bounds.go.
func (s isa) bounds() {
	s.pass("evaluateBounds", 9, []reduction{sum, sum, maximum}, func(p *pass) {
		const slack, dual, residual, bound, value, weight, theta, multiplier, force = 0, 1, 2, 3, 4, 5, 6, 7, 8
		s, z, sign := p.get(slack), p.get(dual), p.scalar(0)
		limit := p.where(z, p.get(bound))
		r := p.where(z, p.sub(p.mul(sign, p.sub(p.get(value), limit)), s))
		p.set(residual, r)
		p.record(2, p.abs(r))
		signed, ratio := p.mul(sign, z), p.div(z, s)
		p.set(theta, p.add(p.get(theta), ratio))
		p.set(multiplier, p.add(p.get(multiplier), signed))
		p.set(force, p.sub(p.get(force), p.plus(signed, p.mul(sign, ratio), r)))
		p.record(0, p.mul(p.mul(p.get(weight), s), z))
		p.record(1, p.mul(p.mul(p.get(weight), signed), limit))
	})
	s.pass("predict", 7, []reduction{maximum, maximum, sum, sum}, func(p *pass) {
		const slack, dual, residual, slackStep, dualStep, dv, weight = 0, 1, 2, 3, 4, 5, 6
		s, z := p.get(slack), p.get(dual)
		ds := p.where(z, p.div(p.plus(p.get(residual), p.scalar(0), p.get(dv)), s))
		fall := p.where(z, p.add(p.one, ds))
		dz := p.negated(fall)
		p.set(slackStep, ds)
		p.set(dualStep, dz)
		p.record(0, p.negated(ds))
		p.record(1, fall)
		term := p.mul(p.mul(p.mul(p.get(weight), s), z), ds)
		p.record(2, term)
		p.record(3, p.mul(term, dz))
	})

	const slack, dual, slackStep, dualStep, aim, force = 0, 1, 2, 3, 4, 5
	store := func(p *pass, z, t vector) {
		t = p.where(z, t)
		p.set(aim, t)
		p.set(force, p.plus(p.get(force), p.mul(p.scalar(0), z), t))
	}
	s.pass("aimMehrotra", 6, nil, func(p *pass) {
		z := p.get(dual)
		secondOrder := p.mul(p.get(slackStep), p.get(dualStep))
		store(p, z, p.sub(p.div(p.scalar(1), p.mul(p.get(slack), z)), secondOrder))
	})
	s.pass("aimGondzio", 6, nil, func(p *pass) {
		z, least, most := p.get(dual), p.scalar(3), p.scalar(4)
		product := p.mul(p.get(slack), z)
		trial := p.mul(p.mul(product, p.plus(p.one, p.scalar(1), p.get(slackStep))), p.plus(p.one, p.scalar(2), p.get(dualStep)))
		change := p.larger(p.sub(p.smaller(p.larger(trial, least), most), trial), p.negated(most))
		store(p, z, p.div(change, product))
	})
	s.pass("correct", 5, nil, func(p *pass) {
		const slackCorrection, dualCorrection, dv = 2, 3, 4
		ds := p.where(p.get(dual), p.div(p.mul(p.scalar(0), p.get(dv)), p.get(slack)))
		p.set(slackCorrection, ds)
		p.set(dualCorrection, p.sub(p.get(dualCorrection), ds))
	})
	s.pass("falls", 2, []reduction{maximum, maximum, maximum, maximum, maximum, maximum, maximum, maximum}, func(p *pass) {
		step, correction := p.negated(p.get(0)), p.negated(p.get(1))
		for k := range p.results {
			p.record(k, p.plus(step, p.scalar(k), correction))
		}
	})
}
