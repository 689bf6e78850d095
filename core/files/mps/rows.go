package mps

import (
	"errors"
	"fmt"

	"cantle/core/files/draft"
	"cantle/core/files/textfile"
)

func (p *parser) readSense(fields [][]byte) error {
	switch Keyword([]byte(Join(fields))) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		p.Problem.Maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		p.Problem.Maximize = false
	default:
		return p.miscounted(fields, "MIN or MAX")
	}
	return nil
}

func (p *parser) readObjectiveName(fields [][]byte) error {
	if len(fields) > 1 && opensComment(fields[len(fields)-1]) || p.objective.wanted != "" {
		return p.miscounted(fields, "one name for the objective")
	}
	name := Join(fields)
	if p.seen[columnSection] && name != p.Problem.ObjectiveName {
		return errors.New("OBJNAME must come before COLUMNS")
	}
	p.objective.wanted, p.objective.line = name, p.line
	if p.objective.found { // ROWS came first
		p.rowIndex[p.draft.RowNames.Find([]byte(p.Problem.ObjectiveName))] = Dropped
		p.objective.found = false
		if p.FindRow([]byte(name)) == Dropped {
			p.chooseObjective(p.draft.RowNames.Find([]byte(name)))
		}
	}
	return nil
}

func (p *parser) chooseObjective(number int) {
	p.rowIndex[number], p.objective.found = Objective, true
	p.Problem.ObjectiveName = string(p.draft.RowNames.Name(number))
}

func (p *parser) readRow(fields [][]byte) error {
	const gurobiObjectiveFields = 6 // N name priority weight abstol reltol
	if len(fields) == gurobiObjectiveFields && Keyword(fields[0]) == "N" && IsNumber(fields[2]) && IsNumber(fields[5]) {
		return errors.New("several weighted objectives are not supported")
	}
	if len(fields) != 2 {
		return p.miscounted(fields, "a row's type and name")
	}
	kind, name := fields[0][0]&^('a'-'A'), fields[1]
	switch {
	case len(fields[0]) != 1 || kind != 'N' && kind != 'E' && kind != 'L' && kind != 'G':
		return fmt.Errorf("row type %s is not N, E, L or G", textfile.Quote(fields[0]))
	case p.draft.RowNames.Find(name) >= 0:
		return fmt.Errorf("row %s is defined twice", textfile.Quote(name))
	}
	if err := draft.CheckRoom("rows", p.draft.RowNames.Len()); err != nil {
		return err
	}
	number := p.draft.RowNames.Add(name)
	if kind != 'N' {
		p.rowIndex = append(p.rowIndex, int32(len(p.Rows)))
		draft.Push(&p.Rows, Row{Type: kind})
		return nil
	}
	p.rowIndex, p.freeRowPosition[number] = append(p.rowIndex, Dropped), len(p.Rows)
	if !p.objective.found && (p.objective.wanted == "" || p.objective.wanted == string(name)) {
		p.chooseObjective(number)
	}
	return nil
}

// pair is a row, as FindRow gives it, and a value.
type pair struct {
	row   int
	value float64
}

// readPairs reads the one or two pairs that end a line.
func (p *parser) readPairs(fields [][]byte, pairs *[2]pair, finite bool) ([]pair, error) {
	for k := range len(fields) / 2 {
		row := p.FindRow(fields[2*k])
		if row == Unknown {
			return nil, fmt.Errorf("row %s is not in ROWS", textfile.Quote(fields[2*k]))
		}
		read := Number
		if finite || row == Objective {
			read = Finite
		}
		value, err := read(fields[2*k+1])
		if err != nil {
			return nil, err
		}
		pairs[k] = pair{row, value}
	}
	return pairs[:len(fields)/2], nil
}

// set is the first RHS, RANGES or BOUNDS set of a file: the one that counts.
type set struct {
	name  string
	begun bool
}

// counts reports whether a line with the given set name, which may be nil, belongs to s.
func (p *parser) counts(s *set, name []byte) bool {
	if !s.begun {
		*s = set{name: string(name), begun: true}
	}
	if name == nil || string(name) == s.name {
		return true
	}
	format := "only the first BOUNDS set, %s, is used; this line of %s is ignored"
	switch s {
	case &p.rhs:
		format = "only the first RHS set, %s, is used; this line of %s is ignored"
	case &p.ranges:
		format = "only the first RANGES set, %s, is used; this line of %s is ignored"
	}
	p.draft.Warnings.Add(p.line, format, textfile.Quote(s.name), textfile.Quote(name))
	return false
}

// readVector reads a line of RHS or RANGES, and returns no pairs if its set does not count.
// The set's name is there if the number of fields is odd.
func (p *parser) readVector(fields [][]byte, s *set, storage *[2]pair) ([]pair, error) {
	if len(fields) < 2 || len(fields) > 5 {
		return nil, p.miscounted(fields, "a set name, then one or two pairs of row and value")
	}
	var name []byte
	if len(fields)%2 == 1 {
		name, fields = fields[0], fields[1:]
	}
	pairs, err := p.readPairs(fields, storage, false)
	for k, e := range pairs {
		if s == &p.rhs && e.row >= 0 && !(Row{Type: p.Rows[e.row].Type, RHS: e.value}).Satisfiable() {
			return nil, fmt.Errorf("no point satisfies row %s: magnitudes from 1e20 are infinite", textfile.Quote(fields[2*k]))
		}
	}
	if err != nil || !p.counts(s, name) {
		return nil, err
	}
	return pairs, nil
}

func (p *parser) readRHS(fields [][]byte) error {
	var storage [2]pair
	pairs, err := p.readVector(fields, &p.rhs, &storage)
	for _, e := range pairs {
		switch {
		case e.row == Objective && !p.objective.hasRHS:
			p.Problem.Offset, p.objective.hasRHS = 0-e.value, true
		case e.row >= 0 && !p.Rows[e.row].hasRHS:
			p.Rows[e.row].RHS, p.Rows[e.row].hasRHS = e.value, true
		case e.row == Objective && e.value != -p.Problem.Offset, e.row >= 0 && e.value != p.Rows[e.row].RHS:
			p.draft.Warnings.Add(p.line, "a row has a second right-hand side; the first is used")
		}
	}
	return err
}

func (p *parser) readRange(fields [][]byte) error {
	var storage [2]pair
	pairs, err := p.readVector(fields, &p.ranges, &storage)
	for _, e := range pairs {
		switch {
		case e.row < 0:
			p.draft.Warnings.Add(p.line, "a range on an N row has no meaning and is ignored")
		case p.Rows[e.row].Ranged:
			p.draft.Warnings.Add(p.line, "a row has a second range; the first is used")
		default:
			p.Rows[e.row].Range, p.Rows[e.row].Ranged = e.value, true
		}
	}
	return err
}
