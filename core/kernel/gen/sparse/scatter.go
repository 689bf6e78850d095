package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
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

func argument(name string) operand.Mem {
	resolved, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

func scatter(name string, counting operand.Mem, product bool) {
	asm.TEXT(name, asm.NOSPLIT, "func(windows *struct{to, from, mask int32}, count int, columns *int32, cols int, "+
		"c *float64, cStride int, a *float64, aStride int, b *float64, bStride, depth int)")
	s := scatterer{product: product, counting: counting, windows: param("windows"), column: asm.GP64()}
	count := param("count")
	for windows := groupWindows; windows > 0; windows-- {
		label("windows%d", windows)
		asm.CMPQ(count, constant(windows))
		asm.JL(to("windows%d", windows-1))
		s.windowGroup(windows)
		asm.ADDQ(constant(windows*windowBytes), s.windows)
		asm.SUBQ(constant(windows), count)
		asm.JNZ(to("windows%d", windows))
		leave()
	}
	label("windows0")
	leave()
}

func (s *scatterer) field(window, offset int) operand.Mem {
	return at(s.windows).Offset(window*windowBytes + offset)
}

// windowGroup passes over the columns, until they lie wholly above the diagonal.
func (s *scatterer) windowGroup(windows int) {
	for i := range windows {
		s.from[i] = asm.GP64()
		asm.MOVLQSX(s.field(i, windowFrom), s.from[i])
		asm.KMOVB(s.field(i, windowMask), windowMasks[i])
		asm.VPBROADCASTD(s.field(i, windowTo), ymm(rowNumbers+i))
		asm.VPADDD(s.counting, ymm(rowNumbers+i), ymm(rowNumbers+i))
	}
	asm.MOVQ(constant(0), s.column)
	for cols := groupCols; cols > 0; cols /= 2 {
		name, next := fmt.Sprintf("group%dx%d", windows, cols), asm.GP64()
		label("%s", name)
		asm.LEAQ(at(s.column).Offset(cols), next)
		asm.CMPQ(next, argument("cols"))
		asm.JG(to("group%dx%d", windows, cols/2))
		distance := asm.GP32()
		asm.MOVL(at(param("columns")).Idx(s.column, 4), distance)
		asm.SUBL(s.field(windows-1, windowTo), distance)
		asm.CMPL(distance, constant(lanes))
		asm.JGE(to("group%dx0", windows))
		if s.product {
			s.multiply(name, windows, cols)
		} else {
			s.fetch(windows, cols)
		}
		s.subtract(windows, cols)
		asm.ADDQ(constant(cols), s.column)
		asm.JMP(to("%s", name))
	}
	label("group%dx0", windows)
}

func sum(window, column int) reg.Register { return zmm(window + groupWindows*column) }

// expand loads a column of A into the registers from first on.
func (s *scatterer) expand(a reg.Register, windows, first int) {
	for i := range windows {
		asm.VEXPANDPD_Z(at(a).Idx(s.from[i], valueBytes), windowMasks[i], zmm(first+i))
	}
}

// multiply sets the sums to the group's part of ABᵀ.
func (s *scatterer) multiply(name string, windows, cols int) {
	for j := range cols {
		for i := range windows {
			asm.VXORPD(sum(i, j), sum(i, j), sum(i, j))
		}
	}
	a, b, depth := param("a"), param("b"), param("depth")
	asm.LEAQ(at(b).Idx(s.column, valueBytes), b)
	label("%sDepth", name)
	s.expand(a, windows, operands)
	for j := range cols {
		asm.VBROADCASTSD(at(b).Offset(j*valueBytes), zmm(factor))
		for i := range windows {
			asm.VFMADD231PD(zmm(operands+i), zmm(factor), sum(i, j))
		}
	}
	asm.ADDQ(argument("aStride"), a)
	asm.ADDQ(argument("bStride"), b)
	asm.DECQ(depth)
	asm.JNZ(to("%sDepth", name))
}

// fetch sets the sums to the group's part of A.
func (s *scatterer) fetch(windows, cols int) {
	a := clone(s.column)
	asm.IMULQ(argument("aStride"), a)
	asm.ADDQ(argument("a"), a)
	for j := range cols {
		s.expand(a, windows, groupWindows*j)
		asm.ADDQ(argument("aStride"), a)
	}
}

// subtract takes the sums from the entries of C that are on or below the diagonal. All loads
// come first, because one that overlaps the span of a masked store must wait for it.
func (s *scatterer) subtract(windows, cols int) {
	s.eachTarget(windows, cols, func(c operand.Mem, sum reg.Register) {
		asm.PREFETCHT0(c.Offset(groupWindows * lanes * valueBytes)) // about where the next group will be
		asm.VMOVUPD_Z(c, reg.K5, zmm(old))
		asm.VSUBPD(sum, zmm(old), sum)
	})
	s.eachTarget(windows, cols, func(c operand.Mem, sum reg.Register) { asm.VMOVUPD(sum, reg.K5, c) })
}

// eachTarget calls access for each sum and its place in C, with the lanes to touch in K5.
func (s *scatterer) eachTarget(windows, cols int, access func(c operand.Mem, sum reg.Register)) {
	columns := param("columns")
	for j := range cols {
		number, c := at(columns).Idx(s.column, 4).Offset(4*j), asm.GP64()
		asm.VPBROADCASTD(number, ymm(diagonal))
		asm.MOVLQSX(number, c)
		asm.IMULQ(argument("cStride"), c)
		asm.ADDQ(argument("c"), c)
		for i := range windows {
			row := asm.GP64()
			asm.MOVLQSX(s.field(i, windowTo), row)
			asm.VPCMPD(operand.U8(notBelow), ymm(diagonal), ymm(rowNumbers+i), windowMasks[i], reg.K5)
			access(at(c).Idx(row, valueBytes), sum(i, j))
		}
	}
}
