package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// absoluteMaximum makes VRANGEPD return the larger magnitude, with its sign cleared.
const absoluteMaximum = 0b1011

func scaleColumns() {
	asm.TEXT("scaleColumnsAVX512", asm.NOSPLIT, "func(rows, cols int, dst *float64, dstStride int, src *float64, srcStride int, d, magnitude *float64)")
	whole, cols, dst, src, d, magnitude := param("rows"), param("cols"), param("dst"), param("src"), param("d"), param("magnitude")
	dstStride, srcStride := stride("dstStride"), stride("srcStride")
	tail := clone(whole)
	asm.DECQ(whole)
	asm.ANDQ(operand.I8(-lanes), whole) // the rows before the last vector
	asm.SUBQ(whole, tail)
	firstLanes(tail, reg.K1)
	asm.KXNORB(reg.K2, reg.K2, reg.K2)
	asm.TESTQ(magnitude, magnitude)
	asm.JNZ(to("summing"))
	for _, name := range []string{"plain", "summing"} {
		factor, row := asm.ZMM(), asm.GP64()
		scale := func(k reg.Register) {
			value, product := asm.ZMM(), asm.ZMM()
			asm.VMOVUPD_Z(at(src).Idx(row, valueBytes), k, value)
			asm.VMULPD(factor, value, product)
			asm.VMOVUPD(product, k, at(dst).Idx(row, valueBytes))
			if name == "summing" {
				asm.VMULPD(value, product, product)
				asm.VRANGEPD(operand.U8(absoluteMaximum), product, product, product)
				asm.VADDPD_Z(at(magnitude).Idx(row, valueBytes), product, k, product)
				asm.VMOVUPD(product, k, at(magnitude).Idx(row, valueBytes))
			}
		}
		label("%s", name)
		asm.VBROADCASTSD(at(d), factor)
		asm.MOVQ(constant(0), row)
		asm.JMP(to("%sTest", name))
		label("%sRows", name)
		scale(reg.K2)
		asm.ADDQ(constant(lanes), row)
		label("%sTest", name)
		asm.CMPQ(row, whole)
		asm.JL(to("%sRows", name))
		scale(reg.K1)
		asm.ADDQ(dstStride, dst)
		asm.ADDQ(srcStride, src)
		asm.ADDQ(constant(valueBytes), d)
		asm.DECQ(cols)
		asm.JNZ(to("%s", name))
		leave()
	}
}
