package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// absoluteMaximum makes VRANGEPD return the larger magnitude, with its sign cleared.
const absoluteMaximum = 0b1011

const scaleSignature = "func(rows, cols int, dst *float64, dstStride int, src *float64, srcStride int, d, magnitude *float64)"

// scaleColumns takes one vector of rows at a time across the columns, which keeps the sums
// in a register and many cache misses in flight.
func scaleColumns() {
	asm.TEXT("scaleColumnsAVX512", asm.NOSPLIT, scaleSignature)
	rows, cols, dst, src, d, magnitude := param("rows"), param("cols"), param("dst"), param("src"), param("d"), param("magnitude")
	dstStride, srcStride := stride("dstStride"), stride("srcStride")
	sums, value, product := zmm(0), zmm(1), zmm(2)

	label("rows")
	firstLanes(rows, reg.K1)
	asm.VXORPD(sums, sums, sums)
	from, into, j := clone(src), clone(dst), clone(constant(0))
	label("columns")
	asm.PREFETCHT0(at(from).Offset(2 * lanes * valueBytes))
	asm.VMOVUPD_Z(at(from), reg.K1, value)
	asm.VMULPD_BCST(at(d).Idx(j, valueBytes), value, product)
	asm.VMOVUPD(product, reg.K1, at(into))
	asm.VMULPD(value, product, product)
	asm.VRANGEPD(operand.U8(absoluteMaximum), product, product, product)
	asm.VADDPD(product, sums, sums)
	asm.ADDQ(srcStride, from)
	asm.ADDQ(dstStride, into)
	asm.INCQ(j)
	asm.CMPQ(j, cols)
	asm.JL(to("columns"))

	asm.TESTQ(magnitude, magnitude)
	asm.JZ(to("next"))
	asm.VADDPD_Z(at(magnitude), sums, reg.K1, sums)
	asm.VMOVUPD(sums, reg.K1, at(magnitude))
	asm.ADDQ(constant(lanes*valueBytes), magnitude)
	label("next")
	asm.ADDQ(constant(lanes*valueBytes), src)
	asm.ADDQ(constant(lanes*valueBytes), dst)
	asm.SUBQ(constant(lanes), rows)
	asm.JG(to("rows"))
	leave()
}

// scaleColumnsAVX2 is the same on four rows at a time. Only the last rows are stored under a mask,
// which is slow on some processors.
func scaleColumnsAVX2(masks operand.Mem) {
	asm.TEXT("scaleColumnsAVX2", asm.NOSPLIT, scaleSignature)
	rows, dst, src, d, magnitude := param("rows"), param("dst"), param("src"), param("d"), param("magnitude")
	dstStride, srcStride := stride("dstStride"), stride("srcStride")
	sums, value, scaled := ymm(0), ymm(1), ymm(2)
	asm.VBROADCASTSD(masks.Offset(signlessOffset), ymm(signless))
	quarter := func(name string, load, store func(memory operand.Mem, r reg.Register)) {
		asm.VXORPD(sums, sums, sums)
		from, into, j := clone(src), clone(dst), clone(constant(0))
		label("%sColumns", name)
		asm.PREFETCHT0(at(from).Offset(2 * lanes * valueBytes))
		load(at(from), value)
		asm.VBROADCASTSD(at(d).Idx(j, valueBytes), scaled)
		asm.VMULPD(value, scaled, scaled)
		store(at(into), scaled)
		asm.VMULPD(value, scaled, scaled)
		asm.VANDPD(ymm(signless), scaled, scaled)
		asm.VADDPD(scaled, sums, sums)
		asm.ADDQ(srcStride, from)
		asm.ADDQ(dstStride, into)
		asm.INCQ(j)
		asm.CMPQ(j, argument("cols"))
		asm.JL(to("%sColumns", name))
		asm.TESTQ(magnitude, magnitude)
		asm.JZ(to("%sEnd", name))
		load(at(magnitude), value)
		asm.VADDPD(value, sums, sums)
		store(at(magnitude), sums)
		asm.ADDQ(constant(quarterLanes*valueBytes), magnitude)
		label("%sEnd", name)
	}

	label("rows")
	asm.CMPQ(rows, constant(quarterLanes))
	asm.JL(to("last"))
	quarter("whole", func(m operand.Mem, r reg.Register) { asm.VMOVUPD(m, r) }, func(m operand.Mem, r reg.Register) { asm.VMOVUPD(r, m) })
	asm.ADDQ(constant(quarterLanes*valueBytes), src)
	asm.ADDQ(constant(quarterLanes*valueBytes), dst)
	asm.SUBQ(constant(quarterLanes), rows)
	asm.JG(to("rows"))
	leave()

	label("last")
	firstQuarterLanes(masks, rows, rowMask)
	quarter("masked", func(m operand.Mem, r reg.Register) { asm.VMASKMOVPD(m, ymm(rowMask), r) },
		func(m operand.Mem, r reg.Register) { asm.VMASKMOVPD(r, ymm(rowMask), m) })
	leave()
}
