//go:build !race

package kernel

import "unsafe"

//go:generate go run ./gen/lanes -out lane_amd64.s -stubs lane_stubs_amd64.go -pkg kernel

// Each function here runs the active vector path, and reports false if there is none.

func address[T any](v []T) *byte { return (*byte)(unsafe.Pointer(unsafe.SliceData(v))) }

func addTermsVector(terms []Term, x, y []Lane) bool {
	active := Active()
	switch active {
	case AVX512:
		addTermsAVX512(len(terms), address(terms), address(x), address(y))
	case AVX2:
		addTermsAVX2(len(terms), address(terms), address(x), address(y))
	}
	return active != Portable
}

func addVaryingTermsVector(terms []VaryingTerm, values, x, y []Lane) bool {
	active := Active()
	switch active {
	case AVX512:
		addVaryingTermsAVX512(len(terms), address(terms), address(values), address(x), address(y))
	case AVX2:
		addVaryingTermsAVX2(len(terms), address(terms), address(values), address(x), address(y))
	}
	return active != Portable
}

func (r *Rows) sumVector(first, x, scale, y []Lane) bool {
	active := Active()
	switch active {
	case AVX512:
		sumRowsAVX512(len(r.Runs), address(r.Runs), address(r.Heads), address(r.Columns), address(r.Values), address(first), address(x), address(scale), address(y))
	case AVX2:
		sumRowsAVX2(len(r.Runs), address(r.Runs), address(r.Heads), address(r.Columns), address(r.Values), address(first), address(x), address(scale), address(y))
	}
	return active != Portable
}

func addScaledLanesVector(scale *Lane, x, y []Lane) bool {
	active := Active()
	switch active {
	case AVX512:
		addScaledLanesAVX512(len(y), address(scale[:]), address(x), address(y))
	case AVX2:
		addScaledLanesAVX2(len(y), address(scale[:]), address(x), address(y))
	}
	return active != Portable
}

func forwardLanesVector(start, rows []int32, factor, x []Lane) bool {
	active := Active()
	switch active {
	case AVX512:
		forwardAVX512(len(start)-1, address(start), address(rows), address(factor), address(x))
	case AVX2:
		forwardAVX2(len(start)-1, address(start), address(rows), address(factor), address(x))
	}
	return active != Portable
}

func backwardLanesVector(start, rows []int32, factor, x []Lane, ahead int) bool {
	active := Active()
	switch active {
	case AVX512:
		backwardAVX512(len(start)-1, address(start), address(rows), address(factor), address(x), ahead)
	case AVX2:
		backwardAVX2(len(start)-1, address(start), address(rows), address(factor), address(x), ahead)
	}
	return active != Portable
}
