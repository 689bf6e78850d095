package textfile

import (
	"errors"
	"math"
	"strconv"
)

// exactDigits is how many decimal digits always fit the 53 bits of a double.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// ParseNumber reads a decimal number, correctly rounded. The exponent may use Fortran's D.
// "Inf", "Infinity" and overflowing numbers are infinite; NaN is not a number.
func ParseNumber(text []byte) (value float64, ok bool) {
	if value, ok := parseShort(text); ok {
		return value, true
	}
	for i, b := range text {
		switch b {
		case 'x', 'X', '_': // Go's syntax, not that of data files
			return 0, false
		case 'd', 'D':
			return parseLong(string(text[:i]) + "e" + string(text[i+1:]))
		}
	}
	return parseLong(string(text))
}

func parseLong(text string) (float64, bool) {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, false
	}
	return value, !math.IsNaN(value)
}

// parseShort handles the usual case, few digits and no exponent. The digits and the power of
// ten are both exact, so their quotient is correctly rounded.
func parseShort(text []byte) (float64, bool) {
	sign := 1.0
	if len(text) > 0 && text[0] == '-' {
		sign, text = -1, text[1:]
	}
	if len(text) > exactDigits {
		return 0, false
	}
	digits, point := int64(0), -1
	for i, b := range text {
		switch {
		case b-'0' <= 9:
			digits = 10*digits + int64(b-'0')
		case b == '.' && point < 0:
			point = i
		default:
			return 0, false
		}
	}
	if point < 0 {
		return sign * float64(digits), len(text) > 0
	}
	return sign * float64(digits) / powersOfTen[len(text)-1-point], len(text) > 1
}

// AppendNumber appends the shortest text that reads back as the finite value. Zero has no sign.
func AppendNumber(text []byte, value float64) []byte {
	const plainBelow = 1e15 // integers are most of what files hold, and far quicker to print
	if whole := int64(value); math.Abs(value) < plainBelow && float64(whole) == value {
		return strconv.AppendInt(text, whole, 10)
	}
	return strconv.AppendFloat(text, value, 'g', -1, 64)
}
