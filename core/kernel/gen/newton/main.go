// Command newton writes the AVX-512 assembly of the Newton method's passes over the columns.
// Their contracts are with their callers, in package kernel.
package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes, valueBytes, indexBytes = 8, 8, 4
	lessThan                      = 0x11 // the predicate of VCMPPD
)

func main() {
	asm.ConstraintExpr("!race")
	columnDots()
	clippedSlope()
	asm.Generate()
}

// columnDots first looks up p for all the entries, by scalar loads, which beat the gather instruction.
// It then takes each column two masked vectors at a time, so that few columns' lengths cost a branch.
func columnDots() {
	asm.TEXT("columnDotsAVX512", asm.NOSPLIT, "func(n int, start *int, rows *int32, values, p, buffer, out *float64)")
	n, start, rows, values, p, buffer, out := param("n"), param("start"), param("rows"), param("values"), param("p"), param("buffer"), param("out")
	k, end, row := asm.GP64(), asm.GP64(), asm.GP64()
	asm.MOVQ(operand.Mem{Base: start}, k)
	asm.MOVQ(element(start, n), end)
	asm.LEAQ(operand.Mem{Base: k, Index: k, Scale: 1}, row)
	asm.SHLQ(operand.U8(2), row)
	asm.SUBQ(row, buffer) // so that it is indexed as values is
	lookUp := func(offset int) {
		asm.MOVL(operand.Mem{Base: rows, Index: k, Scale: indexBytes, Disp: offset * indexBytes}, row.As32())
		asm.MOVQ(element(p, row), row)
		asm.MOVQ(row, element(buffer, k).Offset(offset*valueBytes))
	}
	for _, width := range []int{lanes, 1} {
		loop, done := fmt.Sprint("lookUp", width), fmt.Sprint("lookedUp", width)
		asm.Label(loop)
		asm.LEAQ(operand.Mem{Base: k, Disp: width}, row)
		asm.CMPQ(row, end)
		asm.JG(operand.LabelRef(done))
		asm.PREFETCHT0(element(values, k))
		for offset := range width {
			lookUp(offset)
		}
		asm.ADDQ(operand.U8(width), k)
		asm.JMP(operand.LabelRef(loop))
		asm.Label(done)
	}

	sum, factors := reg.Z0, reg.Z1
	asm.Label("column")
	asm.MOVQ(operand.Mem{Base: start}, k)
	asm.MOVQ(operand.Mem{Base: start, Disp: valueBytes}, end)
	asm.VXORPD(sum, sum, sum)
	asm.Label("entries")
	maskUpTo(k, end, reg.K1)
	asm.KSHIFTRW(operand.U8(lanes), reg.K1, reg.K2)
	for half, mask := range []reg.Register{reg.K1, reg.K2} {
		asm.VMOVUPD_Z(element(buffer, k).Offset(half*lanes*valueBytes), mask, factors)
		asm.VFMADD231PD(element(values, k).Offset(half*lanes*valueBytes), factors, mask, sum)
	}
	repeatUpTo(k, end, 2*lanes, "entries")

	storeSum(0, operand.Mem{Base: out})
	asm.ADDQ(operand.U8(valueBytes), start)
	asm.ADDQ(operand.U8(valueBytes), out)
	asm.DECQ(n)
	asm.JNZ(operand.LabelRef("column"))
	asm.VZEROUPPER()
	asm.RET()
}

func clippedSlope() {
	asm.TEXT("clippedSlopeAVX512", asm.NOSPLIT, "func(n int, tau float64, t, theta, v, lower, upper, sums *float64)")
	value, derivative, tau := reg.Z0, reg.Z1, reg.Z2
	from, rate, v, lower, upper, to := reg.Z3, reg.Z4, reg.Z5, reg.Z6, reg.Z7, reg.Z8
	n, j := param("n"), asm.GP64()
	sources := []reg.Register{param("t"), param("theta"), param("v"), param("lower"), param("upper")}
	asm.VBROADCASTSD(asm.Load(asm.Param("tau"), reg.X2), tau)
	asm.VXORPD(value, value, value)
	asm.VXORPD(derivative, derivative, derivative)
	asm.XORQ(j, j)

	asm.Label("columns")
	maskUpTo(j, n, reg.K1)
	for k, into := range []reg.Register{from, rate, v, lower, upper} {
		asm.VMOVUPD_Z(element(sources[k], j), reg.K1, into)
	}
	asm.VMULPD(v, rate, rate)
	asm.VMULPD(tau, rate, to)
	asm.VADDPD(from, to, to)
	asm.VCMPPD(operand.U8(lessThan), to, lower, reg.K2)
	asm.VCMPPD(operand.U8(lessThan), upper, to, reg.K2, reg.K2)
	asm.VFMADD231PD(rate, v, reg.K2, derivative)
	for _, point := range []reg.Register{from, to} {
		asm.VMAXPD(lower, point, point)
		asm.VMINPD(upper, point, point)
	}
	asm.VSUBPD(from, to, to)
	asm.VFMADD231PD(to, v, value)
	repeatUpTo(j, n, lanes, "columns")

	sums := operand.Mem{Base: param("sums")}
	storeSum(0, sums)
	storeSum(1, sums.Offset(valueBytes))
	asm.VZEROUPPER()
	asm.RET()
}

func param(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }

func element(base, index reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: valueBytes}
}

// maskUpTo sets mask to the lanes of the two vectors at index that come before end.
func maskUpTo(index, end, mask reg.Register) {
	count, bits := asm.GP64(), asm.GP64()
	asm.MOVQ(end, count)
	asm.SUBQ(index, count)
	asm.MOVQ(operand.U32(2*lanes), bits)
	asm.CMPQ(count, bits)
	asm.CMOVQGT(bits, count)
	asm.MOVQ(operand.I32(-1), bits)
	asm.BZHIQ(count, bits, bits)
	asm.KMOVW(bits.As32(), mask)
}

func repeatUpTo(index, end reg.Register, step int, label string) {
	asm.ADDQ(operand.U8(step), index)
	asm.CMPQ(index, end)
	asm.JL(operand.LabelRef(label))
}

// storeSum adds up the lanes of the vector register with the given number.
func storeSum(number reg.Index, to operand.Mem) {
	y, x := reg.Vector.Lookup(number, reg.S256), reg.Vector.Lookup(number, reg.S128)
	asm.VEXTRACTF64X4(operand.U8(1), reg.Vector.Lookup(number, reg.S512), reg.Y9)
	asm.VADDPD(reg.Y9, y, y)
	asm.VEXTRACTF128(operand.U8(1), y, reg.X9)
	asm.VADDPD(reg.X9, x, x)
	asm.VUNPCKHPD(x, x, reg.X9)
	asm.VADDSD(reg.X9, x, x)
	asm.VMOVSD(x, to)
}
