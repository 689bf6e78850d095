package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// The layout of kernel.window.
const windowTo, windowFrom, windowMask, windowBytes = 0, 4, 8, 12

// groupWindows × groupCols sums stay in registers.
const groupWindows, groupCols = 4, 4

// notBelow is the predicate ≥ of VPCMPD.
const notBelow = 5

// The vector registers after the sums.
const operands, rowNumbers, factor, diagonal, old = 16, 20, 24, 25, 26

var windowMasks = [groupWindows]reg.Register{reg.K1, reg.K2, reg.K3, reg.K4}

// scatterer emits a kernel that subtracts ABᵀ, or else A itself, from the windows of C's
// columns. An expanding load moves consecutive rows of A to the lanes of their window.
type scatterer struct {
	product  bool
	counting operand.Mem

	windows, column reg.Register // the current group's first window and first column
	from            [groupWindows]reg.Register
}

func scatter(name string, counting operand.Mem, product bool) {
	asm.TEXT(name, asm.NOSPLIT, "func(windows *struct{to, from, mask int32}, count int, columns *int32, cols int, "+
		"c *float64, cStride int, a *float64, aStride int, b *float64, bStride, depth int)")
	s := scatterer{product: product, counting: counting, windows: emit.Param("windows"), column: asm.GP64()}
	count := emit.Param("count")
	for windows := groupWindows; windows > 0; windows-- {
		emit.Label("windows%d", windows)
		emit.If(count, asm.JL, emit.Constant(windows), emit.To("windows%d", windows-1))
		s.windowGroup(windows)
		emit.Advance(windows*windowBytes, s.windows)
		asm.SUBQ(emit.Constant(windows), count)
		asm.JNZ(emit.To("windows%d", windows))
		emit.Leave()
	}
	emit.Label("windows0")
	emit.Leave()
}

func (s *scatterer) field(window, offset int) operand.Mem {
	return emit.At(s.windows).Offset(window*windowBytes + offset)
}

// windowGroup passes over the columns, until they lie wholly above the diagonal.
func (s *scatterer) windowGroup(windows int) {
	for i := range windows {
		s.from[i] = asm.GP64()
		asm.MOVLQSX(s.field(i, windowFrom), s.from[i])
		asm.KMOVB(s.field(i, windowMask), windowMasks[i])
		asm.VPBROADCASTD(s.field(i, windowTo), emit.YMM(rowNumbers+i))
		asm.VPADDD(s.counting, emit.YMM(rowNumbers+i), emit.YMM(rowNumbers+i))
	}
	asm.MOVQ(emit.Constant(0), s.column)
	for cols := groupCols; cols > 0; cols /= 2 {
		name, next := fmt.Sprintf("group%dx%d", windows, cols), asm.GP64()
		emit.Label("%s", name)
		asm.LEAQ(emit.At(s.column).Offset(cols), next)
		emit.If(next, asm.JG, emit.Argument("cols"), emit.To("group%dx%d", windows, cols/2))
		distance := asm.GP32()
		asm.MOVL(emit.At(emit.Param("columns")).Idx(s.column, 4), distance)
		asm.SUBL(s.field(windows-1, windowTo), distance)
		asm.CMPL(distance, emit.Constant(lanes))
		asm.JGE(emit.To("group%dx0", windows))
		if s.product {
			s.multiply(name, windows, cols)
		} else {
			s.fetch(windows, cols)
		}
		s.subtract(windows, cols)
		emit.Advance(cols, s.column)
		asm.JMP(emit.To("%s", name))
	}
	emit.Label("group%dx0", windows)
}

func sum(window, column int) reg.Register { return emit.ZMM(window + groupWindows*column) }

// expand loads a column of A into the registers from first on.
func (s *scatterer) expand(a reg.Register, windows, first int) {
	for i := range windows {
		asm.VEXPANDPD_Z(emit.At(a).Idx(s.from[i], valueBytes), windowMasks[i], emit.ZMM(first+i))
	}
}

// multiply sets the sums to the group's part of ABᵀ.
func (s *scatterer) multiply(name string, windows, cols int) {
	for j := range cols {
		for i := range windows {
			asm.VXORPD(sum(i, j), sum(i, j), sum(i, j))
		}
	}
	a, b, depth := emit.Param("a"), emit.Param("b"), emit.Param("depth")
	asm.LEAQ(emit.At(b).Idx(s.column, valueBytes), b)
	emit.Label("%sDepth", name)
	s.expand(a, windows, operands)
	for j := range cols {
		asm.VBROADCASTSD(emit.At(b).Offset(j*valueBytes), emit.ZMM(factor))
		for i := range windows {
			asm.VFMADD231PD(emit.ZMM(operands+i), emit.ZMM(factor), sum(i, j))
		}
	}
	asm.ADDQ(emit.Argument("aStride"), a)
	asm.ADDQ(emit.Argument("bStride"), b)
	emit.CountDown(depth, 1, asm.JNZ, emit.To("%sDepth", name))
}

// fetch sets the sums to the group's part of A.
func (s *scatterer) fetch(windows, cols int) {
	a := emit.Clone(s.column)
	asm.IMULQ(emit.Argument("aStride"), a)
	asm.ADDQ(emit.Argument("a"), a)
	for j := range cols {
		s.expand(a, windows, groupWindows*j)
		asm.ADDQ(emit.Argument("aStride"), a)
	}
}

// subtract takes the sums from the entries of C that are on or below the diagonal. All loads
// come first, because one that overlaps the span of a masked store must wait for it.
func (s *scatterer) subtract(windows, cols int) {
	s.eachTarget(windows, cols, func(c operand.Mem, sum reg.Register) {
		asm.PREFETCHT0(c.Offset(groupWindows * lanes * valueBytes)) // about where the next group will be
		asm.VMOVUPD_Z(c, reg.K5, emit.ZMM(old))
		asm.VSUBPD(sum, emit.ZMM(old), sum)
	})
	s.eachTarget(windows, cols, func(c operand.Mem, sum reg.Register) { asm.VMOVUPD(sum, reg.K5, c) })
}

// eachTarget calls access for each sum and its place in C, with the lanes to touch in K5.
func (s *scatterer) eachTarget(windows, cols int, access func(c operand.Mem, sum reg.Register)) {
	columns := emit.Param("columns")
	for j := range cols {
		number, c := emit.At(columns).Idx(s.column, 4).Offset(4*j), asm.GP64()
		asm.VPBROADCASTD(number, emit.YMM(diagonal))
		asm.MOVLQSX(number, c)
		asm.IMULQ(emit.Argument("cStride"), c)
		asm.ADDQ(emit.Argument("c"), c)
		for i := range windows {
			row := asm.GP64()
			asm.MOVLQSX(s.field(i, windowTo), row)
			asm.VPCMPD(operand.U8(notBelow), emit.YMM(diagonal), emit.YMM(rowNumbers+i), windowMasks[i], reg.K5)
			access(emit.At(c).Idx(row, valueBytes), sum(i, j))
		}
	}
}
