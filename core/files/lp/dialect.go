package lp

import (
	"bytes"

	"cantle/core/files/textfile"
)

// dialect says how a writer departs from the format with names that the format cannot hold.
// The same text means something else in any other file, so a dialect needs the writer's comment.
type dialect struct {
	note     string
	numerals bool // a name may start with a digit, or be a number
	spaced   bool // only blanks part the words: a-b and 2x are names, and so is a number that stands alone
}

var dialects = []dialect{
	{note: `\ LP format - for model browsing.`, numerals: true, spaced: true}, // Gurobi
	{note: `\ File written by HiGHS`, numerals: true},
}

func (l *lexer) noteDialect(comment []byte) {
	for _, d := range dialects {
		if bytes.HasPrefix(comment, []byte(d.note)) {
			l.dialect = d
		}
	}
}

// scan is token.scan in the file's dialect.
func (l *lexer) scan(t *token, line []byte, at int) (end int) {
	if t.first { // in any dialect, a label that starts a line may be 1a: or x-limit:
		if end, _ := nameEnd(line, at, nameByte|operatorByte); end > at && byteAt(line, end) == ':' {
			t.kind = word
			return end
		}
	}
	inName := uint8(nameByte)
	if l.spaced {
		inName |= operatorByte
	}
	end = t.scan(line, at, inName)
	if l.numerals && (isDigit(line, at) || line[at] == '.') && (l.spaced || l.previous != sign && l.previous != colon) {
		if longer, _ := nameEnd(line, at, inName); longer > end && t.kind == number || t.kind == garbage {
			t.kind, t.formula = word, true
			return longer
		}
	}
	return end
}

// couldName reports whether t, in the place of a column, is one.
func (l *lexer) couldName(t *token) bool { return t.kind == word || t.kind == number && l.numerals }

// warnOfName warns of a new column whose name another reader would take apart.
func (p *parser) warnOfName(t *token) {
	if t.formula || t.kind == number {
		p.Warnings.Add(t.line, "%s is taken as the name of a column, and not as a number or a formula", textfile.Quote(p.text(t)))
	}
}
