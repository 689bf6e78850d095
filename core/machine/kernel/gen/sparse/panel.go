package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

const (
	// panelGroup columns share one pass over the vector; they use the vector registers from 0.
	panelGroup = 8
	// leastAhead is the least distance of a prefetch, in bytes: what memory delivers during one access.
	leastAhead = 4096
	// The vector registers after the group's.
	vectorValue, spare = 8, 9
)

const panelSignature = "func(l *float64, stride, width, below int, x, rest *float64, top int)"

// panelWalker emits a triangular solve with a panel. It takes the columns in groups, and
// prefetches the group that comes next in memory, which may be another panel's.
type panelWalker struct {
	forward         bool
	stride, stride3 reg.Register
	ahead           reg.Register // from a load to its prefetch
	first           reg.Register // the number of the group's first column
}

// quartets addresses one row of a group from two pointers.
type quartets [2]reg.Register

func (p *panelWalker) quartets(row reg.Register) quartets {
	fifth := asm.GP64()
	asm.LEAQ(emit.At(row).Idx(p.stride, 4), fifth)
	return quartets{row, fifth}
}

func (p *panelWalker) entry(q quartets, j int) operand.Mem {
	return emit.Spaced(q[j/4], p.stride, p.stride3, j%4)
}

// row returns the address of the given row in the group's first column.
func (p *panelWalker) row(row operand.Op) reg.Register {
	address, offset := emit.Clone(p.first), emit.Clone(row)
	asm.IMULQ(p.stride, address)
	asm.ADDQ(emit.Argument("l"), address)
	asm.LEAQ(emit.At(address).Idx(offset, valueBytes), address)
	return address
}

func (p *panelWalker) unknown(j int) operand.Mem {
	return emit.At(emit.Param("x")).Idx(p.first, valueBytes).Offset(j * valueBytes)
}

func panelSolve(name string, forward bool) {
	asm.TEXT(name, asm.NOSPLIT, panelSignature)
	p := panelWalker{forward: forward, stride: stride("stride"), stride3: asm.GP64(), ahead: asm.GP64(), first: asm.GP64()}
	asm.LEAQ(emit.At(p.stride).Idx(p.stride, 2), p.stride3)
	asm.MOVQ(emit.Argument("width"), p.ahead)
	limit(p.ahead, panelGroup, asm.CMOVQGT)
	asm.IMULQ(p.stride, p.ahead)
	limit(p.ahead, leastAhead, asm.CMOVQLT)
	if forward {
		asm.MOVQ(emit.Constant(0), p.first)
		asm.KXORB(reg.K3, reg.K3, reg.K3) // the lanes of rest that hold sums
	} else {
		asm.NEGQ(p.ahead)
		asm.MOVQ(emit.Argument("width"), p.first)
		asm.DECQ(p.first)
		asm.ANDQ(operand.I8(-panelGroup), p.first)
	}
	emit.Label("group")
	left := emit.Param("width")
	asm.SUBQ(p.first, left)
	for cols := panelGroup; cols > 0; cols-- {
		emit.If(left, asm.JL, emit.Constant(cols), emit.To("under%d", cols))
		if forward {
			p.forwardGroup(cols)
		} else {
			p.backwardGroup(cols)
		}
		asm.JMP(emit.To("group"))
		emit.Label("under%d", cols)
	}
	emit.Label("done")
	emit.Leave()
}

// sweep passes over count rows of the group, from the address row, and over a vector. body
// handles the lanes K1 of one step.
func (p *panelWalker) sweep(name string, cols int, row, vector, count reg.Register, body func(q quartets)) {
	emit.IfSign(count, asm.JLE, emit.To("%sEnd", name))
	q, next := p.quartets(row), emit.Clone(row)
	asm.ADDQ(p.ahead, next)
	future := p.quartets(next)
	emit.Label("%s", name)
	firstLanes(count, reg.K1)
	for j := range cols {
		asm.PREFETCHT0(p.entry(future, j))
	}
	body(q)
	for half := range (cols + 3) / 4 {
		emit.Advance(lanes*valueBytes, q[half], future[half])
	}
	emit.Advance(lanes*valueBytes, vector)
	emit.CountDown(count, lanes, asm.JG, emit.To("%s", name))
	emit.Label("%sEnd", name)
}

