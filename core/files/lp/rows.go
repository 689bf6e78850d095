package lp

import (
	"math"

	"cantle/core/files/draft"
	"cantle/core/files/textfile"
)

// row is the constraint that is being read.
type row struct {
	interval
	open     bool
	follows  bool // it has no name, and starts on the line of the last one's right-hand side
	name     []byte
	line     int
	constant float64 // among its terms
}

// beginRow reads what precedes a row's terms: [name :] [number relation].
func (p *parser) beginRow() error {
	first := p.peek(0)
	if err := draft.CheckRoom("rows", len(p.rowLower)); err != nil {
		return p.fail(first, "%v", err)
	}
	r := &p.row
	r.interval, r.open, r.name, r.line, r.constant = everything(), true, r.name[:0], first.line, 0
	r.follows = !first.first && p.terms > 0 && !p.isLabel(0)
	p.terms = 0
	if p.isLabel(0) {
		if p.peek(2).first && p.peek(2).kind != sign && lookUp(p.text(first)) > rowSection {
			p.Warnings.Add(first.line, "%s is taken as a row's name; a header has no colon", textfile.Quote(p.text(first)))
		}
		r.name = append(r.name, p.text(first)...)
		p.take(2)
	}
	if p.peek(0).kind == colon || p.isLabel(0) && p.peek(2).kind == colon {
		return p.fail(first, "\"::\" starts a special ordered set (SOS), which is not supported")
	}
	if p.limitsAt(0) && !p.isEmptyRow() {
		p.readLeftLimit(&r.interval)
	}
	return nil
}

// isEmptyRow tells "0 <= 5", a whole row, from the start of "0 <= 5 x <= 7".
func (p *parser) isEmptyRow() bool {
	_, left := p.value(0)
	_, right := p.value(left + 1)
	k := left + 1 + right
	next := p.peek(k)
	return right > 0 && !p.startsColumn(k) && next.kind != times && next.kind != relation && (next.kind != sign || next.first)
}

func (p *parser) readInRow() error {
	first := p.peek(0)
	switch {
	case first.kind == relation:
		if err := p.readRightLimit(&p.row.interval); err != nil {
			return err
		}
		if p.peek(0).kind == arrow {
			return p.unexpected(0, "the end of the row")
		}
		if p.row.follows && first.line != p.row.line {
			p.Warnings.Add(p.row.line, "a new row is taken to start after the right-hand side, which can only be a number")
		}
		return p.endRow()
	case p.terms > 0 && first.kind != sign && first.kind != opening:
		if p.row.sides > 0 && first.first { // as in 3 <= x + y
			return p.endRow()
		}
		return p.unexpected(0, "+, -, <=, >= or = in a row")
	}
	var t term
	err := p.readTerm(&t)
	switch {
	case err != nil:
		return err
	case t.degree == 2 || p.peek(0).kind == opening:
		return p.fail(first, "the row has quadratic terms, and quadratic constraints are not supported")
	case t.degree == 1:
		p.addEntry(t.columns[0], t.coefficient)
	default:
		p.row.constant += t.coefficient
	}
	return nil
}

// addEntry adds to the open row's entry in column j.
func (p *parser) addEntry(j int, value float64) {
	a, u := &p.byRow, &p.uses[j]
	if u.entries > a.Start[len(a.Start)-1] {
		a.Value[u.entries-1] += value
		return
	}
	draft.Push(&a.Index, int32(j))
	draft.Push(&a.Value, value)
	u.entries = len(a.Index)
}

func (p *parser) endRow() error {
	r := &p.row
	r.open, p.terms = false, 1
	lower, upper, ok := r.shifted(-r.constant)
	if !ok || math.IsInf(r.constant, 0) {
		return textfile.Errorf(p.Warnings.Path, r.line, "no point satisfies the row: magnitudes from 1e20 are infinite")
	}
	if math.IsInf(lower, -1) && p.joinUpperSide(upper) {
		return nil
	}
	name := int32(unnamed)
	if len(r.name) > 0 {
		name = int32(p.RowNames.Append(r.name))
	}
	draft.Push(&p.rowLower, lower)
	draft.Push(&p.rowUpper, upper)
	draft.Push(&p.rowLabels, name)
	draft.Push(&p.byRow.Start, len(p.byRow.Index))
	return nil
}
