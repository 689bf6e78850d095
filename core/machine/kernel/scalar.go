package kernel

import "math"

// Finite reports whether value is neither infinite nor NaN, by one comparison.
func Finite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// RoundUp returns the least multiple of step that is at least n ≥ 0.
func RoundUp(n, step int) int { return (n + step - 1) / step * step }

// What the kernels cost, for every prediction that chooses among them.
const (
	FlopsPerEntry = 400.0 // a factor's entry costs as much in an iteration's solves as this many dense operations
	LeastInLanes  = 4     // from so many scenarios on, a group of Lanes, padded if need be, beats them one by one
)
