package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// absoluteMaximum makes VRANGEPD return the larger magnitude, with its sign cleared.
const absoluteMaximum = 0b1011

// scaleColumns takes one vector of rows at a time across the columns, which keeps the sums
// in a register and many cache misses in flight.
func scaleColumns() {
	asm.TEXT("scaleColumnsAVX512", asm.NOSPLIT, "func(rows, cols int, dst *float64, dstStride int, src *float64, srcStride int, d, magnitude *float64)")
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
