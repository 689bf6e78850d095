//go:build race || !amd64

package kernel

func columnDotsAVX512(int, *int, *int32, *float64, *float64, *float64, *float64) {
	panic(noAVX512)
}

func clippedSlopeAVX512(int, float64, *float64, *float64, *float64, *float64, *float64, *float64) {
	panic(noAVX512)
}
