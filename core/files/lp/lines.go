package lp

import (
	"bytes"
	"fmt"

	"cantle/core/files/naming"
	"cantle/core/files/textfile"
)

const (
	// lookahead is more tokens than any phrase has, together with those that decide its meaning.
	lookahead = 16
	// batch is how many tokens are queued before they are parsed. They stay in the level-1 cache.
	batch = 256
	// textBlock is how much room is taken at a time for the text that tokens refer to.
	textBlock = 16 << 10
)

// Comments that say something. All count only before the first token.
const (
	encodedNote = `\ ` + naming.EncodedNote
	nameNote    = `\Problem name:`
	modelNote   = `\ Model ` // Gurobi's nameNote
)

// lexer is what the reading of one line leaves to the next.
type lexer struct {
	dialect
	tokens      [batch + lookahead]token // the queue, with room to mark the end of the file
	queued      int
	previous    kind   // of the last token; endOfFile before the first
	text, spare []byte // the block that takes the next line, and the one before it
	textLine    int    // the first line in text
	line        int
	lineBegun   bool // this line has had a token
	inComment   bool // the rest of this line is one
	encoded     bool
}

// Flows implements textfile.Flowing: some writers put a whole objective on one line.
func (p *parser) Flows() bool { return true }

// Line implements textfile.Parser.
func (p *parser) Line(text []byte, number int) error {
	if number != p.line {
		p.line, p.lineBegun, p.inComment = number, false, false
	}
	if p.inComment || p.section == ignored {
		return nil
	}
	line := p.keep(text)
	for at := 0; at < len(line); {
		switch {
		case line[at] <= ' ':
			at++
			continue
		case line[at] == '\\':
			p.readComment(line[at:])
			return nil
		}
		t := &p.tokens[p.queued] // filled in place: copying tokens would cost more than scanning them
		t.line, t.offset, t.first, t.glued, t.formula = number, int32(at), !p.lineBegun, at > 0 && line[at-1] > ' ', false
		end := at + 1
		if b := line[at]; (b == '+' || b == '-') && end < len(line) && line[end] == ' ' { // every third token
			t.kind, t.value = sign, signOf(b)
		} else if end = p.scan(t, line, at); end-at > textfile.MaxLine {
			return fmt.Errorf("a word is longer than the limit of %d bytes", textfile.MaxLine)
		}
		t.text, at, p.lineBegun = line[at:end], end, true
		if t.kind == sign && p.previous == sign {
			p.tokens[p.queued-1].value *= t.value
			continue
		}
		p.previous = t.kind
		if p.queued++; p.queued == batch {
			if err := p.parse(); err != nil {
				return err
			}
		}
	}
	return nil
}

// keep returns a copy of a line, which lasts as long as its tokens are queued.
func (l *lexer) keep(text []byte) []byte {
	if bytes.IndexByte(text, typesetLead) >= 0 && !l.spaced {
		return []byte(typeset.Replace(string(text)))
	}
	if len(text) > cap(l.text)-len(l.text) {
		if l.tokens[0].line <= l.textLine || len(text) > cap(l.spare) { // a queued token may lie in the spare block
			l.spare = make([]byte, 0, max(len(text), textBlock))
		}
		l.text, l.spare, l.textLine = l.spare[:0], l.text, l.line
	}
	l.text = append(l.text, text...)
	return l.text[len(l.text)-len(text):]
}

func (p *parser) readComment(comment []byte) {
	if p.inComment = true; p.previous != endOfFile {
		return
	}
	comment = bytes.TrimSpace(comment)
	p.encoded = p.encoded || string(comment) == encodedNote
	p.noteDialect(comment)
	for _, note := range []string{nameNote, modelNote} {
		if name, found := bytes.CutPrefix(comment, []byte(note)); found {
			p.Problem.Name = string(bytes.TrimSpace(name))
		}
	}
}
