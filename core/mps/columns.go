package mps

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"cantle/core/model"
	"cantle/core/sparse"
	"cantle/core/textfile"
)

type column struct {
	cost, lower, upper           float64
	integer, bounded, lowerGiven bool
}

func (p *parser) readColumn(fields [][]byte) error {
	if p.isMarker(fields) {
		return p.readMarker(fields[len(fields)-1])
	}
	if len(fields) != 3 && len(fields) != 5 {
		return p.miscounted(fields, "a column, then one or two pairs of row and value")
	}
	var storage [2]pair
	pairs, err := p.readPairs(fields[1:], &storage, true)
	if err != nil {
		return err
	}
	if len(p.columns) == 0 || !bytes.Equal(fields[0], p.columnNames.name(p.current)) {
		if err := p.enterColumn(fields[0]); err != nil {
			return err
		}
	}
	for _, e := range pairs {
		if e.row >= 0 {
			p.matrix.add(e.row, p.current, e.value)
		} else if e.row == Objective {
			p.addCost(e.value)
		}
	}
	return nil
}

func (p *parser) addCost(value float64) {
	c := &p.columns[p.current]
	if c.cost != 0 {
		p.warnings.Add(p.line, "column %s has two costs; they are summed", textfile.Quote(p.columnNames.name(p.current)))
	}
	c.cost += value
}

func (p *parser) enterColumn(name []byte) error {
	if j := p.columnNames.find(name); j >= 0 {
		p.current = j
		return nil
	}
	if len(p.columns) == sparse.MaxOrder {
		return fmt.Errorf("there are more columns than the limit of %d", sparse.MaxOrder)
	}
	p.current = p.columnNames.add(name)
	p.columns = append(roomy(p.columns), column{upper: math.Inf(1)})
	p.matrix.addColumn()
	if p.inIntegers {
		p.makeInteger(p.current)
	}
	return nil
}

func (p *parser) makeInteger(j int) {
	p.columns[j].integer = true
	if p.firstInteger == 0 {
		p.firstInteger = p.line
	}
}

// isMarker recognises [type] [name] 'MARKER' 'kind', with or without the quotes.
func (p *parser) isMarker(fields [][]byte) bool {
	if len(fields) < 2 || len(fields) > 4 {
		return false
	}
	word := fields[len(fields)-2]
	if first := word[0]; first != '\'' && first != '"' && first != 'M' && first != 'm' {
		return false
	}
	return bytes.EqualFold(bytes.Trim(word, `'"`), []byte("MARKER")) && !IsNumber(fields[len(fields)-1])
}

func (p *parser) readMarker(field []byte) error {
	switch Keyword(bytes.Trim(field, `'"`)) {
	case "INTORG":
		p.inIntegers = true
	case "INTEND":
		p.inIntegers = false
	case "SOSORG", "SOSEND":
		return errors.New("the marker starts a special ordered set, which is not supported")
	case "GUBORG", "GUBEND", "EGROUP", "ENDX": // hints at structure that the rows state anyway
	default:
		return fmt.Errorf("marker %s is not supported", textfile.Quote(field))
	}
	return nil
}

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
	j := p.FindColumn(fields[0])
	if j == Unknown {
		return fmt.Errorf("column %s is not in COLUMNS", textfile.Quote(fields[0]))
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
	if p.counts(&p.bounds, setName) {
		p.applyBound(j, kind)
	}
	return nil
}

// namesSet tells "set column" from "column value", either of which may follow a bound's type.
func (p *parser) namesSet(kind BoundType, fields [][]byte) bool {
	switch {
	case len(fields) != 2:
		return len(fields) == 3
	case !IsNumber(fields[1]):
		return !kind.Valued || p.FindColumn(fields[0]) == Unknown
	case kind.Valued || p.FindColumn(fields[1]) == Unknown:
		return false
	}
	return p.FindColumn(fields[0]) == Unknown || !p.bounds.begun || p.bounds.name != ""
}

func (p *parser) applyBound(j int, kind BoundType) {
	c := &p.columns[j]
	c.bounded = true
	if kind.SetsLower {
		c.lower, c.lowerGiven = kind.Lower, true
	}
	if kind.SetsUpper {
		c.upper = kind.Upper
	}
	if kind.Integer {
		p.makeInteger(j)
	}
}

func (p *parser) readQuadratic(fields [][]byte, q *sparse.Triplets) error {
	if len(fields) != 3 && len(fields) != 5 {
		return p.miscounted(fields, "two columns and a value")
	}
	var columns [3]int
	var values [3]float64
	for k := 0; k <= len(fields)/2; k++ {
		name := fields[max(2*k-1, 0)]
		if columns[k] = p.FindColumn(name); columns[k] == Unknown {
			return fmt.Errorf("column %s is not in COLUMNS", textfile.Quote(name))
		}
		if k > 0 {
			var err error
			if values[k], err = Finite(fields[2*k]); err != nil {
				return err
			}
		}
	}
	for k := 1; k <= len(fields)/2; k++ {
		q.Add(columns[k], columns[0], values[k])
	}
	return nil
}
