package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// The layouts of kernel.Term and kernel.VaryingTerm.
const (
	termTo, termFrom, termValue = 0, 4, 8
	termSlot, termScale         = 8, 12
	termBytes                   = 16
	laneBytes                   = 1 << laneShift
)

func (s isa) addTerms() {
	s.function("addTerms", "func(n int, terms, x, y *byte)")
	n, terms, x, y := emit.Param("n"), emit.Param("terms"), emit.Param("x"), emit.Param("y")
	repeat("term", n, func() {
		target := s.indexed(y, laneOffset(emit.At(terms).Offset(termTo)))
		sum := s.load(target)
		addProduct(sum, s.broadcast(emit.At(terms).Offset(termValue)), s.indexed(x, laneOffset(emit.At(terms).Offset(termFrom))))
		move(sum, target)
		emit.Advance(termBytes, terms)
	})
	emit.Leave()
}

func (s isa) addVaryingTerms() {
	s.function("addVaryingTerms", "func(n int, terms, values, x, y *byte)")
	n, terms, values, x, y := emit.Param("n"), emit.Param("terms"), emit.Param("values"), emit.Param("x"), emit.Param("y")
	repeat("term", n, func() {
		scale := asm.XMM()
		asm.VMOVSS(emit.At(terms).Offset(termScale), scale)
		asm.VCVTSS2SD(scale, scale, scale)
		value := s.mul(s.broadcast(scale), s.indexed(values, laneOffset(emit.At(terms).Offset(termSlot))))
		target := s.indexed(y, laneOffset(emit.At(terms).Offset(termTo)))
		sum := s.load(target)
		addProduct(sum, value, s.indexed(x, laneOffset(emit.At(terms).Offset(termFrom))))
		move(sum, target)
		emit.Advance(termBytes, terms)
	})
	emit.Leave()
}

// The layout of kernel.Run, and kernel.RowWindow.
const (
	runCount, runLength, runBytes = 0, 4, 8
	rowWindowBytes                = 64 * laneBytes
)

func (s isa) sumRows() {
	s.function("sumRows", "func(n int, runs, heads, columns, values, first, x, scale, y *byte)")
	runs, heads, columns, values := emit.Param("runs"), emit.Param("heads"), emit.Param("columns"), emit.Param("values")
	first, x, scale, y := emit.Param("first"), emit.Param("x"), emit.Param("scale"), emit.Param("y")
	q, sum := asm.GP64(), s.fresh()
	asm.XORQ(q, q)
	unlessNil := func(vector reg.Register, label string, index int, use func(entry operand.Mem)) {
		emit.IfSign(vector, asm.JEQ, operand.LabelRef(label))
		entry := emit.At(vector).Idx(laneOffset(emit.At(heads).Offset(index)), 1)
		asm.PREFETCHT0(entry.Offset(rowWindowBytes))
		use(entry)
		asm.Label(label)
	}
	term := func(sum vector) {
		addProduct(sum, s.broadcast(emit.At(values).Idx(q, 8)), s.indexed(x, laneOffset(emit.At(columns).Idx(q, 4))))
		asm.INCQ(q)
	}
	repeat("run", emit.Param("n"), func() {
		repeat("row", emit.Unsigned(emit.At(runs).Offset(runCount)), func() {
			apply(asm.VXORPD, sum, sum, sum)
			unlessNil(first, "begun", moveFrom, func(entry operand.Mem) { move(s.memory(entry), sum) })
			// Pairs of terms go to two sums, which halves the wait for the previous addition.
			pairs, other := emit.Unsigned(emit.At(runs).Offset(runLength)), s.fresh()
			asm.TESTQ(operand.U32(1), pairs)
			asm.JEQ(emit.To("even"))
			term(sum)
			asm.Label("even")
			asm.SHRQ(operand.U8(1), pairs)
			asm.JEQ(emit.To("summed"))
			apply(asm.VXORPD, other, other, other)
			repeat("pair", pairs, func() {
				term(other)
				term(sum)
			})
			apply(asm.VADDPD, other, sum, sum)
			asm.Label("summed")
			unlessNil(scale, "scaled", moveTo, func(entry operand.Mem) { apply(asm.VMULPD, s.memory(entry), sum, sum) })
			result := emit.At(y).Idx(laneOffset(emit.At(heads).Offset(moveTo)), 1)
			asm.PREFETCHT0(result.Offset(rowWindowBytes))
			move(sum, s.memory(result))
			emit.Advance(moveBytes, heads)
		})
		emit.Advance(runBytes, runs)
	})
	emit.Leave()
}

func (s isa) addScaledLanes() {
	s.function("addScaledLanes", "func(n int, scale, x, y *byte)")
	n, x, y := emit.Param("n"), emit.Param("x"), emit.Param("y")
	scale := s.load(s.memory(emit.At(emit.Param("scale"))))
	repeat("lane", n, func() {
		sum := s.load(s.memory(emit.At(y)))
		addProduct(sum, scale, s.memory(emit.At(x)))
		move(sum, s.memory(emit.At(y)))
		emit.Advance(laneBytes, x, y)
	})
	emit.Leave()
}
