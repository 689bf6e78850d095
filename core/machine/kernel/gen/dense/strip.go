package main

import (
	"fmt"
	"slices"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// A register tile is tileVectors vectors high and as many columns wide as a vector has lanes.
// With one column of A and one entry of B, that fills AVX2's sixteen registers.
const tileVectors = 3

// prefetchDepth is the inner dimension from which a tile takes long enough to fetch C meanwhile.
const prefetchDepth = 12

// The general registers of the strip and copy kernels. RAX is scratch.
var (
	arguments = reg.RDI
	aCursor   = reg.RSI
	aStep     = reg.R8
	bEntries  = columns{first: reg.RBX, fifth: reg.RDX, stride: reg.R9, stride3: reg.R10}
	bStep     = reg.R11
	cTile     = reg.R12
	rowsLeft  = reg.R13
	counter   = reg.RCX
	aAhead    = tailWindow // which only an edge tile needs, and that comes last
	bAhead    = reg.R15
	// These are free once a tile's sums are complete.
	cCursor = aCursor
	cStep   = reg.RDX
)

// stripFields lists the fields of kernel.strip, eight bytes each but for the last.
var stripFields = []string{"a", "b", "c", "aCol", "aTile", "bRow", "bCol", "cCol", "cTile",
	"rows", "cols", "depth", "mode", "alpha", "aAhead", "bAhead", "inverse"}

// The values of kernel.Mode.
const (
	modeAdd = iota
	modeSet
	modeAddLower
	modeSolve
)

func field(name string) operand.Mem {
	if i := slices.Index(stripFields, name); i >= 0 {
		return emit.At(arguments).Offset(8 * i)
	}
	panic("no field " + name)
}

// tile generates the code for one height of register tile.
type tile struct {
	isa
	name    string
	vectors int
	last    mask        // of the lowest vector
	aTile   operand.Mem // local: the tile's first entry of A
	mode    operand.Mem // local: modeAddLower holds for the first tile only
}

func (s isa) strip() {
	s.function("strip", "func(s *struct{})")
	full := tile{isa: s, name: "full", vectors: tileVectors, aTile: asm.AllocLocal(8), mode: asm.AllocLocal(8)}
	asm.Load(asm.Param("s"), arguments)
	asm.MOVQ(field("a"), reg.RAX)
	asm.MOVQ(reg.RAX, full.aTile)
	asm.MOVQ(field("mode"), reg.RAX)
	asm.MOVQ(reg.RAX, full.mode)
	asm.MOVQ(field("aCol"), aStep)
	asm.MOVQ(field("bRow"), bEntries.stride)
	asm.MOVQ(field("bCol"), bStep)
	asm.MOVQ(field("aAhead"), aAhead)
	asm.MOVQ(field("bAhead"), bAhead)
	asm.MOVQ(field("c"), cTile)
	asm.MOVQ(field("rows"), rowsLeft)

	emit.Label("next_tile")
	s.prefetchC()
	asm.MOVQ(full.aTile, aCursor)
	asm.MOVQ(field("b"), bEntries.first)
	bEntries.start()
	emit.If(rowsLeft, asm.JL, emit.Constant(tileVectors*s.lanes), emit.To("edge"))
	full.generate()
	asm.MOVQ(field("aTile"), reg.RAX)
	asm.ADDQ(reg.RAX, full.aTile)
	asm.ADDQ(field("cTile"), cTile)
	emit.CountDown(rowsLeft, tileVectors*s.lanes, asm.JNZ, emit.To("next_tile"))
	emit.Leave()

	emit.Label("edge")
	s.setTail(rowsLeft)
	for vectors := 1; vectors <= tileVectors; vectors++ {
		edge := full
		edge.name, edge.vectors, edge.last = fmt.Sprint("edge", vectors), vectors, tail
		if vectors < tileVectors {
			emit.If(rowsLeft, asm.JG, emit.Constant(vectors*s.lanes), emit.To("above%d", vectors))
		}
		edge.generate()
		emit.Leave()
		if vectors < tileVectors {
			emit.Label("above%d", vectors)
		}
	}
}

func (s isa) prefetchC() {
	emit.If(field("depth"), asm.JL, emit.Constant(prefetchDepth), emit.To("prefetched"))
	asm.MOVQ(cTile, reg.RAX)
	asm.MOVQ(field("cols"), counter)
	emit.Label("prefetch")
	for offset := 0; offset < tileVectors*s.bytes(); offset += 64 {
		asm.PREFETCHT0(emit.At(reg.RAX).Offset(offset))
	}
	asm.PREFETCHT0(emit.At(reg.RAX).Offset(tileVectors*s.bytes() - 8))
	asm.ADDQ(field("cCol"), reg.RAX)
	emit.CountDown(counter, 1, asm.JNZ, emit.To("prefetch"))
	emit.Label("prefetched")
}

func (t tile) sum(v, j int) reg.Register { return t.vector(j*tileVectors + v) }

// spare returns one of the four vector registers that hold no sum.
func (t tile) spare(i int) reg.Register { return t.vector(t.lanes*tileVectors + i) }

func (t tile) maskOf(v int) mask {
	if v == t.vectors-1 {
		return t.last
	}
	return whole
}

// generate emits the inner loop for each width, and then the ways to finish, which they share.
func (t tile) generate() {
	asm.MOVQ(field("cols"), reg.RAX)
	asm.MOVQ(field("depth"), counter)
	for cols := t.lanes; cols > 1; cols-- {
		emit.If(reg.RAX, asm.JNE, emit.Constant(cols), emit.To("%s_under%d", t.name, cols))
		t.accumulate(cols)
		asm.JMP(emit.To("%s_summed", t.name))
		emit.Label("%s_under%d", t.name, cols)
	}
	t.accumulate(1)
	emit.Label("%s_summed", t.name)
	t.finish()
}

// accumulate sums ABᵀ over the inner dimension, for a tile of the given width.
func (t tile) accumulate(cols int) {
	for j := range cols {
		for v := range t.vectors {
			t.zero(t.sum(v, j))
		}
	}
	emit.IfSign(counter, asm.JZ, emit.To("%s_summed", t.name))
	emit.Label("%s_sum%d", t.name, cols)
	for v := range t.vectors {
		t.load(emit.At(aCursor).Offset(v*t.bytes()), t.spare(v), t.maskOf(v))
	}
	if t.last == whole && cols == t.lanes {
		t.prefetchOperands()
	}
	for j := range cols {
		asm.VBROADCASTSD(bEntries.entry(j), t.spare(tileVectors))
		for v := range t.vectors {
			asm.VFMADD231PD(t.spare(v), t.spare(tileVectors), t.sum(v, j))
		}
	}
	asm.ADDQ(aStep, aCursor)
	bEntries.advance(cols, bStep)
	emit.CountDown(counter, 1, asm.JNZ, emit.To("%s_sum%d", t.name, cols))
}

// prefetchOperands asks for the next strip's B and, where the loop has issue slots to spare, for A.
func (t tile) prefetchOperands() {
	asm.PREFETCHT1(emit.At(bEntries.first).Idx(bAhead, 1))
	for v := 0; v < tileVectors && t.wide(); v++ {
		asm.PREFETCHT0(emit.At(aCursor).Idx(aAhead, 1).Offset(v * t.bytes()))
	}
}
