package kernel

import "math"

// Finite reports whether value is neither infinite nor NaN, by one comparison.
func Finite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// RoundUp returns the least multiple of step that is at least n ≥ 0.
func RoundUp(n, step int) int { return (n + step - 1) / step * step }
