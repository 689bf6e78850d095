//go:build !race

package kernel

//go:generate go run ./gen/lanes -passes -out pass_amd64.s -stubs pass_stubs_amd64.go -pkg kernel

var vectorized = vectorPasses{
	multiply:       passes{AVX2: multiplyAVX2, AVX512: multiplyAVX512},
	affine:         passes{AVX2: affineAVX2, AVX512: affineAVX512},
	combine:        passes{AVX2: combineAVX2, AVX512: combineAVX512},
	reciprocal:     passes{AVX2: reciprocalAVX2, AVX512: reciprocalAVX512},
	weightedDot:    passes{AVX2: weightedDotAVX2, AVX512: weightedDotAVX512},
	largest:        passes{AVX2: largestAVX2, AVX512: largestAVX512},
	multiplyAdd:    passes{AVX2: multiplyAddAVX2, AVX512: multiplyAddAVX512},
	residual:       passes{AVX2: residualAVX2, AVX512: residualAVX512},
	evaluateBounds: passes{AVX2: evaluateBoundsAVX2, AVX512: evaluateBoundsAVX512},
	foldResiduals:  passes{AVX2: foldResidualsAVX2, AVX512: foldResidualsAVX512},
	predict:        passes{AVX2: predictAVX2, AVX512: predictAVX512},
	aim:            passes{AVX2: aimAVX2, AVX512: aimAVX512},
	correct:        passes{AVX2: correctAVX2, AVX512: correctAVX512},
	falls:          passes{AVX2: fallsAVX2, AVX512: fallsAVX512},
	absorb:         passes{AVX2: absorbAVX2, AVX512: absorbAVX512},
	advance:        passes{AVX2: advanceAVX2, AVX512: advanceAVX512},
	setColumns:     passes{AVX2: setColumnsAVX2, AVX512: setColumnsAVX512},
	setRows:        passes{AVX2: setRowsAVX2, AVX512: setRowsAVX512},
	keepEquations:  passes{AVX2: keepEquationsAVX2, AVX512: keepEquationsAVX512},
}
