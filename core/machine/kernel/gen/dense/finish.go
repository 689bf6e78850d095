package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"cantle/core/machine/kernel/gen/emit"
)

// finish combines a tile's sums with C as the mode says. All loads come before all stores: in a
// short column, a masked store overlaps the next column's load and would stall it.
func (t tile) finish() {
	alpha := t.spare(0)
	asm.VBROADCASTSD(field("alpha"), alpha)
	asm.MOVQ(field("cols"), counter)
	asm.MOVQ(field("cCol"), cStep)
	asm.MOVQ(t.mode, reg.RAX)
	emit.If(reg.RAX, asm.JEQ, emit.Constant(modeAdd), emit.To("%s_add", t.name))
	emit.If(reg.RAX, asm.JEQ, emit.Constant(modeAddLower), emit.To("%s_lower", t.name))
	emit.If(reg.RAX, asm.JEQ, emit.Constant(modeSolve), emit.To("%s_solve", t.name))
	asm.Comment("C = alpha AB'")
	t.eachColumn("store", func(j int) {
		for v := range t.vectors {
			asm.VMULPD(alpha, t.sum(v, j), t.sum(v, j))
		}
	})

	emit.Label("%s_lower", t.name)
	asm.MOVQ(emit.Constant(modeAdd), t.mode)
	t.eachColumn("store_lower", func(j int) { t.addColumn(j, t.lowerMasks(j)) })
	emit.Label("%s_store_lower", t.name)
	t.eachColumn("done", func(j int) { t.storeColumn(j, t.lowerMasks(j)) })

	emit.Label("%s_solve", t.name)
	t.eachColumn("store", t.solveColumn)

	emit.Label("%s_add", t.name)
	t.eachColumn("store", func(j int) { t.addColumn(j, t.maskOf) })
	emit.Label("%s_store", t.name)
	t.eachColumn("done", func(j int) { t.storeColumn(j, t.maskOf) })
	emit.Label("%s_done", t.name)
}

// eachColumn emits body for each column that the tile has, with cCursor on that column of C,
// and then jumps to next.
func (t tile) eachColumn(next string, body func(j int)) {
	asm.MOVQ(cTile, cCursor)
	for j := range t.lanes {
		if j > 0 {
			emit.If(counter, asm.JEQ, emit.Constant(j), emit.To("%s_%s", t.name, next))
			asm.ADDQ(cStep, cCursor)
		}
		body(j)
	}
	asm.JMP(emit.To("%s_%s", t.name, next))
}

// lowerMasks prepares the masks of column j of a tile whose first vector holds the diagonal.
func (t tile) lowerMasks(j int) func(v int) mask {
	t.setDiagonal(j, t.maskOf(0))
	return func(v int) mask {
		if v == 0 {
			return diagonal
		}
		return t.maskOf(v)
	}
}

func (t tile) entryOfC(v int) operand.Mem { return emit.At(cCursor).Offset(v * t.bytes()) }

func (t tile) addColumn(j int, masks func(v int) mask) {
	for v := range t.vectors {
		asm.VFMADD213PD(t.operand(t.entryOfC(v), t.spare(1), masks(v)), t.spare(0), t.sum(v, j))
	}
}

func (t tile) storeColumn(j int, masks func(v int) mask) {
	for v := range t.vectors {
		t.store(t.sum(v, j), t.entryOfC(v), masks(v))
	}
}

// solveColumn substitutes the tile's earlier columns into column j. The inner loop has left
// bEntries.first on the diagonal block of the triangle.
func (t tile) solveColumn(j int) {
	t.addColumn(j, t.maskOf)
	factor := t.spare(1)
	if j > 0 {
		asm.ADDQ(bEntries.stride, bEntries.first)
		asm.MOVQ(bEntries.first, reg.RAX)
	}
	for p := range j {
		asm.VBROADCASTSD(emit.At(reg.RAX), factor)
		asm.ADDQ(bStep, reg.RAX)
		for v := range t.vectors {
			asm.VFNMADD231PD(t.sum(v, p), factor, t.sum(v, j))
		}
	}
	asm.VBROADCASTSD(field("inverse").Offset(8*j), factor)
	for v := range t.vectors {
		asm.VMULPD(factor, t.sum(v, j), t.sum(v, j))
	}
}
