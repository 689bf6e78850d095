package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// pass writes one kernel of type kernel.pass: a loop over the elements of some vectors, a
// register at a time, with scalar arguments and with sums or maxima as results.
type pass struct {
	isa
	offset    reg.Register
	zero, one vector
	arrays    []reg.Register
	results   []result
}

type result struct {
	total   vector
	combine func(...operand.Op)
}

type reduction = func(...operand.Op)

var sum, maximum reduction = asm.VADDPD, asm.VMAXPD

// lookAhead is how many bytes ahead a pass asks for its arrays. Passes run on pieces too short for
// the processor to spot the streams itself, and the next piece follows in memory.
const lookAhead = 2048

// pass writes a kernel over some arrays, of which the first few stream from memory.
func (s isa) pass(name string, arrays, streams int, reductions []reduction, body func(p *pass)) {
	s.registers = 1
	s.function(name, "func(n int, arrays [12]*float64, scalars [12]float64) (results [8]float64)")
	p := &pass{isa: s, offset: asm.GP64(), zero: s.constant(0), one: s.constant(1)}
	for k := range arrays {
		p.arrays = append(p.arrays, asm.Load(asm.Param("arrays").Index(k), asm.GP64()))
	}
	for _, combine := range reductions {
		p.results = append(p.results, result{s.constant(0), combine})
	}
	asm.XORQ(p.offset, p.offset)
	asm.Label("element")
	for k := range streams {
		p.stream(k)
	}
	body(p)
	asm.ADDQ(operand.U32(s.bytes/8), p.offset)
	emit.If(p.offset, asm.JLT, emit.Argument("n"), emit.To("element"))
	for k, r := range p.results {
		asm.VMOVSD(s.fold(r), emit.Address(asm.ReturnIndex(0).Index(k)))
	}
	emit.Leave()
}

// fold combines the elements of a result into the lowest one.
func (s isa) fold(r result) operand.Op {
	whole, half, quarter := r.total[0].(reg.VecVirtual), asm.YMM(), asm.XMM()
	if s.bytes == 64 {
		asm.VEXTRACTF64X4(operand.U8(1), whole, half)
		r.combine(half, whole.AsY(), whole.AsY())
	}
	asm.VEXTRACTF128(operand.U8(1), whole.AsY(), quarter)
	r.combine(quarter, whole.AsX(), whole.AsX())
	asm.VPERMILPD(operand.U8(1), whole.AsX(), quarter)
	r.combine(quarter, whole.AsX(), whole.AsX())
	return whole.AsX()
}

func (p *pass) element(k int) vector { return p.memory(emit.At(p.arrays[k]).Idx(p.offset, 8)) }
func (p *pass) get(k int) vector     { return p.load(p.element(k)) }
func (p *pass) set(k int, v vector)  { move(v, p.element(k)) }

func (p *pass) stream(arrays ...int) {
	for _, k := range arrays {
		asm.PREFETCHT0(emit.At(p.arrays[k]).Offset(lookAhead).Idx(p.offset, 8))
	}
}

func (p *pass) scalar(k int) vector {
	return p.broadcast(emit.Address(asm.Param("scalars").Index(k)))
}

// record adds v to result k. A maximum passes over NaN, since VMAXPD then yields the total.
func (p *pass) record(k int, v vector) {
	apply(p.results[k].combine, p.results[k].total, v, p.results[k].total)
}

func (p *pass) sub(a, b vector) vector     { return p.binary(asm.VSUBPD, a, b) }
func (p *pass) larger(a, b vector) vector  { return p.binary(asm.VMAXPD, a, b) }
func (p *pass) smaller(a, b vector) vector { return p.binary(asm.VMINPD, a, b) }
func (p *pass) negated(a vector) vector    { return p.sub(p.zero, a) }
func (p *pass) abs(a vector) vector        { return p.larger(p.negated(a), a) }

// plus returns c + a·b.
func (p *pass) plus(c, a, b vector) vector {
	v := p.load(c)
	addProduct(v, a, b)
	return v
}

// where returns v where z is not zero, and zero elsewhere; unless does the opposite.
func (p *pass) where(z, v vector) vector  { return p.masked(notEqual, z, v) }
func (p *pass) unless(z, v vector) vector { return p.masked(equal, z, v) }

const equal, notEqual = operand.U8(0), operand.U8(4)

func (p *pass) masked(comparison operand.U8, z, v vector) vector {
	kept := p.fresh()
	if p.bytes == 32 {
		asm.VCMPPD(comparison, p.zero[0], z[0], kept[0])
		return p.and(kept, v)
	}
	mask := asm.K()
	asm.VCMPPD(comparison, p.zero[0], z[0], mask)
	asm.VMOVAPD_Z(v[0], mask, kept[0])
	return kept
}
