// Command dense writes the amd64 assembly of the dense kernels and the Newton method's, once for each
// instruction set. The kernels' contracts are with their declarations, in package kernel.
package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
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

// columns addresses up to eight equally spaced entries from two pointers.
type columns struct{ first, fifth, stride, stride3 reg.Register }

// start derives the other registers from first and stride.
func (c columns) start() {
	asm.LEAQ(emit.At(c.stride).Idx(c.stride, 2), c.stride3)
	asm.LEAQ(emit.At(c.first).Idx(c.stride, 4), c.fifth)
}

func (c columns) entry(j int) operand.Mem {
	return emit.Spaced([]reg.Register{c.first, c.fifth}[j/4], c.stride, c.stride3, j%4)
}

// advance moves the first count entries on by step.
func (c columns) advance(count int, step operand.Op) {
	asm.ADDQ(step, c.first)
	if count > 4 {
		asm.ADDQ(step, c.fifth)
	}
}
