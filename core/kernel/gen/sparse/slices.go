package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of a slice's header.
const headerRows, headerBytes = indexBytes, (1 + lanes) * indexBytes

// streamAhead is the distance, in entries, at which a stream of values or indices is prefetched.
const streamAhead = 192

// indexed returns the element of x whose 32-bit index is stored at place.
func indexed(x reg.Register, place operand.Mem) operand.Mem {
	i := asm.GP64()
	asm.MOVL(place, i.As32())
	return at(x).Idx(i, valueBytes)
}

// gather4 loads into a vector register the four elements of x whose indices are stored at place.
// Scalar loads beat the gather instruction.
func gather4(x reg.Register, place operand.Mem, into, spare int) {
	for half, r := range []reg.Register{xmm(into), xmm(spare)} {
		asm.VMOVSD(indexed(x, place.Offset(2*half*indexBytes)), r)
		asm.VMOVHPD(indexed(x, place.Offset((2*half+1)*indexBytes)), r, r)
	}
	asm.VINSERTF128(operand.U8(1), xmm(spare), ymm(into), ymm(into))
}

// scatter4 is the reverse of gather4.
func scatter4(x reg.Register, place operand.Mem, from, spare int) {
	asm.VEXTRACTF128(operand.U8(1), ymm(from), xmm(spare))
	for half, r := range []reg.Register{xmm(from), xmm(spare)} {
		asm.VMOVSD(r, indexed(x, place.Offset(2*half*indexBytes)))
		asm.VMOVHPD(r, indexed(x, place.Offset((2*half+1)*indexBytes)))
	}
}

// sum4 leaves the sum of a register's first four lanes in its first.
func sum4(r, spare int) {
	asm.VEXTRACTF128(operand.U8(1), ymm(r), xmm(spare))
	asm.VADDPD(xmm(spare), xmm(r), xmm(r))
	asm.VUNPCKHPD(xmm(r), xmm(r), xmm(spare))
	asm.VADDSD(xmm(spare), xmm(r), xmm(r))
}

// sliceProducts keeps a slice's eight sums in the first two registers.
func sliceProducts() {
	const gathered, spare = 2, 3
	asm.TEXT("sliceProductsAVX2", asm.NOSPLIT, "func(header *int32, count int, index *int32, value, x, y *float64)")
	header, count, index, value, x, y := param("header"), param("count"), param("index"), param("value"), param("x"), param("y")
	steps := asm.GP32()

	label("slice")
	asm.MOVL(at(header), steps)
	asm.NEGL(steps)
	asm.CMOVLLT(at(header), steps)
	asm.VXORPD(xmm(0), xmm(0), xmm(0))
	asm.VXORPD(xmm(1), xmm(1), xmm(1))
	label("step")
	asm.PREFETCHT0(at(value).Offset(streamAhead * valueBytes))
	asm.PREFETCHT0(at(index).Offset(streamAhead * indexBytes))
	for half := range 2 {
		gather4(x, at(index).Offset(4*half*indexBytes), gathered, spare)
		asm.VFMADD231PD(at(value).Offset(4*half*valueBytes), ymm(gathered), ymm(half))
	}
	asm.ADDQ(constant(lanes*indexBytes), index)
	asm.ADDQ(constant(lanes*valueBytes), value)
	asm.DECL(steps)
	asm.JNZ(to("step"))

	asm.CMPL(at(header), constant(0))
	asm.JL(to("single"))
	for half := range 2 {
		scatter4(y, at(header).Offset(headerRows+4*half*indexBytes), half, spare)
	}
	label("next")
	asm.ADDQ(constant(headerBytes), header)
	asm.DECQ(count)
	asm.JNZ(to("slice"))
	leave()

	label("single")
	asm.VADDPD(ymm(1), ymm(0), ymm(0))
	sum4(0, spare)
	asm.VMOVSD(xmm(0), indexed(y, at(header).Offset(headerRows)))
	asm.JMP(to("next"))
}
