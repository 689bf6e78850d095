package mps

import (
	"fmt"
	"math"

	"cantle/core/files/textfile"
	"cantle/core/model"
)

// BoundType says what a type of bound does.
type BoundType struct {
	SetsLower, SetsUpper bool
	Valued               bool    // the line's value is the bound
	Lower, Upper         float64 // the bounds of a type that takes no value
	Integer              bool
}

var boundTypes = map[string]BoundType{
	"LO": {SetsLower: true, Valued: true},
	"UP": {SetsUpper: true, Valued: true},
	"FX": {SetsLower: true, SetsUpper: true, Valued: true},
	"LI": {SetsLower: true, Valued: true, Integer: true},
	"UI": {SetsUpper: true, Valued: true, Integer: true},
	"MI": {SetsLower: true, Lower: math.Inf(-1)},
	"PL": {SetsUpper: true, Upper: math.Inf(1)},
	"FR": {SetsLower: true, SetsUpper: true, Lower: math.Inf(-1), Upper: math.Inf(1)},
	"BV": {SetsLower: true, SetsUpper: true, Upper: 1, Integer: true},
}

// FindBoundType looks up the first field of a bound's line.
func FindBoundType(field []byte) (BoundType, bool) {
	if len(field) != 2 {
		return BoundType{}, false
	}
	const lowerCase = 'a' - 'A'
	kind, ok := boundTypes[string([]byte{field[0] &^ lowerCase, field[1] &^ lowerCase})]
	return kind, ok
}

func (p *parser) readBound(fields [][]byte) error {
	kind, known := FindBoundType(fields[0])
	switch {
	case len(fields) < 2 || len(fields) > 4 || kind.Valued && len(fields) == 2:
		return p.miscounted(fields, "a bound's type, set name, column and value")
	case !known && (Keyword(fields[0]) == "SC" || Keyword(fields[0]) == "SI"):
		return fmt.Errorf("bound type %s makes a column semi-continuous, which is not supported", fields[0])
	case !known:
		return fmt.Errorf("bound type %s is not UP, LO, FX, FR, MI, PL, BV, LI or UI", textfile.Quote(fields[0]))
	}
	var setName []byte
	if fields = fields[1:]; p.namesSet(kind, fields) {
		setName, fields = fields[0], fields[1:]
	}
	if err := p.checkColumn(fields[0]); err != nil {
		return err
	}
	if len(fields) == 2 {
		value, err := Number(fields[1])
		if err != nil {
			return err
		}
		if kind.Valued {
			kind.Lower, kind.Upper = model.Bound(value), model.Bound(value)
		}
	} else if kind.Valued {
		return fmt.Errorf("the bound on column %s has no value", textfile.Quote(fields[0]))
	}
	if math.IsInf(kind.Lower, 1) && kind.SetsLower || math.IsInf(kind.Upper, -1) && kind.SetsUpper {
		return fmt.Errorf("no number satisfies this bound on column %s: magnitudes from 1e20 are infinite", textfile.Quote(fields[0]))
	}
	if !p.counts(&p.bounds, setName) {
		return nil
	}
	j, err := p.lateColumn(fields[0])
	if err == nil {
		p.applyBound(j, kind)
	}
	return err
}

// namesSet tells "set column" from "column value", either of which may follow a bound's type.
func (p *parser) namesSet(kind BoundType, fields [][]byte) bool {
	switch {
	case len(fields) != 2:
		return len(fields) == 3
	case string(fields[0]) == p.bounds.name && p.FindColumn(fields[0]) == Unknown:
		return true
	case !IsNumber(fields[1]):
		return !kind.Valued || p.FindColumn(fields[0]) == Unknown
	case kind.Valued || p.FindColumn(fields[1]) == Unknown:
		return false
	}
	return p.FindColumn(fields[0]) == Unknown || !p.bounds.begun || p.bounds.name != ""
}

func (p *parser) applyBound(j int, kind BoundType) {
	c := &p.draft.Columns[j]
	c.Bounded = true
	if kind.SetsLower {
		c.Lower, c.LowerGiven = kind.Lower, true
	}
	if kind.SetsUpper {
		c.Upper = kind.Upper
	}
	c.Integer = c.Integer || kind.Integer
}
