package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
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
	n, terms, x, y := argument("n"), argument("terms"), argument("x"), argument("y")
	repeat("term", n, func() {
		target := s.indexed(y, laneOffset(at(terms, termTo)))
		sum := s.load(target)
		addProduct(sum, s.broadcast(at(terms, termValue)), s.indexed(x, laneOffset(at(terms, termFrom))))
		move(sum, target)
		advance(termBytes, terms)
	})
	leave()
}

func (s isa) addVaryingTerms() {
	s.function("addVaryingTerms", "func(n int, terms, values, x, y *byte)")
	n, terms, values, x, y := argument("n"), argument("terms"), argument("values"), argument("x"), argument("y")
	repeat("term", n, func() {
		scale := asm.XMM()
		asm.VMOVSS(at(terms, termScale), scale)
		asm.VCVTSS2SD(scale, scale, scale)
		value := s.mul(s.broadcast(scale), s.indexed(values, laneOffset(at(terms, termSlot))))
		target := s.indexed(y, laneOffset(at(terms, termTo)))
		sum := s.load(target)
		addProduct(sum, value, s.indexed(x, laneOffset(at(terms, termFrom))))
		move(sum, target)
		advance(termBytes, terms)
	})
	leave()
}

// The layout of kernel.Run, and kernel.RowWindow.
const (
	runCount, runLength, runBytes = 0, 4, 8
	rowWindowBytes                = 64 * laneBytes
)

func (s isa) sumRows() {
	s.function("sumRows", "func(n int, runs, heads, columns, values, first, x, scale, y *byte)")
	runs, heads, columns, values := argument("runs"), argument("heads"), argument("columns"), argument("values")
	first, x, scale, y := argument("first"), argument("x"), argument("scale"), argument("y")
	q, sum := asm.GP64(), s.fresh()
	asm.XORQ(q, q)
	unlessNil := func(vector reg.Register, label string, index int, use func(entry operand.Mem)) {
		asm.TESTQ(vector, vector)
		asm.JEQ(to(label))
		entry := at(vector, 0).Idx(laneOffset(at(heads, index)), 1)
		asm.PREFETCHT0(entry.Offset(rowWindowBytes))
		use(entry)
		asm.Label(label)
	}
	term := func(sum vector) {
		addProduct(sum, s.broadcast(at(values, 0).Idx(q, 8)), s.indexed(x, laneOffset(at(columns, 0).Idx(q, 4))))
		asm.INCQ(q)
	}
	repeat("run", argument("n"), func() {
		repeat("row", integer(at(runs, runCount)), func() {
			apply(asm.VXORPD, sum, sum, sum)
			unlessNil(first, "begun", moveFrom, func(entry operand.Mem) { move(s.memory(entry), sum) })
			// Pairs of terms go to two sums, which halves the wait for the previous addition.
			pairs, other := integer(at(runs, runLength)), s.fresh()
			asm.TESTQ(operand.U32(1), pairs)
			asm.JEQ(to("even"))
			term(sum)
			asm.Label("even")
			asm.SHRQ(operand.U8(1), pairs)
			asm.JEQ(to("summed"))
			apply(asm.VXORPD, other, other, other)
			repeat("pair", pairs, func() {
				term(other)
				term(sum)
			})
			apply(asm.VADDPD, other, sum, sum)
			asm.Label("summed")
			unlessNil(scale, "scaled", moveTo, func(entry operand.Mem) { apply(asm.VMULPD, s.memory(entry), sum, sum) })
			result := at(y, 0).Idx(laneOffset(at(heads, moveTo)), 1)
			asm.PREFETCHT0(result.Offset(rowWindowBytes))
			move(sum, s.memory(result))
			advance(moveBytes, heads)
		})
		advance(runBytes, runs)
	})
	leave()
}

func (s isa) addScaledLanes() {
	s.function("addScaledLanes", "func(n int, scale, x, y *byte)")
	n, x, y := argument("n"), argument("x"), argument("y")
	scale := s.load(s.memory(at(argument("scale"), 0)))
	repeat("lane", n, func() {
		sum := s.load(s.memory(at(y, 0)))
		addProduct(sum, scale, s.memory(at(x, 0)))
		move(sum, s.memory(at(y, 0)))
		advance(laneBytes, x, y)
	})
	leave()
}
