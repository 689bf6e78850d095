package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of kernel.Update.
const (
	updatePosition, updateLength, updateColumn = 0, 4, 8
	updateStride, updateWidth                  = 12, 14
	updateBytes                                = 16
	maxUpdateWidth                             = 4
)

func (s isa) applyUpdates() {
	s.function("applyUpdates", "func(n int, updates, rows, factor, d, work, magnitude *byte)")
	n, updates, work := argument("n"), argument("updates"), argument("work")
	magnitude, absolute := s.load(s.memory(at(argument("magnitude"), 0))), s.absolute()
	repeat("update", n, func() {
		position, length := integer(at(updates, updatePosition)), integer(at(updates, updateLength))
		rows, column, d := argument("rows"), argument("factor"), laneOffset(at(updates, updateColumn))
		asm.LEAQ(at(rows, 0).Idx(position, 4), rows)
		asm.SHLQ(operand.U8(laneShift), position)
		asm.ADDQ(position, column)
		asm.ADDQ(argument("d"), d)
		stride := asm.GP64()
		asm.MOVWQZX(at(updates, updateStride), stride)
		asm.SHLQ(operand.U8(laneShift), stride)

		// Each width falls through to the next after setting up one more column.
		columns, scales := []reg.Register{column}, []vector(nil)
		for width := 1; ; width++ {
			head := s.load(s.memory(at(columns[width-1], 0)))
			scale := s.mul(head, s.memory(at(d, (width-1)*laneBytes)))
			apply(asm.VADDPD, s.and(s.mul(scale, head), absolute), magnitude, magnitude)
			scales = append(scales, scale)
			if width == maxUpdateWidth {
				s.subtractColumns(length, rows, work, columns, scales)
				break
			}
			wider := fmt.Sprint("wider", width)
			asm.CMPW(at(updates, updateWidth), operand.U16(width))
			asm.JNE(to(wider))
			s.subtractColumns(length, rows, work, columns, scales)
			asm.JMP(to("next"))
			asm.Label(wider)
			next := asm.GP64()
			asm.LEAQ(at(columns[width-1], -(width-1)*laneBytes).Idx(stride, 1), next)
			columns = append(columns, next)
		}
		asm.Label("next")
		advance(updateBytes, updates)
	})
	move(magnitude, s.memory(at(argument("magnitude"), 0)))
	leave()
}

func (s isa) subtractColumns(length, rows, work reg.Register, columns []reg.Register, scales []vector) {
	repeat(fmt.Sprint("row", len(columns)), length, func() {
		target := s.indexed(work, laneOffset(at(rows, 0)))
		sum := s.load(target)
		for k, column := range columns {
			subtractProduct(sum, scales[k], s.memory(at(column, 0)))
		}
		move(sum, target)
		advance(laneBytes, columns...)
		advance(4, rows)
	})
}

func (s isa) collect() {
	s.function("collect", "func(n int, rows, work, column, scale *byte)")
	n, rows, work, column := argument("n"), argument("rows"), argument("work"), argument("column")
	scale, zero := s.load(s.memory(at(argument("scale"), 0))), s.constant(0)
	repeat("row", n, func() {
		source := s.indexed(work, laneOffset(at(rows, 0)))
		move(s.mul(s.add(s.load(source), s.memory(at(column, 0))), scale), s.memory(at(column, 0)))
		move(zero, source)
		advance(laneBytes, column)
		advance(4, rows)
	})
	leave()
}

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
	s.function("backward", "func(n int, start, rows, factor, x *byte)")
	n, start, rows, factor, x, xj := argument("n"), argument("start"), argument("rows"), argument("factor"), argument("x"), argument("n")
	asm.LEAQ(at(start, 0).Idx(n, 4), start)
	asm.LEAQ(at(rows, 0).Idx(integer(at(start, 0)), 4), rows)
	asm.ADDQ(laneOffset(at(start, 0)), factor)
	asm.SHLQ(operand.U8(laneShift), xj)
	asm.ADDQ(x, xj)
	retreat := func() {
		asm.SUBQ(operand.U32(laneBytes), factor)
		asm.SUBQ(operand.U32(4), rows)
		asm.PREFETCHT0(at(factor, -prefetchDistance))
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
