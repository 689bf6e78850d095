package smps

import (
	"errors"
	"fmt"
	"math"

	"cantle/core/files/mps"
	"cantle/core/files/textfile"
	"cantle/core/model"
)

// value is a random value as a line gives it.
type value struct {
	place
	number   float64
	modifier modifier
}

// readValues reads the start of a line: a bound, or a column or set with up to maxPairs pairs
// of row and value. It returns the fields that are left.
func (p *stochParser) readValues(fields [][]byte, maxPairs int) (values []value, rest [][]byte, err error) {
	if len(fields) < 2 {
		return nil, nil, fmt.Errorf("%s is neither a section of a stochastic file nor a random value", textfile.Quote(fields[0]))
	}
	column, row := p.FindColumn(fields[0]), p.FindRow(fields[1])
	if bound, ok := mps.FindBoundType(fields[0]); ok && (column == mps.Unknown || row == mps.Unknown) && p.namesColumn(fields[1:]) {
		return p.readBound(bound, fields[1:], maxPairs == 1)
	}
	var set []byte
	if setOmitted := (row == mps.Unknown || len(fields) == 2) && mps.IsNumber(fields[1]) && p.FindRow(fields[0]) != mps.Unknown; setOmitted {
		column = mps.Unknown
	} else {
		set, fields = fields[0], fields[1:]
	}
	values = p.values[:0]
	for ; len(values) == 0 || len(values) < maxPairs && len(fields) > 1; fields = fields[2:] {
		if set == nil || len(values) > 0 {
			row = p.FindRow(fields[0])
		}
		v, err := p.readPair(set, column, row, fields)
		if err != nil {
			return nil, nil, err
		}
		values = append(values, v)
	}
	if column == mps.Unknown {
		p.unknownSet = set
	}
	return values, fields, nil
}

func (p *stochParser) namesColumn(fields [][]byte) bool {
	return p.FindColumn(fields[0]) != mps.Unknown || len(fields) > 1 && p.FindColumn(fields[1]) != mps.Unknown
}

func (p *stochParser) readPair(set []byte, column, row int, fields [][]byte) (v value, err error) {
	switch {
	case row == mps.Unknown && column != mps.Unknown:
		return v, fmt.Errorf("%w; a random bound needs its type, as in BOUNDS, and Q cannot be random", p.missing("row", fields[0]))
	case row == mps.Unknown:
		return v, p.missing("row", fields[0])
	case len(fields) < 2:
		return v, fmt.Errorf("row %s has no value", textfile.Quote(fields[0]))
	case row == mps.Dropped:
		v.kind = ignoredKind
	case column != mps.Unknown && row == mps.Objective:
		v.place = place{kind: costKind, column: int32(column)}
	case column != mps.Unknown:
		v.place = place{entryKind, int32(row), int32(column)}
	case row == mps.Objective && p.isRangeSet(set):
		v.kind = ignoredKind
	case row == mps.Objective:
		v.kind = constantKind
	case p.isRangeSet(set):
		v.place = place{kind: rangeKind, row: int32(row)}
	default:
		v.place = place{kind: rhsKind, row: int32(row)}
	}
	v.modifier = p.modifier
	if v.number, err = mps.Number(fields[1]); err != nil {
		return v, err
	}
	if v.kind == entryKind && p.columnStage[column] > p.rowStage[row] {
		if v.number != 0 {
			return v, errors.New(p.anticipation(row, column))
		}
		v.kind = ignoredKind
	}
	return v, p.checkValue(v)
}

// isRangeSet reports whether a first field that is no column stands for RANGES. Where the core
// has no such set to name, the keyword does.
func (p *stochParser) isRangeSet(name []byte) bool {
	if name == nil || string(name) == p.RHSSet {
		return false
	}
	return string(name) == p.RangeSet || string(name) == "RANGES"
}

// readBound reads "[set] column [value]". If more follows, as in INDEP, the value must be there.
func (p *stochParser) readBound(bound mps.BoundType, fields [][]byte, more bool) ([]value, [][]byte, error) {
	needsValue := bound.Valued || more
	if p.FindColumn(fields[0]) == mps.Unknown || len(fields) > 1 && p.FindColumn(fields[1]) != mps.Unknown &&
		(!needsValue || len(fields) > 2 && mps.IsNumber(fields[2])) {
		fields = fields[1:]
	}
	column, rest := int32(p.FindColumn(fields[0])), fields[1:]
	if bound.Integer && !p.relaxIntegers && column >= 0 && !p.IsInteger(int(column)) {
		return nil, nil, errors.New("the bound makes a column integer in some scenarios only; mark it in the core, or set relax_integers (--relax-integers)")
	}
	how := replace
	if len(rest) > 0 {
		number, err := mps.Number(rest[0])
		if err != nil {
			return nil, nil, err
		}
		if rest = rest[1:]; bound.Valued {
			bound.Lower, bound.Upper, how = number, number, p.modifier
		}
	} else if needsValue {
		return nil, nil, fmt.Errorf("the bound on column %s has no value", textfile.Quote(fields[0]))
	}
	values := p.values[:0]
	if bound.SetsLower {
		values = append(values, value{place{kind: lowerKind, column: column}, bound.Lower, how})
	}
	if bound.SetsUpper {
		values = append(values, value{place{kind: upperKind, column: column}, bound.Upper, how})
	}
	return values, rest, errors.Join(p.checkValue(values[0]), p.checkValue(values[len(values)-1]))
}

// checkValue refuses a value that, once it has acted on the core's, is undefined, or is infinite
// where only bounds may be.
func (p *stochParser) checkValue(v value) error {
	if v.kind == ignoredKind {
		return nil
	}
	result := v.number
	if v.modifier != replace {
		result = v.modifier.apply(p.valueAt(v.place), v.number)
	}
	if !v.kind.allows(result) {
		return fmt.Errorf("%s would be %v", p.describe(v.place), result)
	}
	return nil
}

func (k kind) allows(value float64) bool {
	return !math.IsNaN(value) && (k >= rhsKind || !math.IsInf(value, 0))
}

// settle appends the settings for the values of a line that has been accepted.
func (p *stochParser) settle(settings []setting, values []value) []setting {
	for _, v := range values {
		if v.kind == ignoredKind {
			continue
		}
		number := p.slotAt(v.place)
		result := v.modifier.apply(p.slots[number].core, v.number)
		if v.kind >= rhsKind {
			result = model.Bound(result)
		}
		settings = append(settings, setting{number, result})
		p.settings++
	}
	p.noteSetName()
	return settings
}

// noteSetName warns of a first field that may be a misspelt column, since it is taken for the RHS.
func (p *stochParser) noteSetName() {
	name := p.unknownSet
	if name == nil || string(name) == p.lastSet {
		return
	}
	p.lastSet = string(name)
	if keyword := mps.Keyword(name); p.lastSet != p.RHSSet && !p.isRangeSet(name) && keyword != "RHS" && keyword != "RIGHT" {
		p.warnings.Add(p.line, "%s is not a column of %s, so it is taken for the right-hand side", textfile.Quote(name), p.name())
	}
}
