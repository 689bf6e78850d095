package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// divideNarrow keeps four rows in registers, or else one, from their load to their store.
func divideNarrow() {
	asm.TEXT("divideNarrowAVX2", asm.NOSPLIT, "func(panel *float64, stride, width, below int, scale *float64)")
	top, step, left, scale := param("panel"), stride("stride"), param("below"), param("scale")
	byWidth(param("width"), 1, narrowWidth, func(width int) {
		triangle, rest := columnsAt(top, step, width), columnsAt(clone(top), step, width)
		rest.move(width)
		for _, rows := range []int{quarterLanes, 1} {
			move := func(from, to operand.Op) { asm.VMOVUPD(from, to) }
			register := ymm
			if rows == 1 {
				move, register = func(from, to operand.Op) { asm.VMOVSD(from, to) }, xmm
			}
			label("rows%dx%d", width, rows)
			asm.CMPQ(left, constant(rows))
			asm.JL(to("rows%dx%dEnd", width, rows))
			for j := range width {
				move(rest.entry(j), register(j))
			}
			for j := range width {
				for k := j + 1; k < width; k++ {
					asm.VFNMADD231PD(broadcast(triangle.entry(j).Offset(k*valueBytes), narrowSpare), ymm(j), ymm(k))
				}
				asm.VMULPD(broadcast(at(scale).Offset(j*valueBytes), narrowSpare), ymm(j), ymm(j))
				move(register(j), rest.entry(j))
			}
			rest.move(rows)
			asm.SUBQ(constant(rows), left)
			asm.JMP(to("rows%dx%d", width, rows))
			label("rows%dx%dEnd", width, rows)
		}
		leave()
	})
}

func broadcast(value operand.Mem, into int) reg.Register {
	asm.VBROADCASTSD(value, ymm(into))
	return ymm(into)
}
