package mps

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"cantle/core/files/textfile"
	"cantle/core/model"
)

// Two things that MPS cannot say are written as comments, which other readers skip.
const (
	// encodedNote says that names are percent-encoded, because free format cannot hold some of them.
	encodedNote = "* cantle: names are percent-encoded"
	// upperNote is followed by a row and its upper bound, where no range gives that exactly.
	upperNote = "* cantle: exact upper bound "
	// noteTolerance confines that note to rounding errors, so that it cannot undo an edit of the file.
	noteTolerance = 0x1p-50
)

// maximizeNote is all that PuLP writes, by default, to say that a problem is maximised.
const maximizeNote = "*SENSE:Maximize"

type notes struct {
	encoded  bool
	maximize int // the line of a maximizeNote, or 0
	uppers   map[int]float64
}

func (p *parser) readNote(line []byte) {
	switch string(bytes.TrimSpace(line)) {
	case encodedNote:
		p.notes.encoded = true
	case maximizeNote:
		p.notes.maximize = p.line
	}
	rest, found := bytes.CutPrefix(line, []byte(upperNote))
	if fields := bytes.Fields(rest); found && len(fields) == 2 {
		if value, ok := textfile.ParseNumber(fields[1]); ok && p.FindRow(fields[0]) >= 0 {
			if p.notes.uppers == nil {
				p.notes.uppers = map[int]float64{}
			}
			p.notes.uppers[p.FindRow(fields[0])] = value
		}
	}
}

func (n *notes) apply(problem *model.Problem) {
	b := problem.First
	for i, upper := range n.uppers {
		if width := b.RowUpper[i] - b.RowLower[i]; width < model.Infinity && math.Abs(upper-b.RowUpper[i]) <= noteTolerance*width {
			b.RowUpper[i] = upper
		}
	}
	if !n.encoded {
		return
	}
	problem.ObjectiveName = decodeName(problem.ObjectiveName)
	for _, names := range [][]string{b.ColumnNames, b.RowNames} {
		for k, name := range names {
			names[k] = decodeName(name)
		}
	}
}

func decodeName(name string) string {
	pieces := strings.Split(name, "%")
	for k := 1; k < len(pieces); k++ {
		code, err := hex.DecodeString(pieces[k][:min(2, len(pieces[k]))])
		if err != nil || len(code) == 0 {
			return name
		}
		pieces[k] = string(code) + pieces[k][2:]
	}
	return strings.Join(pieces, "")
}

func isAwkward(r rune) bool {
	return r <= ' ' || r > '~' && (r == utf8.RuneError || unicode.IsSpace(r) || unicode.IsControl(r))
}

// startsBadly reports whether some reader would take a name for a comment, a header or a marker.
func startsBadly(name string) bool {
	const longestKeyword = len("DELAYEDROWS")
	if name[0] == '*' || name[0] == '$' || name[0] == '#' || name[0] == '\'' && strings.EqualFold(name, "'MARKER'") {
		return true
	}
	if len(name) > longestKeyword || strings.ContainsAny(name, "0123456789") {
		return false
	}
	keyword := strings.ToUpper(name)
	_, known := sections[keyword]
	return known || refusedSections[keyword] != ""
}

func needsEncoding(name string) bool {
	return startsBadly(name) || strings.ContainsFunc(name, isAwkward)
}

func encodeName(name string) string {
	if !needsEncoding(name) && !strings.Contains(name, "%") {
		return name
	}
	var encoded []byte
	for at := 0; at < len(name); {
		r, size := utf8.DecodeRuneInString(name[at:])
		escape := isAwkward(r) || r == '%' || at == 0 && startsBadly(name)
		for _, b := range []byte(name[at : at+size]) {
			if escape {
				encoded = fmt.Appendf(encoded, "%%%02X", b)
			} else {
				encoded = append(encoded, b)
			}
		}
		at += size
	}
	return string(encoded)
}
