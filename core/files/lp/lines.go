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
	tokens    [batch + lookahead]token // the queue, with room to mark the end of the file
	queued    int
	previous  kind   // of the last token; endOfFile before the first
	buffer    []byte // the text of the queue: at most a batch of lines, without their comments
	line      int
	lineBegun bool // this line has had a token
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
	start := p.keep(text)
	line := p.buffer[start:]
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
		t.start, t.end, at, p.lineBegun = int32(start+at), int32(start+end), end, true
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

// keep adds a line to the buffer, since its tokens outlast it, and returns where it starts.
func (l *lexer) keep(text []byte) int {
	if l.queued == 0 {
		l.buffer = l.buffer[:0]
	} else if l.buffer = l.buffer[:l.tokens[l.queued-1].end]; l.tokens[0].start > 0 {
		parsed := l.tokens[0].start
		l.buffer = l.buffer[:copy(l.buffer, l.buffer[parsed:])]
		for k := range l.queued {
			l.tokens[k].start, l.tokens[k].end = l.tokens[k].start-parsed, l.tokens[k].end-parsed
		}
	}
	start := len(l.buffer)
	if bytes.IndexByte(text, typesetLead) >= 0 && !l.spaced {
		l.buffer = append(l.buffer, typeset.Replace(string(text))...)
	} else {
		l.buffer = append(l.buffer, text...)
	}
	return start
}

// text returns the text of a queued token, which is valid until the next line.
func (l *lexer) text(t *token) []byte { return l.buffer[t.start:t.end] }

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
