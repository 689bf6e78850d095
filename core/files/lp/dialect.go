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

// scan returns the token at line[at] in the file's dialect, and where it ends.
func (l *lexer) scan(line []byte, at int) (token, int) {
	if !l.lineBegun { // in any dialect, a label that starts a line may be 1a: or x-limit:
		if end, _ := nameEnd(line, at, nameByte|operatorByte); end > at && hasAt(line, end, ":") {
			return token{kind: word, text: line[at:end]}, end
		}
	}
	inName := uint8(nameByte)
	if l.spaced {
		inName |= operatorByte
	}
	t, end := scan(line, at, inName)
	if l.numerals && (isDigit(line, at) || line[at] == '.') && (l.spaced || !l.awaitsCoefficient()) {
		if longer, _ := nameEnd(line, at, inName); longer > end && t.kind == number || t.kind == garbage {
			return token{kind: word, text: line[at:longer], formula: true}, longer
		}
	}
	return t, end
}

func (l *lexer) awaitsCoefficient() bool {
	if len(l.tokens) == 0 {
		return true
	}
	last := l.tokens[len(l.tokens)-1].kind
	return last == sign || last == colon
}

// couldName reports whether t, in the place of a column, is one.
func (l *lexer) couldName(t *token) bool { return t.kind == word || t.kind == number && l.numerals }

// warnOfName warns of a new column whose name another reader would take apart.
func (p *parser) warnOfName(t *token) {
	if t.formula || t.kind == number {
		p.Warnings.Add(t.line, "%s is taken as the name of a column, and not as a number or a formula", textfile.Quote(t.text))
	}
}
