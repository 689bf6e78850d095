package kernel

import "unsafe"

// Lanes is the number of scenarios that are interleaved: a cache line, which is one AVX-512
// vector or two of AVX2.
const Lanes = 8

// Lane holds one number for each scenario of a group. The lane kernels do the work of sparse
// scalar code on whole Lanes, with no gathers. They do not check indices.
type Lane = [Lanes]float64

// AsLanes views v, whose length is a multiple of Lanes, as interleaved.
func AsLanes(v []float64) []Lane {
	return unsafe.Slice((*Lane)(unsafe.Pointer(unsafe.SliceData(v))), len(v)/Lanes)
}

// Term is an entry of a sparse matrix that all scenarios share.
type Term struct {
	To, From int32
	Value    float64
}

// VaryingTerm is an entry whose value is Scale times a Lane of the group's own.
type VaryingTerm struct {
	To, From, Slot int32
	Scale          float32
}

// AddTerms sets y[To] += Value·x[From] for each term.
func AddTerms(terms []Term, x, y []Lane) {
	if len(terms) == 0 || addTermsVector(terms, x, y) {
		return
	}
	for _, t := range terms {
		from, to := &x[t.From], &y[t.To]
		for l := range to {
			to[l] += t.Value * from[l]
		}
	}
}

// AddVaryingTerms sets y[To] += Scale·values[Slot]·x[From] for each term.
func AddVaryingTerms(terms []VaryingTerm, values, x, y []Lane) {
	if len(terms) == 0 || addVaryingTermsVector(terms, values, x, y) {
		return
	}
	for _, t := range terms {
		value, from, to := &values[t.Slot], &x[t.From], &y[t.To]
		for l := range to {
			to[l] += float64(t.Scale) * value[l] * from[l]
		}
	}
}

// ForwardLanes sets x ← D⁻¹L⁻¹x over the columns start[j]:start[j+1] of a factor, each of
// which begins with 1/dⱼ. Rows past the last column are updated and not divided.
func ForwardLanes(start, rows []int32, factor, x []Lane) {
	if len(start) <= 1 || forwardLanesVector(start, rows, factor, x) {
		return
	}
	for j := range len(start) - 1 {
		xj := x[j]
		for p := start[j] + 1; p < start[j+1]; p++ {
			from, to := &factor[p], &x[rows[p]]
			for l := range to {
				to[l] -= from[l] * xj[l]
			}
		}
		for l := range xj {
			x[j][l] = xj[l] * factor[start[j]][l]
		}
	}
}

// BackwardLanes sets x ← L⁻ᵀx over the same columns, from the last. With each entry it prefetches
// the one that is so many Lanes ahead.
func BackwardLanes(start, rows []int32, factor, x []Lane, ahead int) {
	if len(start) <= 1 || backwardLanesVector(start, rows, factor, x, ahead) {
		return
	}
	for j := len(start) - 2; j >= 0; j-- {
		to := &x[j]
		for p := start[j] + 1; p < start[j+1]; p++ {
			entry, from := &factor[p], &x[rows[p]]
			for l := range to {
				to[l] -= entry[l] * from[l]
			}
		}
	}
}

// AddScaledLanes sets y[i] += scale·x[i].
func AddScaledLanes(scale *Lane, x, y []Lane) {
	if len(y) == 0 || addScaledLanesVector(scale, x, y) {
		return
	}
	for i := range y {
		for l := range Lanes {
			y[i][l] += scale[l] * x[i][l]
		}
	}
}

// AsFloats undoes AsLanes.
func AsFloats(v []Lane) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(v))), len(v)*Lanes)
}

// Padded returns n rounded up to whole lanes, which are cache lines.
func Padded(n int) int { return RoundUp(n, Lanes) }
