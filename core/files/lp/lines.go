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
	tokens    []token
	text      []byte // the block that takes the next line
	line      int
	begun     bool // there has been a token
	lineBegun bool // on this line
	inComment bool // the rest of this line is one
	encoded   bool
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
		t, end := p.scan(line, at)
		if end-at > textfile.MaxLine {
			return fmt.Errorf("a word is longer than the limit of %d bytes", textfile.MaxLine)
		}
		t.line, t.offset, t.first, t.glued = number, int32(at), !p.lineBegun, at > 0 && line[at-1] > ' '
		at, p.begun, p.lineBegun = end, true, true
		if last := len(p.tokens) - 1; t.kind == sign && last >= 0 && p.tokens[last].kind == sign {
			p.tokens[last].value *= t.value
		} else if p.tokens = append(p.tokens, t); len(p.tokens) >= batch {
			if err := p.parse(); err != nil {
				return err
			}
		}
	}
	return nil
}

// keep returns a copy of a line, since its tokens outlast it.
func (l *lexer) keep(text []byte) []byte {
	if bytes.IndexByte(text, typesetLead) >= 0 && !l.spaced {
		return []byte(typeset.Replace(string(text)))
	}
	if len(text) > cap(l.text)-len(l.text) {
		l.text = make([]byte, 0, max(len(text), textBlock))
	}
	l.text = append(l.text, text...)
	return l.text[len(l.text)-len(text):]
}

func (p *parser) readComment(comment []byte) {
	if p.inComment = true; p.begun {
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
