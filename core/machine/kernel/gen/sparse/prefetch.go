package main

import (
	asm "github.com/mmcloughlin/avo/build"

	"cantle/core/machine/kernel/gen/emit"
)

func prefetch() {
	asm.TEXT("prefetch", asm.NOSPLIT, "func(values *float64, rows, cols, stride int, indices *int32)")
	asm.PREFETCHT0(emit.At(emit.Param("indices")))
	column, rows, cols, step := emit.Param("values"), emit.Param("rows"), emit.Param("cols"), stride("stride")
	emit.Label("columns")
	i := emit.Clone(emit.Constant(0))
	emit.Label("rows")
	asm.PREFETCHT0(emit.At(column).Idx(i, valueBytes))
	emit.Advance(lanes, i)
	emit.If(i, asm.JL, rows, emit.To("rows"))
	asm.PREFETCHT0(emit.At(column).Idx(rows, valueBytes).Offset(-valueBytes))
	asm.ADDQ(step, column)
	emit.CountDown(cols, 1, asm.JG, emit.To("columns"))
	asm.RET()
}
