//go:build !race

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run ./gen/dense -out dense_amd64.s -pkg kernel

func vectorPaths() []Path {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return nil
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL && x.HasBMI2:
		return []Path{AVX2, AVX512}
	default:
		return []Path{AVX2}
	}
}

func (s *strip) multiply() {
	if Active() == AVX512 {
		stripAVX512(s)
	} else {
		stripAVX2(s)
	}
}

func (s *strip) copy() {
	if Active() == AVX512 {
		copyAVX512(s)
	} else {
		copyAVX2(s)
	}
}

func dot(x, y []float64) float64 {
	switch Active() {
	case AVX512:
		return dotAVX512(len(x), &x[0], &y[0])
	case AVX2:
		return dotAVX2(len(x), &x[0], &y[0])
	default:
		return dotPortable(x, y)
	}
}

func axpy(alpha float64, x, y []float64) {
	switch Active() {
	case AVX512:
		axpyAVX512(len(x), alpha, &x[0], &y[0])
	case AVX2:
		axpyAVX2(len(x), alpha, &x[0], &y[0])
	default:
		axpyPortable(alpha, x, y)
	}
}

func gemv(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	switch Active() {
	case AVX512:
		gemvAVX512(rows, cols, alpha, &a[0], stride, &x[0], &y[0])
	case AVX2:
		gemvAVX2(rows, cols, alpha, &a[0], stride, &x[0], &y[0])
	default:
		gemvPortable(rows, cols, alpha, a, stride, x, y)
	}
}

func gemvT(rows, cols int, alpha float64, a []float64, stride int, x, y []float64) {
	switch Active() {
	case AVX512:
		gemvTAVX512(rows, cols, alpha, &a[0], stride, &x[0], &y[0])
	case AVX2:
		gemvTAVX2(rows, cols, alpha, &a[0], stride, &x[0], &y[0])
	default:
		gemvTPortable(rows, cols, alpha, a, stride, x, y)
	}
}

// The assembly takes no empty operand.

//go:noescape
func stripAVX2(s *strip)

//go:noescape
func stripAVX512(s *strip)

//go:noescape
func copyAVX2(s *strip)

//go:noescape
func copyAVX512(s *strip)

//go:noescape
func dotAVX2(n int, x, y *float64) float64

//go:noescape
func dotAVX512(n int, x, y *float64) float64

//go:noescape
func axpyAVX2(n int, alpha float64, x, y *float64)

//go:noescape
func axpyAVX512(n int, alpha float64, x, y *float64)

//go:noescape
func gemvAVX2(rows, cols int, alpha float64, a *float64, stride int, x, y *float64)

//go:noescape
func gemvAVX512(rows, cols int, alpha float64, a *float64, stride int, x, y *float64)

//go:noescape
func gemvTAVX2(rows, cols int, alpha float64, a *float64, stride int, x, y *float64)

//go:noescape
func gemvTAVX512(rows, cols int, alpha float64, a *float64, stride int, x, y *float64)

// goroutine returns the address of the caller's descriptor, which the runtime never moves.
func goroutine() uintptr
