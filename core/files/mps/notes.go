package mps

import (
	"bytes"
	"math"
	"strings"

	"cantle/core/files/naming"
	"cantle/core/files/textfile"
	"cantle/core/model"
)

// Two things that MPS cannot say are written as comments, which other readers skip.
const (
	// encodedNote says that names are percent-encoded, because free format cannot hold some of them.
	encodedNote = "* " + naming.EncodedNote
	// upperNote is followed by a row and its upper bound, where no range gives that exactly.
	upperNote = "* cantle: exact upper bound "
	// noteTolerance confines that note to rounding errors, so that it cannot undo an edit of the file.
	noteTolerance = 0x1p-50
)

// maximizeNote is all that PuLP writes, by default, to say that a problem is maximised. From
// version 4 it also negates the costs, and before that it does not, so the note cannot be obeyed.
const (
	maximizeNote    = "*SENSE:Maximize"
	maximizeWarning = "only a comment says to maximise, so the costs are minimised as written. " +
		"PuLP 4 and later has negated them: the solution is right, and the objective has the opposite sign. " +
		"PuLP 3 and earlier has not: for its files set sense=max (--sense max)"
)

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
	if n.encoded {
		naming.Decode(problem)
	}
}

var nameRules = naming.Rules{Awkward: naming.Invisible, StartsBadly: startsBadly}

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
