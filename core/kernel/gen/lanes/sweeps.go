package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// prefetchDistance is how far ahead the solves ask for the factor, which they read from memory.
const prefetchDistance = 32 * laneBytes

// below runs body for each entry under the diagonal of the column whose start is at start[0].
func below(start reg.Register, body func()) {
	count := integer(at(start, 4))
	asm.SUBL(at(start, 0), count.As32())
	asm.DECQ(count)
	asm.JEQ(to("empty"))
	repeat("row", count, body)
	asm.Label("empty")
}

func (s isa) forward() {
	s.function("forward", "func(n int, start, rows, factor, x *byte)")
	n, start, rows, factor, x, xj := argument("n"), argument("start"), argument("rows"), argument("factor"), argument("x"), argument("x")
	repeat("column", n, func() {
		value := s.load(s.memory(at(xj, 0)))
		asm.PREFETCHT0(at(factor, prefetchDistance))
		move(s.mul(value, s.memory(at(factor, 0))), s.memory(at(xj, 0)))
		advance(laneBytes, factor, xj)
		advance(4, rows)
		below(start, func() {
			target := s.indexed(x, laneOffset(at(rows, 0)))
			sum := s.load(target)
			asm.PREFETCHT0(at(factor, prefetchDistance))
			subtractProduct(sum, value, s.memory(at(factor, 0)))
			move(sum, target)
			advance(laneBytes, factor)
			advance(4, rows)
		})
		advance(4, start)
	})
	leave()
}

// backward reads the factor from its end. A column's nearest row, whose value is the last to
// be ready, so comes last.
func (s isa) backward() {
	s.function("backward", "func(n int, start, rows, factor, x *byte, ahead int)")
	n, start, rows, factor, x, xj := argument("n"), argument("start"), argument("rows"), argument("factor"), argument("x"), argument("n")
	asm.LEAQ(at(start, 0).Idx(n, 4), start)
	asm.LEAQ(at(rows, 0).Idx(integer(at(start, 0)), 4), rows)
	asm.ADDQ(laneOffset(at(start, 0)), factor)
	asm.SHLQ(operand.U8(laneShift), xj)
	asm.ADDQ(x, xj)
	ahead := argument("ahead")
	asm.SHLQ(operand.U8(laneShift), ahead)
	retreat := func() {
		asm.SUBQ(operand.U32(laneBytes), factor)
		asm.SUBQ(operand.U32(4), rows)
		asm.PREFETCHT0(at(factor, 0).Idx(ahead, 1))
	}
	repeat("column", n, func() {
		asm.SUBQ(operand.U32(4), start)
		asm.SUBQ(operand.U32(laneBytes), xj)
		sum := s.load(s.memory(at(xj, 0)))
		below(start, func() {
			retreat()
			subtractProduct(sum, s.load(s.memory(at(factor, 0))), s.indexed(x, laneOffset(at(rows, 0))))
		})
		move(sum, s.memory(at(xj, 0)))
		retreat()
	})
	leave()
}
