package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// divideNarrow keeps four rows in registers, or else one, from their load to their store.
func divideNarrow() {
	asm.TEXT("divideNarrowAVX2", asm.NOSPLIT, "func(panel *float64, stride, width, below int, scale *float64)")
	top, step, left, scale := emit.Param("panel"), stride("stride"), emit.Param("below"), emit.Param("scale")
	byWidth(emit.Param("width"), 1, narrowWidth, func(width int) {
		triangle, rest := columnsAt(top, step, width), columnsAt(emit.Clone(top), step, width)
		rest.move(width)
		for _, rows := range []int{quarterLanes, 1} {
			move := func(from, to operand.Op) { asm.VMOVUPD(from, to) }
			register := emit.YMM
			if rows == 1 {
				move, register = func(from, to operand.Op) { asm.VMOVSD(from, to) }, emit.XMM
			}
			emit.Label("rows%dx%d", width, rows)
			emit.If(left, asm.JL, emit.Constant(rows), emit.To("rows%dx%dEnd", width, rows))
			for j := range width {
				move(rest.entry(j), register(j))
			}
			for j := range width {
				for k := j + 1; k < width; k++ {
					asm.VFNMADD231PD(broadcast(triangle.entry(j).Offset(k*valueBytes), narrowSpare), emit.YMM(j), emit.YMM(k))
				}
				asm.VMULPD(broadcast(emit.At(scale).Offset(j*valueBytes), narrowSpare), emit.YMM(j), emit.YMM(j))
				move(register(j), rest.entry(j))
			}
			rest.move(rows)
			asm.SUBQ(emit.Constant(rows), left)
			asm.JMP(emit.To("rows%dx%d", width, rows))
			emit.Label("rows%dx%dEnd", width, rows)
		}
		emit.Leave()
	})
}

func broadcast(value operand.Mem, into int) reg.Register {
	asm.VBROADCASTSD(value, emit.YMM(into))
	return emit.YMM(into)
}
