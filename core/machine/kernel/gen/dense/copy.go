package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// copy emits the kernel that packs and unpacks: it walks down each column, tile by tile.
func (s isa) copy() {
	const prefetchCols = 4 // far enough ahead to hide a miss, as columns are short
	source, target, aColumn, cColumn := reg.RSI, reg.RBX, reg.R9, reg.R10
	move := func(offset int, m mask) {
		s.load(emit.At(source).Offset(offset), s.vector(0), m)
		s.store(s.vector(0), emit.At(target).Offset(offset), m)
	}
	s.function("copy", "func(s *struct{})")
	asm.Load(asm.Param("s"), arguments)
	asm.MOVQ(field("a"), aColumn)
	asm.MOVQ(field("c"), cColumn)
	asm.MOVQ(field("aCol"), aStep)
	asm.MOVQ(field("cols"), counter)
	asm.MOVQ(field("rows"), rowsLeft)
	s.setTail(rowsLeft)

	emit.Label("column")
	asm.MOVQ(aColumn, source)
	asm.MOVQ(cColumn, target)
	asm.MOVQ(field("rows"), rowsLeft)
	emit.Label("tile")
	emit.If(rowsLeft, asm.JL, emit.Constant(tileVectors*s.lanes), emit.To("edge"))
	for v := range tileVectors {
		asm.PREFETCHT0(emit.At(source).Idx(aStep, prefetchCols).Offset(v * s.bytes()))
		move(v*s.bytes(), whole)
	}
	asm.ADDQ(field("aTile"), source)
	asm.ADDQ(field("cTile"), target)
	asm.SUBQ(emit.Constant(tileVectors*s.lanes), rowsLeft)
	asm.JMP(emit.To("tile"))
	emit.Label("edge")
	s.sweep("edge", rowsLeft, func(m mask) {
		move(0, m)
		emit.Advance(s.bytes(), source, target)
	})
	asm.ADDQ(aStep, aColumn)
	asm.ADDQ(field("cCol"), cColumn)
	emit.CountDown(counter, 1, asm.JNZ, emit.To("column"))
	emit.Leave()
}
