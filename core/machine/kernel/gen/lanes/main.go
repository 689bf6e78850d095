// Command lanes writes the amd64 assembly of the scenario-lane and bound kernels, once for each
// instruction set. The kernels' contracts are with their portable versions, in package kernel.
package main

import (
	"flag"

	asm "github.com/mmcloughlin/avo/build"
)

func main() {
	passes := flag.Bool("passes", false, "write the element-wise passes instead of the lane kernels")
	apart := flag.Bool("apart", false, "write the passes whose lanes are separate problems instead")
	flag.Parse()
	asm.ConstraintExpr("!race")
	for _, set := range []isa{{"AVX2", 32, 2}, {"AVX512", 64, 1}} {
		if *apart {
			set.apart()
			continue
		}
		if *passes {
			set.elementwise()
			set.entries()
			set.bounds()
			set.corrections()
			continue
		}
		set.addTerms()
		set.addVaryingTerms()
		set.sumRows()
		set.addScaledLanes()
		set.factorization()
		set.forward()
		set.backward()
	}
	asm.Generate()
}
