// Command dense writes the amd64 assembly of the dense kernels and the Newton method's, once for each
// instruction set. The kernels' contracts are with their declarations, in package kernel.
package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	asm.ConstraintExpr("!race")
	windows := maskWindows()
	for _, set := range []isa{{name: "AVX2", lanes: 4, windows: windows}, {name: "AVX512", lanes: 8}} {
		set.strip()
		set.copy()
		set.gemv()
		set.gemvT()
		set.dot()
		set.axpy()
		set.columnDots()
		set.clippedSlope()
	}
	asm.Generate()
}

// function starts this instruction set's version of a kernel.
func (s isa) function(name, signature string) {
	asm.TEXT(name+s.name, asm.NOSPLIT, signature)
}

func leave() {
	asm.VZEROUPPER()
	asm.RET()
}

func label(format string, args ...any) { asm.Label(fmt.Sprintf(format, args...)) }
func to(format string, args ...any) operand.LabelRef {
	return operand.LabelRef(fmt.Sprintf(format, args...))
}

func at(base reg.Register) operand.Mem { return operand.Mem{Base: base} }

func constant(n int) operand.Constant { return operand.U32(n) }

// columns addresses up to eight equally spaced entries from two pointers.
type columns struct{ first, fifth, stride, stride3 reg.Register }

// start derives the other registers from first and stride.
func (c columns) start() {
	asm.LEAQ(at(c.stride).Idx(c.stride, 2), c.stride3)
	asm.LEAQ(at(c.first).Idx(c.stride, 4), c.fifth)
}

func (c columns) entry(j int) operand.Mem {
	base := at([]reg.Register{c.first, c.fifth}[j/4])
	return []operand.Mem{base, base.Idx(c.stride, 1), base.Idx(c.stride, 2), base.Idx(c.stride3, 1)}[j%4]
}

// advance moves the first count entries on by step.
func (c columns) advance(count int, step operand.Op) {
	asm.ADDQ(step, c.first)
	if count > 4 {
		asm.ADDQ(step, c.fifth)
	}
}
