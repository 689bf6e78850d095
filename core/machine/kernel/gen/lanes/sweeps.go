package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// prefetchDistance is how far ahead the solves ask for the factor, which they read from memory.
const prefetchDistance = 32 * laneBytes

// below runs body for each entry under the diagonal of the column whose start is at start[0].
func below(start reg.Register, body func()) {
	count := emit.Unsigned(emit.At(start).Offset(4))
	asm.SUBL(emit.At(start), count.As32())
	emit.CountDown(count, 1, asm.JEQ, emit.To("empty"))
	repeat("row", count, body)
	asm.Label("empty")
}

func (s isa) forward() {
	s.function("forward", "func(n int, start, rows, factor, x *byte)")
	n, start, rows, factor, x, xj := emit.Param("n"), emit.Param("start"), emit.Param("rows"), emit.Param("factor"), emit.Param("x"), emit.Param("x")
	repeat("column", n, func() {
		value := s.load(s.memory(emit.At(xj)))
		asm.PREFETCHT0(emit.At(factor).Offset(prefetchDistance))
		move(s.mul(value, s.memory(emit.At(factor))), s.memory(emit.At(xj)))
		emit.Advance(laneBytes, factor, xj)
		emit.Advance(4, rows)
		below(start, func() {
			target := s.indexed(x, laneOffset(emit.At(rows)))
			sum := s.load(target)
			asm.PREFETCHT0(emit.At(factor).Offset(prefetchDistance))
			subtractProduct(sum, value, s.memory(emit.At(factor)))
			move(sum, target)
			emit.Advance(laneBytes, factor)
			emit.Advance(4, rows)
		})
		emit.Advance(4, start)
	})
	emit.Leave()
}

// backward reads the factor from its end. A column's nearest row, whose value is the last to
// be ready, so comes last.
func (s isa) backward() {
	s.function("backward", "func(n int, start, rows, factor, x *byte, ahead int)")
	n, start, rows, factor, x, xj := emit.Param("n"), emit.Param("start"), emit.Param("rows"), emit.Param("factor"), emit.Param("x"), emit.Param("n")
	asm.LEAQ(emit.At(start).Idx(n, 4), start)
	asm.LEAQ(emit.At(rows).Idx(emit.Unsigned(emit.At(start)), 4), rows)
	asm.ADDQ(laneOffset(emit.At(start)), factor)
	asm.SHLQ(operand.U8(laneShift), xj)
	asm.ADDQ(x, xj)
	ahead := emit.Param("ahead")
	asm.SHLQ(operand.U8(laneShift), ahead)
	retreat := func() {
		asm.SUBQ(operand.U32(laneBytes), factor)
		asm.SUBQ(operand.U32(4), rows)
		asm.PREFETCHT0(emit.At(factor).Idx(ahead, 1))
	}
	repeat("column", n, func() {
		asm.SUBQ(operand.U32(4), start)
		asm.SUBQ(operand.U32(laneBytes), xj)
		sum := s.load(s.memory(emit.At(xj)))
		below(start, func() {
			retreat()
			subtractProduct(sum, s.load(s.memory(emit.At(factor))), s.indexed(x, laneOffset(emit.At(rows))))
		})
		move(sum, s.memory(emit.At(xj)))
		retreat()
	})
	emit.Leave()
}
