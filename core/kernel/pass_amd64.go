//go:build !race

package kernel

//go:generate go run ./gen/lanes -passes -out pass_amd64.s -stubs pass_stubs_amd64.go -pkg kernel

var vectorized = vectorPasses{
	multiply:       passes{AVX2: multiplyAVX2, AVX512: multiplyAVX512},
	multiplyAdd:    passes{AVX2: multiplyAddAVX2, AVX512: multiplyAddAVX512},
	affine:         passes{AVX2: affineAVX2, AVX512: affineAVX512},
	reciprocal:     passes{AVX2: reciprocalAVX2, AVX512: reciprocalAVX512},
	grow:           passes{AVX2: growAVX2, AVX512: growAVX512},
	weightedDot:    passes{AVX2: weightedDotAVX2, AVX512: weightedDotAVX512},
	largest:        passes{AVX2: largestAVX2, AVX512: largestAVX512},
	largestProduct: passes{AVX2: largestProductAVX2, AVX512: largestProductAVX512},
	violation:      passes{AVX2: violationAVX2, AVX512: violationAVX512},
	evaluateBounds: passes{AVX2: evaluateBoundsAVX2, AVX512: evaluateBoundsAVX512},
	predict:        passes{AVX2: predictAVX2, AVX512: predictAVX512},
	aimMehrotra:    passes{AVX2: aimMehrotraAVX2, AVX512: aimMehrotraAVX512},
	aimGondzio:     passes{AVX2: aimGondzioAVX2, AVX512: aimGondzioAVX512},
	correct:        passes{AVX2: correctAVX2, AVX512: correctAVX512},
	falls:          passes{AVX2: fallsAVX2, AVX512: fallsAVX512},
}
