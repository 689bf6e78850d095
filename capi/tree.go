package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"unsafe"

	"cantle/capi/session"
	"cantle/core/model"
	"cantle/core/model/tree"
)

//export goProblemDefineTree
func goProblemDefineTree(token unsafe.Pointer, count C.int64_t, parent *C.const_int64, probability *C.const_double,
	node *C.const_block_address, sense C.int, offset C.double) C.int {
	return withProblem(token, writes, func(p *session.Problem) error {
		n, refusal := order("count", count)
		parents, noParents := required[int64]("parent", parent, n)
		probabilities, noProbabilities := required[float64]("probability", probability, n)
		blocks, noBlocks := required[*C.cantle_block]("node", node, n)
		return p.DefineTree(cmp.Or(refusal, noParents, noProbabilities, noBlocks, checkSense(sense)), tree.Input{
			Parent: parents, Probability: probabilities, Maximize: sense == C.CANTLE_MAXIMIZE, Offset: float64(offset),
			Node: func(k int) (*model.BlockInput, error) { return blockInput("block", blocks[k]) }})
	})
}

//export goProblemGetNodes
func goProblemGetNodes(token unsafe.Pointer, gathered C.int, spans *C.int64_t, length C.int64_t) C.int {
	return withProblem(token, reads, func(p *session.Problem) error {
		nodes, err := p.Nodes(gathered != 0)
		if err != nil {
			return err
		}
		out, err := output[int64]("spans", spans, length, 4*len(nodes))
		for k := 0; err == nil && k < len(nodes); k++ {
			s := nodes[k]
			copy(out[4*k:], []int64{int64(s.Column), int64(s.ColumnEnd), int64(s.Row), int64(s.RowEnd)})
		}
		return err
	})
}
