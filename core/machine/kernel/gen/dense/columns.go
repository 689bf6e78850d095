package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// The Newton method's passes over the columns.

const lessThan = operand.U8(0x11) // the predicate of VCMPPD

func element(base, index reg.Register) operand.Mem { return emit.At(base).Idx(index, 8) }

// columnDots first looks up p for all the entries, by scalar loads, which beat the gather instruction.
// It then takes each column sixteen masked entries at a time, so that few columns' lengths cost a branch.
func (s isa) columnDots() {
	const batch = 16
	s.function("columnDots", "func(n int, start *int, rows *int32, values, p, buffer, out *float64)")
	n, start, values, buffer, out := emit.Param("n"), emit.Param("start"), emit.Param("values"), emit.Param("buffer"), emit.Param("out")
	k, end, left := asm.GP64(), asm.GP64(), asm.GP64()
	asm.MOVQ(emit.At(start), k)
	asm.MOVQ(element(start, n), end)
	asm.IMUL3Q(emit.Constant(8), k, left)
	asm.SUBQ(left, buffer) // so that it is indexed as values is
	lookUp(k, end, values, buffer)

	sum := s.vector(0)
	addProducts := s.maskedProducts(batch, sum)
	emit.Label("column")
	asm.MOVQ(emit.At(start), k)
	asm.MOVQ(emit.At(start).Offset(8), left)
	asm.SUBQ(k, left)
	s.zero(sum)
	emit.Label("entries")
	addProducts(element(buffer, k), element(values, k), left)
	emit.Advance(batch, k)
	emit.CountDown(left, batch, asm.JG, emit.To("entries"))
	s.sumLanes(0, 1)
	asm.VMOVSD(emit.XMM(0), emit.At(out))
	emit.Advance(8, start, out)
	emit.CountDown(n, 1, asm.JNZ, emit.To("column"))
	emit.Leave()
}

// lookUp sets buffer to p at the rows of the entries from k to end, and prefetches their values.
func lookUp(k, end, values, buffer reg.Register) {
	rows, p, row := emit.Param("rows"), emit.Param("p"), asm.GP64()
	for _, width := range []int{8, 1} {
		emit.Label("look_up%d", width)
		asm.LEAQ(emit.At(k).Offset(width), row)
		emit.If(row, asm.JG, end, emit.To("looked_up%d", width))
		asm.PREFETCHT0(element(values, k))
		for i := range width {
			asm.MOVL(emit.At(rows).Idx(k, 4).Offset(4*i), row.As32())
			asm.MOVQ(element(p, row), row)
			asm.MOVQ(row, element(buffer, k).Offset(8*i))
		}
		emit.Advance(width, k)
		asm.JMP(emit.To("look_up%d", width))
		emit.Label("looked_up%d", width)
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
		asm.VMOVQ(count, emit.XMM(3))
		asm.VPBROADCASTQ(emit.XMM(3), counts)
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
	n, j := emit.Param("n"), asm.GP64()
	sources := []reg.Register{emit.Param("t"), emit.Param("theta"), emit.Param("v"), emit.Param("lower"), emit.Param("upper")}
	asm.VBROADCASTSD(asm.Load(asm.Param("tau"), emit.XMM(2)), tau)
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
		emit.Advance(s.lanes, j)
	})
	sums := emit.At(emit.Param("sums"))
	for k := range 2 {
		s.sumLanes(k, 2)
		asm.VMOVSD(emit.XMM(k), sums.Offset(8*k))
	}
	emit.Leave()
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
