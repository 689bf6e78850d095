package lp

import (
	"math"

	"cantle/core/files/textfile"
	"cantle/core/model"
)

// interval gathers the limits that stand to the left and the right of a row's terms or of a column.
type interval struct {
	lower, upper       float64
	hasLower, hasUpper bool
	sides              int
}

func everything() interval { return interval{lower: math.Inf(-1), upper: math.Inf(1)} }

// limit applies "… relation value", and reports whether that end was still free.
func (v *interval) limit(relation, value float64) bool {
	setsLower, setsUpper := relation != atMost, relation != atLeast
	if setsLower && v.hasLower || setsUpper && v.hasUpper {
		return false
	}
	if setsLower {
		v.lower, v.hasLower = model.Bound(value), true
	}
	if setsUpper {
		v.upper, v.hasUpper = model.Bound(value), true
	}
	v.sides++
	return true
}

// shifted returns the ends plus shift, and whether they are infinite only outwards.
func (v *interval) shifted(shift float64) (lower, upper float64, ok bool) {
	lower, upper = model.Bound(v.lower+shift), model.Bound(v.upper+shift)
	return lower, upper, lower < math.Inf(1) && upper > math.Inf(-1)
}

// limitsAt reports whether a number and a relation start at token k.
func (p *parser) limitsAt(k int) bool {
	_, length := p.value(k)
	return length > 0 && p.peek(k+length).kind == relation
}

// readLeftLimit reads the number and relation that limitsAt has found.
func (p *parser) readLeftLimit(v *interval) {
	value, length := p.value(0)
	v.limit(-p.peek(length).value, value)
	p.take(length + 1)
}

// readRightLimit reads a relation and a number.
func (p *parser) readRightLimit(v *interval) error {
	relation := p.peek(0)
	value, length := p.value(1)
	if length == 0 {
		k := 1
		if p.peek(k).kind == sign {
			k++
		}
		return p.unexpected(k, "a number after "+string(p.text(relation)))
	}
	if tail := p.peek(1 + length); tail.kind == word && tail.glued {
		return p.unexpected(1+length, "only a number after "+string(p.text(relation)))
	}
	if !v.limit(relation.value, value) {
		return p.fail(relation, "%s does not go with the relation before it; write lower <= … <= upper", textfile.Quote(p.text(relation)))
	}
	p.take(1 + length)
	return nil
}
