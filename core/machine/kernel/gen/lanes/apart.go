package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// lanePass writes one kernel of type kernel.lanePass, a register at a time. Scalars and results stay in
// memory, since AVX2 has too few registers for both halves of them.
type lanePass struct {
	pass
	scalars, totals reg.Register
	part            int // the register's offset in its Lane
}

func (s isa) lanePass(name string, arrays int, body func(p *lanePass)) {
	s.registers = 1
	s.function(name+"Apart", "func(n int, arrays [8]*[8]float64, scalars, results *[4][8]float64)")
	p := &lanePass{pass: pass{isa: s, offset: asm.GP64(), zero: s.constant(0), one: s.constant(1)},
		scalars: asm.Load(asm.Param("scalars"), asm.GP64()), totals: asm.Load(asm.Param("results"), asm.GP64())}
	for k := range arrays {
		p.arrays = append(p.arrays, asm.Load(asm.Param("arrays").Index(k), asm.GP64()))
	}
	asm.XORQ(p.offset, p.offset)
	repeat("lane", asm.Load(asm.Param("n"), asm.GP64()), func() {
		for p.part = 0; p.part < 1<<laneShift; p.part += s.bytes {
			body(p)
			asm.ADDQ(operand.U32(s.bytes/8), p.offset)
		}
	})
	emit.Leave()
}

func (p *lanePass) own(base reg.Register, k int) vector {
	return p.memory(emit.At(base).Offset(k<<laneShift + p.part))
}

func (p *lanePass) scalar(k int) vector { return p.load(p.own(p.scalars, k)) }

// gather combines v with result k. A maximum passes over NaN, since VMAXPD then yields the total.
func (p *lanePass) gather(k int, combine reduction, v vector) {
	move(p.binary(combine, v, p.own(p.totals, k)), p.own(p.totals, k))
}

// apart writes the passes of kernel/apart.go.
func (s isa) apart() {
	const slack, dual, slackStep, dualStep = 0, 1, 2, 3
	s.lanePass("open", 7, func(p *lanePass) {
		v, pin, a, b := p.get(0), p.get(2), p.get(3), p.get(4)
		p.set(5, p.add(pin, p.scalar(0)))
		p.set(6, p.plus(p.plus(p.mul(pin, p.sub(p.get(1), v)), p.scalar(1), a), p.scalar(2), b))
		p.gather(0, sum, p.mul(a, v))
		p.gather(1, sum, p.mul(b, v))
	})
	s.lanePass("invert", 2, func(p *lanePass) {
		inverse := p.div(p.one, p.get(0))
		p.set(0, inverse)
		p.set(1, p.negated(p.add(inverse, p.scalar(0))))
	})
	s.lanePass("evaluate", 7, func(p *lanePass) {
		const bound, v, theta, force = 3, 4, 5, 6
		s, z, sign := p.get(slack), p.get(dual), p.scalar(0)
		r, ratio := p.sub(p.mul(sign, p.sub(p.get(v), p.get(bound))), s), p.div(z, s)
		p.set(slackStep, r)
		p.set(theta, p.add(p.get(theta), ratio))
		p.set(force, p.sub(p.get(force), p.mul(p.mul(sign, r), ratio)))
		p.gather(0, sum, p.mul(s, z))
	})
	s.lanePass("predict", 5, func(p *lanePass) {
		s, z := p.get(slack), p.get(dual)
		ds := p.where(z, p.div(p.plus(p.get(slackStep), p.scalar(0), p.get(4)), s))
		fall, linear := p.where(z, p.add(p.one, ds)), p.mul(p.mul(s, z), ds)
		cross := p.negated(p.mul(linear, fall))
		p.set(dualStep, cross)
		p.gather(0, maximum, p.negated(ds))
		p.gather(1, maximum, fall)
		p.gather(2, sum, linear)
		p.gather(3, sum, cross)
	})
	s.lanePass("aim", 5, func(p *lanePass) {
		const force = 4
		z, give := p.get(dual), p.scalar(3)
		t := p.where(z, p.sub(p.scalar(1), p.mul(p.scalar(2), p.get(dualStep))))
		p.set(dualStep, t)
		p.set(slackStep, p.add(p.get(slackStep), give))
		p.set(force, p.plus(p.get(force), p.scalar(0), p.div(p.sub(t, p.mul(give, z)), p.get(slack))))
	})
	s.lanePass("correct", 5, func(p *lanePass) {
		z := p.get(dual)
		inverse := p.div(p.one, p.mul(p.get(slack), z))
		ds := p.where(z, p.mul(p.mul(p.plus(p.get(slackStep), p.scalar(0), p.get(4)), z), inverse))
		dz := p.where(z, p.sub(p.sub(p.mul(p.get(dualStep), inverse), p.one), ds))
		p.set(slackStep, ds)
		p.set(dualStep, dz)
		p.gather(0, maximum, p.negated(ds))
		p.gather(1, maximum, p.negated(dz))
	})
	s.lanePass("advance", 4, func(p *lanePass) {
		for k, step := range []int{slack: slackStep, dual: dualStep} {
			p.set(k, p.mul(p.get(k), p.plus(p.one, p.scalar(k), p.get(step))))
		}
		p.gather(0, sum, p.mul(p.get(slack), p.get(dual)))
	})
}
