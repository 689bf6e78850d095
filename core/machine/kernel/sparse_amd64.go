//go:build !race

package kernel

//go:generate go run ./gen/sparse -out sparse_amd64.s -pkg kernel

// The assembly takes no empty operand.

//go:noescape
func prefetch(values *float64, rows, cols, stride int, indices *int32)

//go:noescape
func scaleColumnsAVX512(rows, cols int, dst *float64, dstStride int, src *float64, srcStride int, d, magnitude *float64)

// The strides of the two scatter kernels are in bytes. The second ignores b, bStride and depth.

//go:noescape
func scatterProductAVX512(windows *window, count int, columns *int32, cols int, c *float64, cStride int, a *float64, aStride int, b *float64, bStride, depth int)

//go:noescape
func scatterMatrixAVX512(windows *window, count int, columns *int32, cols int, c *float64, cStride int, a *float64, aStride int, b *float64, bStride, depth int)

//go:noescape
func forwardPanelAVX512(l *float64, stride, width, below int, x, rest *float64, top int)

//go:noescape
func backwardPanelAVX512(l *float64, stride, width, below int, x, rest *float64, top int)

//go:noescape
func sliceProductsAVX2(header *int32, count int, index *int32, value, x, y *float64)

//go:noescape
func scaleColumnsAVX2(rows, cols int, dst *float64, dstStride int, src *float64, srcStride int, d, magnitude *float64)

//go:noescape
func forwardNarrowAVX2(panels *SparsePanel, count, width int, values *float64, rows *int32, y *float64) int

//go:noescape
func backwardNarrowAVX2(panels *SparsePanel, count, width int, values *float64, rows *int32, y *float64) int

//go:noescape
func narrowUpdateAVX2(u *NarrowUpdate)

//go:noescape
func divideNarrowAVX2(panel *float64, stride, width, below int, scale *float64)
