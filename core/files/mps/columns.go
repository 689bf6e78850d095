package mps

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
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
