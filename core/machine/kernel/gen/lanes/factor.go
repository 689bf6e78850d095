package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"cantle/core/machine/kernel/gen/emit"
)

// The layouts of kernel.Move, and of a pivot's header in a script.
const (
	moveTo, moveFrom, moveBytes                        = 0, 4, 8
	pivotPosition, pivotAddress, pivotBelow, pivotSign = 0, 4, 8, 12
	headerBytes                                        = 16
)

func (s isa) factorization() {
	s.moveLanes("moveLanes", asm.VMOVUPD)
	s.moveLanes("streamLanes", func(operands ...operand.Op) { asm.VMOVNTPD(operands[0], operands[1]) })
	s.eliminate()
	s.addMagnitudes()
	t := newTiler(s)
	t.solvePanel()
	t.updateTiles("subtractTiles", false)
	t.updateTiles("subtractTileSums", true)
}

func (s isa) moveLanes(name string, store func(...operand.Op)) {
	s.function(name, "func(n int, moves, from, into *byte, mask uint64)")
	n, moves, from, into := emit.Param("n"), emit.Param("moves"), emit.Param("from"), emit.Param("into")
	mask := s.broadcast(emit.Argument("mask"))
	repeat("move", n, func() {
		apply(store, s.and(mask, s.indexed(from, laneOffset(emit.At(moves).Offset(moveFrom)))), s.indexed(into, laneOffset(emit.At(moves).Offset(moveTo))))
		emit.Advance(moveBytes, moves)
	})
	emit.Leave()
}

// unlessLess jumps unless a < b in every lane.
func (s isa) unlessLess(a, b vector, label string) {
	const less = operand.U8(0x11)
	bits := asm.GP32()
	if s.registers == 1 {
		mask := asm.K()
		asm.VCMPPD(less, b[0], a[0], mask)
		asm.KMOVW(mask, bits)
	} else {
		holds := s.fresh()
		for i := range holds {
			asm.VCMPPD(less, b[i], a[i], holds[i])
		}
		asm.VANDPD(holds[0], holds[1], holds[0])
		asm.VMOVMSKPD(holds[0], bits)
	}
	asm.CMPL(bits, operand.U32(1<<(s.bytes/8)-1))
	asm.JNE(operand.LabelRef(label))
}

func (s isa) eliminate() {
	s.function("eliminate", "func(n int, script, factor, magnitude *byte, threshold float64) (done int)")
	script, end, factor, magnitude := emit.Param("script"), emit.Param("n"), emit.Param("factor"), emit.Param("magnitude")
	asm.LEAQ(emit.At(script).Idx(end, 4), end)
	threshold, one, absolute := s.broadcast(emit.Argument("threshold")), s.constant(1), s.absolute()

	asm.Label("pivot")
	emit.If(script, asm.JEQ, end, emit.To("stop"))
	entry, sign := laneOffset(emit.At(script).Offset(pivotAddress)), asm.XMM()
	asm.ADDQ(factor, entry)
	asm.VMOVD(emit.At(script).Offset(pivotSign), sign)
	asm.VCVTDQ2PD(sign, sign)
	pivot := s.load(s.memory(emit.At(entry)))
	s.unlessLess(s.mul(threshold, s.indexed(magnitude, laneOffset(emit.At(script).Offset(pivotPosition)))), s.mul(pivot, s.broadcast(sign)), "stop")
	inverse, below := s.div(one, pivot), emit.Unsigned(emit.At(script).Offset(pivotBelow))
	move(inverse, s.memory(emit.At(entry)))
	emit.Advance(headerBytes, script)
	emit.IfSign(below, asm.JEQ, emit.To("pivot"))
	repeat("column", below, func() {
		emit.Advance(laneBytes, entry)
		scaled, size := s.mul(inverse, s.memory(emit.At(entry))), s.indexed(magnitude, laneOffset(emit.At(script)))
		move(s.add(s.and(s.mul(scaled, s.memory(emit.At(entry))), absolute), size), size)
		other, left := emit.Clone(entry), emit.Clone(below)
		repeat("row", left, func() {
			target := s.indexed(factor, laneOffset(emit.At(script).Offset(4)))
			sum := s.load(target)
			subtractProduct(sum, scaled, s.memory(emit.At(other)))
			move(sum, target)
			emit.Advance(laneBytes, other)
			emit.Advance(4, script)
		})
		move(scaled, s.memory(emit.At(entry)))
		emit.Advance(4, script)
	})
	asm.JMP(emit.To("pivot"))

	asm.Label("stop")
	asm.SUBQ(emit.Param("script"), script)
	asm.SHRQ(operand.U8(2), script)
	asm.Store(script, asm.Return("done"))
	emit.Leave()
}

func (s isa) addMagnitudes() {
	s.function("addMagnitudes", "func(n, width int, rows, u, l, magnitude *byte)")
	n, rows, u, l, magnitude, absolute := emit.Param("n"), emit.Param("rows"), emit.Param("u"), emit.Param("l"), emit.Param("magnitude"), s.absolute()
	repeat("row", n, func() {
		size := s.indexed(magnitude, laneOffset(emit.At(rows)))
		sum, a, b := s.load(size), emit.Clone(u), emit.Clone(l)
		repeat("column", emit.Param("width"), func() {
			apply(asm.VADDPD, s.and(s.mul(s.load(s.memory(emit.At(a))), s.memory(emit.At(b))), absolute), sum, sum)
			emit.Advance(laneBytes, a, b)
		})
		move(sum, size)
		emit.Advance(packedRowBytes, u, l)
		emit.Advance(4, rows)
	})
	emit.Leave()
}
