package presolve

import (
	"math"
	"slices"

	"cantle/core/machine/kernel"
)

var inf = math.Inf(1)

// interval is a pair of bounds. An infinite end stays so whatever is added, even a NaN.
type interval struct{ lo, hi float64 }

// side names an end of an interval by the sign of the multiplier that presses on it.
type side int8

const (
	lowerSide side = 1
	upperSide side = -1
)

// sideOf returns the side on which a multiplier presses.
func sideOf(multiplier float64) side {
	if multiplier > 0 {
		return lowerSide
	}
	return upperSide
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return !kernel.Finite(value) })
}

func only(value float64) interval { return interval{value, value} }

func (a interval) end(s side) float64 {
	if s == lowerSide {
		return a.lo
	}
	return a.hi
}

// open reports whether the interval certainly has no end on side s.
func (a interval) open(s side) bool { return math.Abs(a.end(s)) > math.MaxFloat64 }

func (a interval) times(factor float64) interval {
	if factor < 0 {
		return interval{a.hi * factor, a.lo * factor}
	}
	return interval{a.lo * factor, a.hi * factor}
}

func (a interval) over(divisor float64) interval {
	if divisor < 0 {
		return interval{a.hi / divisor, a.lo / divisor}
	}
	return interval{a.lo / divisor, a.hi / divisor}
}

// plus returns the set of sums. An end that cancels to the rounding error of its terms, or
// of earlier terms of the given size, becomes zero.
func (a interval) plus(b interval, size float64) interval {
	return interval{add(a.lo, b.lo, size), add(a.hi, b.hi, size)}
}

func add(a, b, size float64) float64 {
	switch {
	case math.Abs(a) > math.MaxFloat64 || b == 0:
		return a
	case math.Abs(b) > math.MaxFloat64:
		return b
	case math.Abs(a+b) <= rounding*max(math.Abs(b), size):
		return 0
	}
	return a + b
}

// nearest returns the point of the interval that is nearest to value.
func (a interval) nearest(value float64) float64 { return min(max(value, a.lo), a.hi) }
