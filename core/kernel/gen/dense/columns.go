package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The Newton method's passes over the columns.

const lessThan = operand.U8(0x11) // the predicate of VCMPPD

func param(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }

func element(base, index reg.Register) operand.Mem { return at(base).Idx(index, 8) }

// columnDots first looks up p for all the entries, by scalar loads, which beat the gather instruction.
// It then takes each column sixteen masked entries at a time, so that few columns' lengths cost a branch.
func (s isa) columnDots() {
	const batch = 16
	s.function("columnDots", "func(n int, start *int, rows *int32, values, p, buffer, out *float64)")
	n, start, values, buffer, out := param("n"), param("start"), param("values"), param("buffer"), param("out")
	k, end, left := asm.GP64(), asm.GP64(), asm.GP64()
	asm.MOVQ(at(start), k)
	asm.MOVQ(element(start, n), end)
	asm.IMUL3Q(constant(8), k, left)
	asm.SUBQ(left, buffer) // so that it is indexed as values is
	lookUp(k, end, values, buffer)

	sum := s.vector(0)
	addProducts := s.maskedProducts(batch, sum)
	label("column")
	asm.MOVQ(at(start), k)
	asm.MOVQ(at(start).Offset(8), left)
	asm.SUBQ(k, left)
	s.zero(sum)
	label("entries")
	addProducts(element(buffer, k), element(values, k), left)
	asm.ADDQ(constant(batch), k)
	asm.SUBQ(constant(batch), left)
	asm.JG(to("entries"))
	s.sumLanes(0, 1)
	asm.VMOVSD(xmm(0), at(out))
	asm.ADDQ(constant(8), start)
	asm.ADDQ(constant(8), out)
	asm.DECQ(n)
	asm.JNZ(to("column"))
	leave()
}

// lookUp sets buffer to p at the rows of the entries from k to end, and prefetches their values.
func lookUp(k, end, values, buffer reg.Register) {
	rows, p, row := param("rows"), param("p"), asm.GP64()
	for _, width := range []int{8, 1} {
		label("look_up%d", width)
		asm.LEAQ(at(k).Offset(width), row)
		asm.CMPQ(row, end)
		asm.JG(to("looked_up%d", width))
		asm.PREFETCHT0(element(values, k))
		for i := range width {
			asm.MOVL(at(rows).Idx(k, 4).Offset(4*i), row.As32())
			asm.MOVQ(element(p, row), row)
			asm.MOVQ(row, element(buffer, k).Offset(8*i))
		}
		asm.ADDQ(constant(width), k)
		asm.JMP(to("look_up%d", width))
		label("looked_up%d", width)
	}
}

// maskedProducts returns what emits sum += x·y on the first min(count, batch) entries, without a branch.
func (s isa) maskedProducts(batch int, sum reg.Register) func(x, y operand.Mem, count reg.Register) {
	const firstNumbers = 5 // the vectors from this one on hold 0, 1, …, batch−1
	a, b, counts, inside := s.vector(1), s.vector(2), s.vector(3), s.vector(4)
	numbers := asm.GLOBL("entryNumbers"+s.name, asm.RODATA|asm.NOPTR)
	for i := range batch {
		asm.DATA(8*i, operand.U64(i))
	}
	for v := range batch / s.lanes {
		asm.VMOVUPD(numbers.Offset(v*s.bytes()), s.vector(firstNumbers+v))
	}
	return func(x, y operand.Mem, count reg.Register) {
		asm.VMOVQ(count, xmm(3))
		asm.VPBROADCASTQ(xmm(3), counts)
		for v := range batch / s.lanes {
			x, y := x.Offset(v*s.bytes()), y.Offset(v*s.bytes())
			if s.wide() {
				asm.VPCMPGTQ(s.vector(firstNumbers+v), counts, reg.K1)
				asm.VMOVUPD_Z(x, reg.K1, a)
				asm.VFMADD231PD(y, a, reg.K1, sum)
			} else {
				asm.VPCMPGTQ(s.vector(firstNumbers+v), counts, inside)
				asm.VMASKMOVPD(x, inside, a)
				asm.VMASKMOVPD(y, inside, b)
				asm.VFMADD231PD(a, b, sum)
			}
		}
	}
}

func (s isa) clippedSlope() {
	s.function("clippedSlope", "func(n int, tau float64, t, theta, v, lower, upper, sums *float64)")
	value, derivative, tau := s.vector(0), s.vector(1), s.vector(2)
	from, rate, v, lower, upper, moved := s.vector(3), s.vector(4), s.vector(5), s.vector(6), s.vector(7), s.vector(8)
	n, j := param("n"), asm.GP64()
	sources := []reg.Register{param("t"), param("theta"), param("v"), param("lower"), param("upper")}
	asm.VBROADCASTSD(asm.Load(asm.Param("tau"), xmm(2)), tau)
	s.zero(value)
	s.zero(derivative)
	asm.XORQ(j, j)
	s.setTail(n)
	s.sweep("columns", n, func(m mask) {
		for k, into := range []reg.Register{from, rate, v, lower, upper} {
			s.load(element(sources[k], j), into, m)
		}
		asm.VMULPD(v, rate, rate)
		asm.VMULPD(tau, rate, moved)
		asm.VADDPD(from, moved, moved)
		s.keepBetween(lower, moved, upper, rate)
		asm.VFMADD231PD(rate, v, derivative)
		for _, point := range []reg.Register{from, moved} {
			asm.VMAXPD(lower, point, point)
			asm.VMINPD(upper, point, point)
		}
		asm.VSUBPD(from, moved, moved)
		asm.VFMADD231PD(moved, v, value)
		asm.ADDQ(constant(s.lanes), j)
	})
	sums := at(param("sums"))
	for k := range 2 {
		s.sumLanes(k, 2)
		asm.VMOVSD(xmm(k), sums.Offset(8*k))
	}
	leave()
}

// keepBetween zeroes v except where lower < x < upper.
func (s isa) keepBetween(lower, x, upper, v reg.Register) {
	if s.wide() {
		asm.VCMPPD(lessThan, x, lower, reg.K2)
		asm.VCMPPD(lessThan, upper, x, reg.K2, reg.K2)
		asm.VMOVAPD_Z(v, reg.K2, v)
		return
	}
	for _, pair := range [][2]reg.Register{{lower, x}, {x, upper}} {
		asm.VCMPPD(lessThan, pair[1], pair[0], diagonalVector)
		asm.VANDPD(diagonalVector, v, v)
	}
}
