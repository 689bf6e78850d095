package main

import asm "github.com/mmcloughlin/avo/build"

func prefetch() {
	asm.TEXT("prefetch", asm.NOSPLIT, "func(values *float64, rows, cols, stride int, indices *int32)")
	asm.PREFETCHT0(at(param("indices")))
	column, rows, cols, step := param("values"), param("rows"), param("cols"), stride("stride")
	label("columns")
	i := clone(constant(0))
	label("rows")
	asm.PREFETCHT0(at(column).Idx(i, valueBytes))
	asm.ADDQ(constant(lanes), i)
	asm.CMPQ(i, rows)
	asm.JL(to("rows"))
	asm.PREFETCHT0(at(column).Idx(rows, valueBytes).Offset(-valueBytes))
	asm.ADDQ(step, column)
	asm.DECQ(cols)
	asm.JG(to("columns"))
	asm.RET()
}
