package mps

import (
	"bytes"
	"errors"
	"fmt"

	"cantle/core/files/textfile"
)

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
	if len(p.draft.Columns) == 0 || !bytes.Equal(fields[0], p.draft.ColumnNames.Name(p.current)) {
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
	c := &p.draft.Columns[p.current]
	if c.Cost != 0 {
		p.draft.Warnings.Add(p.line, "column %s has two costs; they are summed", textfile.Quote(p.draft.ColumnNames.Name(p.current)))
	}
	c.Cost += value
}

func (p *parser) enterColumn(name []byte) error {
	j := p.FindColumn(name)
	if j == Unknown {
		var err error
		if j, err = p.draft.AddColumn(name); err != nil {
			return err
		}
		p.matrix.addColumn()
		if p.inIntegers {
			p.draft.Columns[j].Integer = true
		}
	}
	p.current = j
	return nil
}

// checkColumn refuses a name that is no column's, unless the line may name a new one.
func (p *parser) checkColumn(name []byte) error {
	if !p.lenient && p.FindColumn(name) == Unknown {
		return fmt.Errorf("column %s is not in COLUMNS", textfile.Quote(name))
	}
	return nil
}

// lateColumn returns the index of a column that has passed checkColumn, and enters it if it is new.
func (p *parser) lateColumn(name []byte) (int, error) {
	if j := p.FindColumn(name); j != Unknown {
		return j, nil
	}
	j, err := p.draft.AddLateColumn(name, p.line, lateSections[p.section])
	if err == nil {
		p.matrix.addColumn()
	}
	return j, err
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
