package lp

import (
	"bytes"
	"math"

	"cantle/core/files/draft"
	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
)

// parser holds a file while it is read.
type parser struct {
	*draft.Draft
	lexer
	next int // the first token that is not yet parsed

	section      section
	style        style // of its header
	hasObjective bool
	terms        int // read so far of the objective, the row or the bracket
	bracket      bracket
	row          row

	lastColumn         int
	uses               []use // for each column
	q                  sparse.Triplets
	byRow              sparse.Matrix // Aᵀ, with each row's entries in the order of the file
	rowLower, rowUpper []float64
	rowLabels          []int32 // each row's number in RowNames, or unnamed
}

const unnamed = -1

// use is what the file has done with a column.
type use struct {
	entries int // how many A had after the column's last one
	binary  bool
}

// NewParser returns a parser for the file at path.
func NewParser(path string) draft.Parser {
	return &parser{Draft: draft.New(path), byRow: sparse.Matrix{Start: []int{0}}}
}

// Footprint implements textfile.Parser.
func (p *parser) Footprint() int64 {
	return p.Need(len(p.rowLower), len(p.byRow.Index), p.q.Len()) + int64(cap(p.buffer))
}

func (p *parser) peek(k int) *token { return &p.tokens[p.next+k] }

func (p *parser) take(count int) { p.next += count }

// parse reads phrases as long as enough tokens follow to tell what they mean.
func (p *parser) parse() error {
	for p.queued-p.next > lookahead {
		if err := p.readPhrase(); err != nil {
			return err
		}
	}
	p.queued, p.next = copy(p.tokens[:], p.tokens[p.next:p.queued]), 0
	return nil
}

// readPhrase takes at least one token, or opens or closes a row, or fails.
func (p *parser) readPhrase() error {
	switch {
	case p.section == ended || p.section == ignored:
		p.skipAfterEnd()
		return nil
	case p.bracket.open:
		return p.readInBracket()
	case p.row.open:
		return p.readInRow()
	}
	couldBeColumn := p.section != noSection && p.section < ended && !(p.inObjective() && p.terms > 0)
	if s, length := p.header(0, couldBeColumn); length > 0 {
		return p.open(s, length)
	}
	switch p.section {
	case noSection:
		return p.unexpected(0, "Minimize or Maximize")
	case minimizeSection, maximizeSection:
		return p.readInObjective()
	case rowSection:
		return p.beginRow()
	case boundSection:
		return p.readBound()
	case generalSection, binarySection:
		return p.readInteger()
	}
	return p.fail(p.peek(0), "the section holds %s, which are not supported", refusedContents[p.section])
}

func (p *parser) skipAfterEnd() {
	if p.section == ended {
		p.Warnings.Add(p.peek(0).line, "the text after End is ignored")
	}
	p.section = ignored
	p.take(1)
}

// isLabel reports whether token k names the objective or a row.
func (p *parser) isLabel(k int) bool {
	return p.peek(k+1).kind == colon && (p.peek(k).kind == word || p.peek(k).kind == number)
}

// value returns the signed number or infinity at token k, and its number of tokens, or 0.
func (p *parser) value(k int) (value float64, length int) {
	value = 1
	if t := p.peek(k); t.kind == sign {
		value, length = t.value, 1
	}
	switch t := p.peek(k + length); {
	case t.kind == number:
		return value * t.value, length + 1
	case p.isWord(t, "inf") || p.isWord(t, "infinity"):
		return math.Inf(int(value)), length + 1
	}
	return 0, 0
}

// column returns the index of the column that t names, and enters it if it is new.
func (p *parser) column(t *token) (j int, err error) {
	// Columns often come in order, and a comparison spares the table's cache miss.
	if j = p.lastColumn + 1; j >= len(p.Columns) || !bytes.Equal(p.text(t), p.ColumnNames.Name(j)) {
		j = p.ColumnNames.Find(p.text(t))
	}
	if j >= 0 {
		p.lastColumn = j
		return j, nil
	}
	switch {
	case p.section == boundSection:
		j, err = p.AddLateColumn(p.text(t), t.line, "Bounds")
	case p.inList():
		j, err = p.AddLateColumn(p.text(t), t.line, "an integer section")
	default:
		j, err = p.AddColumn(p.text(t))
	}
	if err != nil {
		return 0, p.fail(t, "%v", err)
	}
	p.warnOfName(t)
	draft.Push(&p.uses, use{})
	return j, nil
}

func (p *parser) quoteColumn(j int) string { return textfile.Quote(p.ColumnNames.Name(j)) }

func (p *parser) fail(t *token, format string, args ...any) error {
	return textfile.Errorf(p.Warnings.Path, t.line, format, args...)
}

func (p *parser) endsInSemicolon(k int) bool {
	return p.next+k >= 0 && bytes.HasSuffix(p.text(p.peek(k)), []byte(";"))
}

func (p *parser) truncated(lines int) error { return draft.Truncated(p.Warnings.Path, lines, "End") }

// unexpected returns the error for token k, with the likely cause where the token shows one.
func (p *parser) unexpected(k int, wanted string) error {
	t, hint := p.peek(k), ""
	switch {
	case t.kind == endOfFile:
		return p.truncated(t.line)
	case t.kind == arrow:
		return p.fail(t, "%s makes an indicator constraint, which is not supported", textfile.Quote(p.text(t)))
	case t.kind == garbage && p.text(t)[0] == '(':
		hint = "; parentheses do not group terms, so multiply them out"
	case t.kind == garbage && (p.text(t)[0] == '.' || isDigit(p.text(t), 0)):
		return p.fail(t, "%s is not a number", textfile.Quote(p.text(t)))
	case p.endsInSemicolon(k) || p.endsInSemicolon(k-1) || t.kind == slash && p.peek(k+1).kind == times:
		hint = "; lp_solve's format, with its semicolons, is not read, so have lp_solve write MPS"
	case p.text(t)[0] == '#' || t.first && (t.kind == slash || t.kind == times):
		hint = `; a comment starts with \`
	case p.row.open && p.row.follows:
		hint = "; only a number may stand to the right of a row's relation"
	}
	return p.fail(t, "expected %s, found %s%s", wanted, textfile.Quote(p.text(t)), hint)
}
