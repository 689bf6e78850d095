package kernel

import "math"

// Move names a Lane to copy.
type Move struct{ To, From int32 }

// MoveLanes sets into[To] = from[From] for each move.
func MoveLanes(moves []Move, from, into []Lane) { moveMasked(moves, from, into, math.MaxUint64) }

// StreamLanes is MoveLanes past the cache, which saves reading what is overwritten. Other threads
// see the result after this one's next atomic operation.
func StreamLanes(moves []Move, from, into []Lane) {
	if len(moves) > 0 && !streamLanesVector(moves, from, into) {
		MoveLanes(moves, from, into)
	}
}

// MoveMagnitudes sets into[To] = |from[From]| for each move.
func MoveMagnitudes(moves []Move, from, into []Lane) { moveMasked(moves, from, into, math.MaxInt64) }

func moveMasked(moves []Move, from, into []Lane, mask uint64) {
	if len(moves) == 0 || moveLanesVector(moves, from, into, mask) {
		return
	}
	for _, m := range moves {
		for l, value := range &from[m.From] {
			into[m.To][l] = math.Float64frombits(math.Float64bits(value) & mask)
		}
	}
}

// Script spells out a right-looking LDLᵀ. For each pivot it has a header, and then for each
// entry below the pivot its row, followed by the addresses that its products with itself and
// with the later entries update.
type Script []int32

// The words of a pivot's header.
const (
	PivotPosition = iota // its row
	PivotAddress         // where it lies, with the entries below it next
	PivotBelow           // how many of those there are
	PivotSign            // ±1
	pivotWords
)

// Eliminate replaces each pivot d by 1/d and the entries below it by L's, and adds lᵢ²|d| to
// the magnitude of their rows. It stops at a pivot for which sign·d is not above threshold
// times its magnitude in every lane, and returns the script from there on.
func Eliminate(script Script, factor, magnitude []Lane, threshold float64) Script {
	if done, ok := eliminateVector(script, factor, magnitude, threshold); ok {
		return script[done:]
	}
	for len(script) > 0 {
		column := factor[script[PivotAddress]:][:1+script[PivotBelow]]
		for l, pivot := range &column[0] {
			if !(float64(script[PivotSign])*pivot > threshold*magnitude[script[PivotPosition]][l]) {
				return script
			}
		}
		script = eliminatePivot(script[pivotWords:], column, factor, magnitude)
	}
	return script
}

func eliminatePivot(script Script, column, factor, magnitude []Lane) Script {
	inverse := &column[0]
	for l, pivot := range inverse {
		inverse[l] = 1 / pivot
	}
	for below := column[1:]; len(below) > 0; below, script = below[1:], script[1+len(below):] {
		scaled, size := below[0], &magnitude[script[0]]
		for l := range scaled {
			scaled[l] *= inverse[l]
			size[l] += math.Abs(scaled[l] * below[0][l])
		}
		for i, address := range script[1 : 1+len(below)] {
			subtractLaneProduct(&factor[address], &scaled, &below[i])
		}
		below[0] = scaled
	}
	return script
}

func subtractLaneProduct(sum, a, b *Lane) {
	for l := range sum {
		sum[l] -= a[l] * b[l]
	}
}
