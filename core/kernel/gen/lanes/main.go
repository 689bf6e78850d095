// Command lanes writes the amd64 assembly of the scenario-lane and bound kernels, once for each
// instruction set. The kernels' contracts are with their portable versions, in package kernel.
package main

import (
	asm "github.com/mmcloughlin/avo/build"
)

func main() {
	asm.ConstraintExpr("!race")
	for _, set := range []isa{{"AVX2", 32, 2}, {"AVX512", 64, 1}} {
		set.addTerms()
		set.addVaryingTerms()
		set.addScaledLanes()
		set.applyUpdates()
		set.collect()
		set.forward()
		set.backward()
		set.elementwise()
		set.bounds()
	}
	asm.Generate()
}
