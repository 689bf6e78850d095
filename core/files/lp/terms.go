package lp

import (
	"math"

	"cantle/core/files/draft"
	"cantle/core/files/textfile"
)

// term is a coefficient times no, one or two columns.
type term struct {
	coefficient float64
	degree      int
	columns     [2]int
}

// bracket is the quadratic part of the objective: [ … ] / 2.
type bracket struct {
	open   bool
	factor float64 // what stands before it
	start  int     // its first entry in q
}

// readTerm reads [sign] [number [*]] [column [^ 2 | * column]] into a zero t, and stops before an opening bracket.
func (p *parser) readTerm(t *term) error {
	t.coefficient = 1
	if first := p.peek(0); first.kind == sign {
		t.coefficient = first.value
		p.take(1)
	}
	p.terms++
	if factor := p.peek(0); factor.kind == number && !p.isBareName() {
		if math.IsInf(factor.value, 0) {
			return p.fail(factor, "%s is infinite, where a finite number is needed", textfile.Quote(p.text(factor)))
		}
		t.coefficient *= factor.value
		if p.peek(1).kind == times {
			p.take(1)
		} else if !p.startsColumn(1) {
			p.take(1)
			return nil
		}
		p.take(1)
	}
	if p.peek(0).kind == opening {
		return nil
	}
	return p.readColumns(t)
}

// isBareName reports whether the number that comes next is a column without a coefficient.
func (p *parser) isBareName() bool {
	return p.spaced && !p.startsColumn(1) && p.peek(1).kind != opening
}

// startsColumn reports whether token k is a column's name, and neither a label nor a header.
func (p *parser) startsColumn(k int) bool {
	if !p.couldName(p.peek(k)) || p.isLabel(k) {
		return false
	}
	if p.row.open && p.peek(k+1).kind == sign { // no header can be, and most terms end so
		return true
	}
	_, length := p.header(k, true)
	return length == 0
}

func (p *parser) readColumns(t *term) (err error) {
	if t.columns[0], err = p.readColumn(); err != nil {
		return err
	}
	switch t.degree = 1; p.peek(0).kind {
	case caret:
		if power := p.peek(1); power.kind != number || power.value != 2 {
			return p.unexpected(1, "the exponent 2")
		}
		t.degree, t.columns[1] = 2, t.columns[0]
		p.take(2)
	case times:
		p.take(1)
		t.degree = 2
		t.columns[1], err = p.readColumn()
	}
	return err
}

func (p *parser) readColumn() (int, error) {
	t := p.peek(0)
	if !p.couldName(t) {
		return 0, p.unexpected(0, "a column")
	}
	p.take(1)
	return p.column(t)
}

func (p *parser) readInObjective() error {
	if p.terms == 0 && p.Problem.ObjectiveName == "" && p.isLabel(0) {
		p.Problem.ObjectiveName = string(p.text(p.peek(0)))
		p.take(2)
		return nil
	}
	if next := p.peek(0).kind; p.terms > 0 && next != sign && next != opening {
		return p.unexpected(0, "+, - or Subject To in the objective")
	}
	var t term
	err := p.readTerm(&t)
	switch {
	case err != nil:
		return err
	case t.degree == 2:
		p.addProduct(t)
		p.scaleProducts(p.q.Len()-1, 1)
	case t.degree == 1:
		p.Columns[t.columns[0]].Cost += t.coefficient
	case p.peek(0).kind == opening:
		p.bracket, p.terms = bracket{open: true, factor: t.coefficient, start: p.q.Len()}, 0
		p.take(1)
	default:
		p.Problem.Offset += t.coefficient
	}
	return nil
}

func (p *parser) readInBracket() error {
	first := p.peek(0)
	if first.kind == closing {
		return p.closeBracket()
	}
	if p.terms > 0 && first.kind != sign {
		return p.unexpected(0, "+, - or ]")
	}
	var t term
	err := p.readTerm(&t)
	if err != nil {
		return err
	}
	if t.degree != 2 {
		return p.unexpected(0, "a term such as x^2 or x * y between the brackets")
	}
	p.addProduct(t)
	return nil
}

func (p *parser) closeBracket() error {
	if p.peek(1).kind != slash {
		p.Warnings.Add(p.peek(0).line, "no / 2 follows the objective's brackets, so their terms are not halved")
		p.take(1)
	} else if divisor := p.peek(2); divisor.kind == number && divisor.value == 2 {
		p.bracket.factor /= 2
		p.take(3)
	} else {
		return p.unexpected(2, "2 after ] /")
	}
	p.scaleProducts(p.bracket.start, p.bracket.factor)
	p.bracket.open, p.terms = false, 1
	return nil
}

// addProduct enters a term in the lower triangle, with its coefficient as written.
func (p *parser) addProduct(t term) {
	draft.Push(&p.q.Row, int32(max(t.columns[0], t.columns[1])))
	draft.Push(&p.q.Col, int32(min(t.columns[0], t.columns[1])))
	draft.Push(&p.q.Value, t.coefficient)
}

// scaleProducts makes entries of Q of the terms from start on: in ½xᵀQx, xᵢxⱼ has the coefficient
// Qᵢⱼ and xⱼ² has ½Qⱼⱼ.
func (p *parser) scaleProducts(start int, factor float64) {
	for k := start; k < p.q.Len(); k++ {
		if p.q.Row[k] == p.q.Col[k] {
			p.q.Value[k] *= 2 * factor
		} else {
			p.q.Value[k] *= factor
		}
	}
}