// sweepTriangle passes over the rows of the triangle below a whole group, and over x.
func (p *panelWalker) sweepTriangle(body func(q quartets, x reg.Register)) {
	next, count, x := emit.Clone(p.first), emit.Param("top"), asm.GP64()
	emit.Advance(panelGroup, next)
	asm.SUBQ(next, count)
	asm.LEAQ(p.unknown(panelGroup), x)
	p.sweep("triangle", panelGroup, p.row(next), x, count, func(q quartets) { body(q, x) })
}

func (p *panelWalker) sweepBelow(cols int, body func(q quartets, rest reg.Register)) {
	row, rest := p.row(emit.Argument("top")), emit.Param("rest")
	p.sweep(fmt.Sprint("below", cols), cols, row, rest, emit.Param("below"), func(q quartets) { body(q, rest) })
}

// substitute solves with the group's own triangle, if there is one, on the scalars in the
// registers from 0, and stores them in x.
func (p *panelWalker) substitute(cols int) {
	emit.If(emit.Argument("top"), asm.JE, emit.Constant(0), emit.To("solved%d", cols))
	diagonal := p.row(p.first)
	q, next := p.quartets(diagonal), emit.Clone(diagonal)
	asm.ADDQ(p.ahead, next)
	future := p.quartets(next)
	for k := range cols {
		asm.PREFETCHT0(p.entry(future, k))
		for m := k + 1; m < cols; m++ {
			if i, j := cols-1-k, cols-1-m; p.forward {
				asm.VFNMADD231SD(p.entry(q, k).Offset(m*valueBytes), emit.XMM(k), emit.XMM(m))
			} else {
				asm.VFNMADD231SD(p.entry(q, j).Offset(i*valueBytes), emit.XMM(i), emit.XMM(j))
			}
		}
	}
	if p.forward {
		p.storeUnknowns(cols)
	}
	emit.Label("solved%d", cols)
}

func (p *panelWalker) storeUnknowns(cols int) {
	x := p.unknown(0)
	for j := range cols {
		asm.VMOVSD(emit.XMM(j), x.Offset(j*valueBytes))
	}
}

func (p *panelWalker) forwardGroup(cols int) {
	x := p.unknown(0)
	for j := range cols {
		asm.VMOVSD(x.Offset(j*valueBytes), emit.XMM(j))
	}
	p.substitute(cols)
	for j := range cols {
		asm.VBROADCASTSD(emit.XMM(j), emit.ZMM(j))
	}
	subtract := func(q quartets, vector, loaded reg.Register) {
		asm.VMOVUPD_Z(emit.At(vector), loaded, emit.ZMM(vectorValue))
		for j := range cols {
			asm.VFNMADD231PD(p.entry(q, j), emit.ZMM(j), reg.K1, emit.ZMM(vectorValue))
		}
		asm.VMOVUPD(emit.ZMM(vectorValue), reg.K1, emit.At(vector))
	}
	if cols == panelGroup {
		p.sweepTriangle(func(q quartets, x reg.Register) { subtract(q, x, reg.K1) })
	}
	p.sweepBelow(cols, func(q quartets, rest reg.Register) {
		asm.KANDB(reg.K1, reg.K3, reg.K2)
		subtract(q, rest, reg.K2)
	})
	asm.KXNORB(reg.K3, reg.K3, reg.K3)
	emit.Advance(cols, p.first)
	emit.If(p.first, asm.JE, emit.Argument("width"), emit.To("done"))
}

func (p *panelWalker) backwardGroup(cols int) {
	for j := range cols {
		asm.VXORPD(emit.XMM(j), emit.XMM(j), emit.XMM(j))
	}
	subtract := func(q quartets, vector reg.Register) {
		asm.VMOVUPD_Z(emit.At(vector), reg.K1, emit.ZMM(vectorValue))
		for j := range cols {
			asm.VFNMADD231PD(p.entry(q, j), emit.ZMM(vectorValue), reg.K1, emit.ZMM(j))
		}
	}
	p.sweepBelow(cols, subtract)
	if cols == panelGroup {
		p.sweepTriangle(subtract)
	}
	x := p.unknown(0)
	for j := range cols {
		emit.Sum8(j, spare)
		asm.VADDSD(x.Offset(j*valueBytes), emit.XMM(j), emit.XMM(j))
	}
	p.substitute(cols)
	p.storeUnknowns(cols)
	emit.CountDown(p.first, panelGroup, asm.JL, emit.To("done"))
}
