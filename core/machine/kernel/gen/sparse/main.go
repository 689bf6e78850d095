// Command sparse writes the amd64 assembly of the sparse factorization's kernels. Their
// contracts are with their declarations, in package kernel.
package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// lanes is the number of values in a vector, and valueBytes the size of one.
const lanes, valueBytes = 8, 8

// indexBytes is the size of a row number.
const indexBytes = 4

func main() {
	asm.ConstraintExpr("!race")
	prefetch()
	scaleColumns()
	counting := laneNumbers()
	scatter("scatterProductAVX512", counting, true)
	scatter("scatterMatrixAVX512", counting, false)
	panelSolve("forwardPanelAVX512", true)
	panelSolve("backwardPanelAVX512", false)
	sliceProducts()
	narrowSolve("forwardNarrowAVX2", 1)
	narrowSolve("backwardNarrowAVX2", -1)
	divideNarrow()
	masks := quarterMasks()
	narrowUpdate(masks)
	scaleColumnsAVX2(masks)
	asm.Generate()
}

// laneNumbers declares the 32-bit integers 0 to 7.
func laneNumbers() operand.Mem {
	table := asm.GLOBL("laneNumbers", asm.RODATA|asm.NOPTR)
	for i := range lanes {
		asm.DATA(4*i, operand.U32(i))
	}
	return table
}

// stride loads a parameter that counts values, as bytes.
func stride(name string) reg.Register {
	r := emit.Param(name)
	asm.SHLQ(operand.U8(3), r)
	return r
}

// firstLanes sets k to the first count lanes, or to all if there are fewer.
func firstLanes(count, k reg.Register) {
	bits, step := asm.GP64(), emit.Clone(count)
	limit(step, lanes, asm.CMOVQGT)
	asm.MOVQ(operand.I32(-1), bits)
	asm.BZHIQ(step, bits, bits)
	asm.KMOVB(bits.As32(), k)
}

// limit replaces r by bound under the condition of move.
func limit(r reg.Register, bound int, move func(from, to operand.Op)) {
	b := emit.Clone(emit.Constant(bound))
	asm.CMPQ(r, b)
	move(b, r)
}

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
