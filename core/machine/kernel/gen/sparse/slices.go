package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// The layout of a slice's header.
const headerRows, headerBytes = indexBytes, (1 + lanes) * indexBytes

// streamAhead is the distance, in entries, at which a stream of values or indices is prefetched.
const streamAhead = 192

// indexed returns the element of x whose 32-bit index is stored at place.
func indexed(x reg.Register, place operand.Mem) operand.Mem {
	return emit.At(x).Idx(emit.Unsigned(place), valueBytes)
}

// gather4 loads into a vector register the four elements of x whose indices are stored at place.
// Scalar loads beat the gather instruction.
func gather4(x reg.Register, place operand.Mem, into, spare int) {
	for half, r := range []reg.Register{emit.XMM(into), emit.XMM(spare)} {
		asm.VMOVSD(indexed(x, place.Offset(2*half*indexBytes)), r)
		asm.VMOVHPD(indexed(x, place.Offset((2*half+1)*indexBytes)), r, r)
	}
	asm.VINSERTF128(operand.U8(1), emit.XMM(spare), emit.YMM(into), emit.YMM(into))
}

// scatter4 is the reverse of gather4.
func scatter4(x reg.Register, place operand.Mem, from, spare int) {
	asm.VEXTRACTF128(operand.U8(1), emit.YMM(from), emit.XMM(spare))
	for half, r := range []reg.Register{emit.XMM(from), emit.XMM(spare)} {
		asm.VMOVSD(r, indexed(x, place.Offset(2*half*indexBytes)))
		asm.VMOVHPD(r, indexed(x, place.Offset((2*half+1)*indexBytes)))
	}
}

// sliceProducts keeps a slice's eight sums in the first two registers.
func sliceProducts() {
	const gathered, spare = 2, 3
	asm.TEXT("sliceProductsAVX2", asm.NOSPLIT, "func(header *int32, count int, index *int32, value, x, y *float64)")
	header, count, index, value, x, y := emit.Param("header"), emit.Param("count"), emit.Param("index"), emit.Param("value"), emit.Param("x"), emit.Param("y")
	steps := asm.GP32()

	emit.Label("slice")
	asm.MOVL(emit.At(header), steps)
	asm.NEGL(steps)
	asm.CMOVLLT(emit.At(header), steps)
	asm.VXORPD(emit.XMM(0), emit.XMM(0), emit.XMM(0))
	asm.VXORPD(emit.XMM(1), emit.XMM(1), emit.XMM(1))
	emit.Label("step")
	asm.PREFETCHT0(emit.At(value).Offset(streamAhead * valueBytes))
	asm.PREFETCHT0(emit.At(index).Offset(streamAhead * indexBytes))
	for half := range 2 {
		gather4(x, emit.At(index).Offset(4*half*indexBytes), gathered, spare)
		asm.VFMADD231PD(emit.At(value).Offset(4*half*valueBytes), emit.YMM(gathered), emit.YMM(half))
	}
	emit.Advance(lanes*indexBytes, index)
	emit.Advance(lanes*valueBytes, value)
	asm.DECL(steps)
	asm.JNZ(emit.To("step"))

	asm.CMPL(emit.At(header), emit.Constant(0))
	asm.JL(emit.To("single"))
	for half := range 2 {
		scatter4(y, emit.At(header).Offset(headerRows+4*half*indexBytes), half, spare)
	}
	emit.Label("next")
	emit.Advance(headerBytes, header)
	emit.CountDown(count, 1, asm.JNZ, emit.To("slice"))
	emit.Leave()

	emit.Label("single")
	asm.VADDPD(emit.YMM(1), emit.YMM(0), emit.YMM(0))
	emit.Sum4(0, spare)
	asm.VMOVSD(emit.XMM(0), indexed(y, emit.At(header).Offset(headerRows)))
	asm.JMP(emit.To("next"))
}
