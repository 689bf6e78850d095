//go:build !race

package kernel

//go:generate go run ./gen/newton -out columns_amd64.s -pkg kernel

// The assembly takes no empty operand.

//go:noescape
func columnDotsAVX512(n int, start *int, rows *int32, values, p, buffer, out *float64)

//go:noescape
func clippedSlopeAVX512(n int, tau float64, t, theta, v, lower, upper, sums *float64)
