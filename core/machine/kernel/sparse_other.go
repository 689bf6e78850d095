//go:build race || !amd64

package kernel

func prefetch(*float64, int, int, int, *int32) {}

// The others are never called: no amd64 path can be active in this build.

const noAVX512 = "kernel: this build has no AVX2 or AVX-512 path"

func scaleColumnsAVX512(int, int, *float64, int, *float64, int, *float64, *float64) {
	panic(noAVX512)
}

func scatterProductAVX512(*window, int, *int32, int, *float64, int, *float64, int, *float64, int, int) {
	panic(noAVX512)
}

func scatterMatrixAVX512(*window, int, *int32, int, *float64, int, *float64, int, *float64, int, int) {
	panic(noAVX512)
}

func forwardPanelAVX512(*float64, int, int, int, *float64, *float64, int)  { panic(noAVX512) }
func backwardPanelAVX512(*float64, int, int, int, *float64, *float64, int) { panic(noAVX512) }

func sliceProductsAVX2(*int32, int, *int32, *float64, *float64, *float64) { panic(noAVX512) }

func scaleColumnsAVX2(int, int, *float64, int, *float64, int, *float64, *float64) { panic(noAVX512) }

func forwardNarrowAVX2(*SparsePanel, int, int, *float64, *int32, *float64) int  { panic(noAVX512) }
func backwardNarrowAVX2(*SparsePanel, int, int, *float64, *int32, *float64) int { panic(noAVX512) }

func narrowUpdateAVX2(*NarrowUpdate) { panic(noAVX512) }

func divideNarrowAVX2(*float64, int, int, int, *float64) { panic(noAVX512) }
