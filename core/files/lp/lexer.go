package lp

import (
	"bytes"
	"strings"

	"cantle/core/files/textfile"
)

type kind uint8

const (
	endOfFile kind = iota
	word           // a name or a keyword
	number         // without a sign
	sign           // a run of + and -, with the value ±1
	relation       // with the value atMost, equal or atLeast
	colon
	times
	caret
	slash
	opening // [
	closing // ]
	arrow   // -> or <->
	garbage
)

// The values of a relation. Reading one from right to left negates it.
const (
	atMost  = -1
	equal   = 0
	atLeast = 1
)

// token holds no pointer, so that the queue costs the garbage collector nothing.
type token struct {
	start, end int32 // in lexer.buffer
	value      float64
	line       int
	offset     int32 // within the line
	kind       kind
	first      bool // on its line
	glued      bool // no blank precedes it
	formula    bool // a word that holds an operator, outside any subscript
}

// The classes of a byte.
const (
	nameByte     = 1 << iota // may be part of any name
	operatorByte             // may be part of a name where only blanks part the words
	bracketByte              // opens or closes a subscript
)

var classes = func() (table [256]uint8) {
	for b := '!'; b < rune(len(table)); b++ {
		switch {
		case strings.ContainsRune("+-*^", b):
			table[b] = operatorByte
		case strings.ContainsRune("()[]", b):
			table[b] = bracketByte
		case !strings.ContainsRune(`<>=:\/`, b):
			table[b] = nameByte
		}
	}
	return table
}()

var punctuation = [256]kind{':': colon, '*': times, '^': caret, '/': slash, '[': opening, ']': closing}

// typeset turns the operators that come from a word processor into those of the format.
var typeset = strings.NewReplacer("≤", "<=", "≥", ">=", "−", "-", "–", "-")

// typesetLead is the first byte of each of them.
const typesetLead = 0xe2

// maxSubscript is the longest subscript that may hold operators or square brackets. It is the longest
// name of other solvers, and keeps the search from being quadratic in a line's length.
const maxSubscript = 255

// scan gives t the kind and value of the token at line[at], which is no blank, and returns where it ends.
func (t *token) scan(line []byte, at int, inName uint8) (end int) {
	b := line[at]
	end = at + 1
	switch {
	case isDigit(line, at) || b == '.' && isDigit(line, end):
		t.kind, t.value, end = scanNumber(line, at)
	case b == '-' && byteAt(line, end) == '>' || b == '<' && byteAt(line, end) == '-' && byteAt(line, end+1) == '>':
		t.kind, end = arrow, at+bytes.IndexByte(line[at:], '>')+1
	case b == '+' || b == '-':
		t.kind, t.value = sign, signOf(b)
	case b == '<' || b == '>' || b == '=':
		t.kind, t.value, end = scanRelation(line, at)
	case punctuation[b] != endOfFile:
		t.kind = punctuation[b]
	default:
		t.kind = word
		end, t.formula = nameEnd(line, at, inName)
		if byteAt(line, end) == '-' {
			end = hyphenatedEnd(line, at, end)
		}
		if b == '(' && (t.formula || bytes.Count(line[at:end], []byte("(")) != bytes.Count(line[at:end], []byte(")"))) {
			t.kind = garbage
		}
	}
	return end
}

// signOf returns 1 for + and −1 for -, which lie on either side of the comma.
func signOf(b byte) float64 { return float64(',' - int(b)) }

// byteAt returns line[at], or a blank past the end.
func byteAt(line []byte, at int) byte {
	if at < len(line) {
		return line[at]
	}
	return ' '
}

func isDigit(line []byte, at int) bool { return at < len(line) && line[at]-'0' <= 9 }

func skipDigits(line []byte, at int) int {
	for isDigit(line, at) {
		at++
	}
	return at
}

func scanRelation(line []byte, at int) (_ kind, value float64, end int) {
	for end = at; end < len(line) && '<' <= line[end] && line[end] <= '>'; {
		end++
	}
	switch string(line[at:end]) {
	case "<=", "=<", "<":
		return relation, atMost, end
	case ">=", "=>", ">":
		return relation, atLeast, end
	case "=", "==":
		return relation, equal, end
	}
	return garbage, 0, end
}

// scanNumber takes an e for an exponent only if digits follow, so that 3e1x is 30 x and 3ex is 3 ex.
// What goes on like 1,5 or 1.000.000 is garbage, and not a coefficient and a name.
func scanNumber(line []byte, at int) (_ kind, value float64, end int) {
	if end = skipDigits(line, at); byteAt(line, end) == '.' {
		end = skipDigits(line, end+1)
	}
	if e := byteAt(line, end); e == 'e' || e == 'E' {
		digits := end + 1
		if s := byteAt(line, digits); s == '+' || s == '-' {
			digits++
		}
		if isDigit(line, digits) {
			end = skipDigits(line, digits)
		}
	}
	if next := byteAt(line, end); next == '.' || next == ',' || next == '\'' {
		end, _ = nameEnd(line, end, nameByte)
		return garbage, 0, end
	}
	value, _ = textfile.ParseNumber(line[at:end])
	return number, value, end
}

// nameEnd returns the end of the name that starts at line[at] and has bytes of the given classes.
// Between brackets that close before the next blank, as in x[a-b,1] or x(-1), anything goes.
func nameEnd(line []byte, at int, inName uint8) (end int, formula bool) {
	for end = at; end < len(line); end++ {
		b := line[end]
		switch class := classes[b]; {
		case class == nameByte:
		case b <= ' ':
			return end, formula
		case b == ')':
		case class&inName != 0 || b == '/':
			formula = formula || b != '/' || isDigit(line, end+1)
		case b == '(' && end == at:
		case b == '(' || b == '[':
			if closed := subscriptEnd(line, end); closed > 0 {
				end = closed
			} else if b == '[' {
				return end, formula
			}
		default:
			return end, formula
		}
	}
	return end, formula
}

// subscriptEnd returns the position of the bracket that closes the one at line[at], or 0.
func subscriptEnd(line []byte, at int) int {
	depth := 0
	for k, b := range line[at:min(len(line), at+maxSubscript)] {
		switch {
		case classes[b] == nameByte:
		case b <= ' ':
			return 0
		case b == '(' || b == '[':
			depth++
		case b == ')' || b == ']':
			if depth--; depth == 0 {
				return at + k
			}
		}
	}
	return 0
}

// hyphenatedEnd extends the word line[at:end] over the hyphen after it if that makes it a keyword.
func hyphenatedEnd(line []byte, at, end int) int {
	if longer, _ := nameEnd(line, end+1, nameByte); lookUp(line[at:longer]) != noSection {
		return longer
	}
	return end
}
