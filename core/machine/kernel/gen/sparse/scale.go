package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// absoluteMaximum makes VRANGEPD return the larger magnitude, with its sign cleared.
const absoluteMaximum = 0b1011

const scaleSignature = "func(rows, cols int, dst *float64, dstStride int, src *float64, srcStride int, d, magnitude *float64)"

// scaleColumns takes one vector of rows at a time across the columns, which keeps the sums
// in a register and many cache misses in flight.
func scaleColumns() {
	asm.TEXT("scaleColumnsAVX512", asm.NOSPLIT, scaleSignature)
	rows, cols, dst, src, d, magnitude := emit.Param("rows"), emit.Param("cols"), emit.Param("dst"), emit.Param("src"), emit.Param("d"), emit.Param("magnitude")
	dstStride, srcStride := stride("dstStride"), stride("srcStride")
	sums, value, product := emit.ZMM(0), emit.ZMM(1), emit.ZMM(2)

	emit.Label("rows")
	firstLanes(rows, reg.K1)
	asm.VXORPD(sums, sums, sums)
	from, into, j := emit.Clone(src), emit.Clone(dst), emit.Clone(emit.Constant(0))
	emit.Label("columns")
	asm.PREFETCHT0(emit.At(from).Offset(2 * lanes * valueBytes))
	asm.VMOVUPD_Z(emit.At(from), reg.K1, value)
	asm.VMULPD_BCST(emit.At(d).Idx(j, valueBytes), value, product)
	asm.VMOVUPD(product, reg.K1, emit.At(into))
	asm.VMULPD(value, product, product)
	asm.VRANGEPD(operand.U8(absoluteMaximum), product, product, product)
	asm.VADDPD(product, sums, sums)
	asm.ADDQ(srcStride, from)
	asm.ADDQ(dstStride, into)
	asm.INCQ(j)
	emit.If(j, asm.JL, cols, emit.To("columns"))

	emit.IfSign(magnitude, asm.JZ, emit.To("next"))
	asm.VADDPD_Z(emit.At(magnitude), sums, reg.K1, sums)
	asm.VMOVUPD(sums, reg.K1, emit.At(magnitude))
	emit.Advance(lanes*valueBytes, magnitude)
	emit.Label("next")
	emit.Advance(lanes*valueBytes, src, dst)
	emit.CountDown(rows, lanes, asm.JG, emit.To("rows"))
	emit.Leave()
}

// scaleColumnsAVX2 is the same on four rows at a time. Only the last rows are stored under a mask,
// which is slow on some processors.
func scaleColumnsAVX2(masks operand.Mem) {
	asm.TEXT("scaleColumnsAVX2", asm.NOSPLIT, scaleSignature)
	rows, dst, src, d, magnitude := emit.Param("rows"), emit.Param("dst"), emit.Param("src"), emit.Param("d"), emit.Param("magnitude")
	dstStride, srcStride := stride("dstStride"), stride("srcStride")
	sums, value, scaled := emit.YMM(0), emit.YMM(1), emit.YMM(2)
	asm.VBROADCASTSD(masks.Offset(signlessOffset), emit.YMM(signless))
	quarter := func(name string, load, store func(memory operand.Mem, r reg.Register)) {
		asm.VXORPD(sums, sums, sums)
		from, into, j := emit.Clone(src), emit.Clone(dst), emit.Clone(emit.Constant(0))
		emit.Label("%sColumns", name)
		asm.PREFETCHT0(emit.At(from).Offset(2 * lanes * valueBytes))
		load(emit.At(from), value)
		asm.VBROADCASTSD(emit.At(d).Idx(j, valueBytes), scaled)
		asm.VMULPD(value, scaled, scaled)
		store(emit.At(into), scaled)
		asm.VMULPD(value, scaled, scaled)
		asm.VANDPD(emit.YMM(signless), scaled, scaled)
		asm.VADDPD(scaled, sums, sums)
		asm.ADDQ(srcStride, from)
		asm.ADDQ(dstStride, into)
		asm.INCQ(j)
		emit.If(j, asm.JL, emit.Argument("cols"), emit.To("%sColumns", name))
		emit.IfSign(magnitude, asm.JZ, emit.To("%sEnd", name))
		load(emit.At(magnitude), value)
		asm.VADDPD(value, sums, sums)
		store(emit.At(magnitude), sums)
		emit.Advance(quarterLanes*valueBytes, magnitude)
		emit.Label("%sEnd", name)
	}

	emit.Label("rows")
	emit.If(rows, asm.JL, emit.Constant(quarterLanes), emit.To("last"))
	quarter("whole", func(m operand.Mem, r reg.Register) { asm.VMOVUPD(m, r) }, func(m operand.Mem, r reg.Register) { asm.VMOVUPD(r, m) })
	emit.Advance(quarterLanes*valueBytes, src, dst)
	emit.CountDown(rows, quarterLanes, asm.JG, emit.To("rows"))
	emit.Leave()

	emit.Label("last")
	firstQuarterLanes(masks, rows, rowMask)
	quarter("masked", func(m operand.Mem, r reg.Register) { asm.VMASKMOVPD(m, emit.YMM(rowMask), r) },
		func(m operand.Mem, r reg.Register) { asm.VMASKMOVPD(r, emit.YMM(rowMask), m) })
	emit.Leave()
}
