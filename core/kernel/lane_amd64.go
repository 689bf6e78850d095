//go:build !race

package kernel

import "unsafe"

//go:generate go run ./gen/lanes -out lane_amd64.s -stubs lane_stubs_amd64.go -pkg kernel

// Each function here runs the active vector path, and reports false if there is none.

func address[T any](v []T) *byte { return (*byte)(unsafe.Pointer(unsafe.SliceData(v))) }

func addTermsVector(terms []Term, x, y []Lane) bool {
	switch active {
	case AVX512:
		addTermsAVX512(len(terms), address(terms), address(x), address(y))
	case AVX2:
		addTermsAVX2(len(terms), address(terms), address(x), address(y))
	}
	return active != Portable
}

func addVaryingTermsVector(terms []VaryingTerm, values, x, y []Lane) bool {
	switch active {
	case AVX512:
		addVaryingTermsAVX512(len(terms), address(terms), address(values), address(x), address(y))
	case AVX2:
		addVaryingTermsAVX2(len(terms), address(terms), address(values), address(x), address(y))
	}
	return active != Portable
}

func addScaledLanesVector(scale *Lane, x, y []Lane) bool {
	switch active {
	case AVX512:
		addScaledLanesAVX512(len(y), address(scale[:]), address(x), address(y))
	case AVX2:
		addScaledLanesAVX2(len(y), address(scale[:]), address(x), address(y))
	}
	return active != Portable
}

func applyUpdatesVector(updates []Update, rows []int32, factor, d, work []Lane, magnitude *Lane) bool {
	switch active {
	case AVX512:
		applyUpdatesAVX512(len(updates), address(updates), address(rows), address(factor), address(d), address(work), address(magnitude[:]))
	case AVX2:
		applyUpdatesAVX2(len(updates), address(updates), address(rows), address(factor), address(d), address(work), address(magnitude[:]))
	}
	return active != Portable
}

func collectVector(rows []int32, work, column []Lane, scale *Lane) bool {
	switch active {
	case AVX512:
		collectAVX512(len(rows), address(rows), address(work), address(column), address(scale[:]))
	case AVX2:
		collectAVX2(len(rows), address(rows), address(work), address(column), address(scale[:]))
	}
	return active != Portable
}

func forwardLanesVector(start, rows []int32, factor, x []Lane) bool {
	switch active {
	case AVX512:
		forwardAVX512(len(start)-1, address(start), address(rows), address(factor), address(x))
	case AVX2:
		forwardAVX2(len(start)-1, address(start), address(rows), address(factor), address(x))
	}
	return active != Portable
}

func backwardLanesVector(start, rows []int32, factor, x []Lane) bool {
	switch active {
	case AVX512:
		backwardAVX512(len(start)-1, address(start), address(rows), address(factor), address(x))
	case AVX2:
		backwardAVX2(len(start)-1, address(start), address(rows), address(factor), address(x))
	}
	return active != Portable
}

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
