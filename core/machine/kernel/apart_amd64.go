//go:build !race

package kernel

//go:generate go run ./gen/lanes -apart -out apart_amd64.s -stubs apart_stubs_amd64.go -pkg kernel

var apart = apartPasses{
	open:     lanePasses{AVX2: openApartAVX2, AVX512: openApartAVX512},
	invert:   lanePasses{AVX2: invertApartAVX2, AVX512: invertApartAVX512},
	evaluate: lanePasses{AVX2: evaluateApartAVX2, AVX512: evaluateApartAVX512},
	predict:  lanePasses{AVX2: predictApartAVX2, AVX512: predictApartAVX512},
	aim:      lanePasses{AVX2: aimApartAVX2, AVX512: aimApartAVX512},
	correct:  lanePasses{AVX2: correctApartAVX2, AVX512: correctApartAVX512},
	advance:  lanePasses{AVX2: advanceApartAVX2, AVX512: advanceApartAVX512},
}
