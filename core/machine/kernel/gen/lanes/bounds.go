package main

import "slices"

// The arrays with which a pass over bounds starts.
const slack, dual, slackStep, dualStep, valueStep = 0, 1, 2, 3, 4

// bounds writes the passes of kernel/bounds.go that set up and take the predictor.
func (s isa) bounds() {
	s.pass("evaluateBounds", 9, 5, []reduction{sum, sum, maximum}, func(p *pass) {
		const bound, value, weight, theta, multiplier, force = 3, 4, 5, 6, 7, 8
		s, z, sign := p.get(slack), p.get(dual), p.scalar(0)
		limit := p.where(z, p.get(bound))
		r := p.where(z, p.sub(p.mul(sign, p.sub(p.get(value), limit)), s))
		p.set(slackStep, r)
		p.record(2, p.abs(r))
		signed, ratio := p.mul(sign, z), p.div(z, s)
		p.set(theta, p.add(p.get(theta), ratio))
		p.set(multiplier, p.add(p.get(multiplier), signed))
		p.set(force, p.sub(p.get(force), p.plus(signed, p.mul(sign, ratio), r)))
		p.record(0, p.mul(p.mul(p.get(weight), s), z))
		p.record(1, p.mul(p.mul(p.get(weight), signed), limit))
	})
	s.pass("foldResiduals", 8, 0, nil, func(p *pass) {
		const y, inverseTheta, lower, upper = 0, 1, 2, 5
		both := p.add(p.get(lower+slackStep), p.get(upper+slackStep))
		fold := func(side, other int, signed vector) {
			ratio := p.div(p.get(other+dual), p.get(other+slack))
			p.set(side+slackStep, p.mul(p.plus(signed, ratio, both), p.get(inverseTheta)))
		}
		fold(lower, upper, p.negated(p.get(y)))
		fold(upper, lower, p.get(y))
	})
	s.pass("predict", 6, 5, []reduction{maximum, maximum, sum, sum}, func(p *pass) {
		const weight = 5
		s, z := p.get(slack), p.get(dual)
		ds := p.where(z, p.div(p.plus(p.get(slackStep), p.scalar(0), p.get(valueStep)), s))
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
}

// corrections writes the passes of kernel/bounds.go that take a Target.
func (s isa) corrections() {
	s.pass("aim", 5, 5, nil, func(p *pass) {
		const force = 4
		p.set(force, p.plus(p.get(force), p.scalar(0), p.where(p.get(dual), p.div(p.change(), p.get(slack)))))
	})
	s.pass("correct", 7, 5, []reduction{sum}, func(p *pass) {
		ds, dz := p.correction()
		p.set(5, ds)
		p.set(6, dz)
		p.record(0, ds)
	})
	s.pass("falls", 2, 0, slices.Repeat([]reduction{maximum}, 8), func(p *pass) {
		step, correction := p.negated(p.get(0)), p.negated(p.get(1))
		for k := range p.results {
			p.record(k, p.plus(step, p.scalar(k), correction))
		}
	})
	s.pass("absorb", 5, 5, nil, func(p *pass) {
		ds, dz := p.absorbed()
		p.set(slackStep, ds)
		p.set(dualStep, dz)
	})
	s.pass("advance", 5, 5, nil, func(p *pass) {
		ds, dz := p.absorbed()
		p.set(slack, p.mul(p.get(slack), p.larger(p.plus(p.one, p.scalar(8), ds), p.scalar(10))))
		p.set(dual, p.mul(p.get(dual), p.larger(p.plus(p.one, p.scalar(9), dz), p.scalar(11))))
	})
}

func (p *pass) change() vector {
	trial := p.mul(p.mul(p.get(slack), p.get(dual)), p.plus(p.one, p.scalar(1), p.get(slackStep)))
	trial = p.mul(trial, p.plus(p.one, p.scalar(2), p.get(dualStep)))
	return p.larger(p.sub(p.smaller(p.larger(trial, p.scalar(3)), p.scalar(4)), trial), p.scalar(5))
}

func (p *pass) correction() (ds, dz vector) {
	z := p.get(dual)
	inverse := p.where(z, p.div(p.one, p.mul(p.get(slack), z)))
	ds = p.where(z, p.mul(p.mul(p.scalar(0), p.get(valueStep)), p.mul(z, inverse)))
	return ds, p.sub(p.mul(p.change(), inverse), ds)
}

func (p *pass) absorbed() (ds, dz vector) {
	ds, dz = p.correction()
	return p.plus(p.get(slackStep), p.scalar(6), ds), p.plus(p.get(dualStep), p.scalar(7), dz)
}
