package lp

import (
	"bytes"

	"cantle/core/files/textfile"
)

type section int

const (
	noSection section = iota // and so the state before the first
	minimizeSection
	maximizeSection
	rowSection
	boundSection
	generalSection
	binarySection
	ended
	ignored // the text after End

	// The sections that are no part of an LP or QP. Each is harmless only while it is empty.
	semiSection
	sosSection
	lazySection
	cutSection
	generalRowSection
	piecewiseSection
	objectivesSection
	scenarioSection
)

var refusedContents = map[section]string{
	semiSection: "semi-continuous columns", sosSection: "special ordered sets (SOS)", lazySection: "lazy constraints",
	cutSection: "user cuts", generalRowSection: "general constraints", piecewiseSection: "piecewise linear functions",
	objectivesSection: "several objectives", scenarioSection: "the scenarios of a multi-scenario model",
}

// keywords has the spellings of each header, in lower case.
var keywords = func() map[string]section {
	table := map[string]section{}
	for s, spellings := range map[section][]string{
		minimizeSection:   {"min", "minimize", "minimise", "minimum"},
		maximizeSection:   {"max", "maximize", "maximise", "maximum"},
		rowSection:        {"st", "s.t.", "s.t", "st.", "subject to", "such that", "subjectto"},
		boundSection:      {"bound", "bounds"},
		generalSection:    {"gen", "general", "generals", "int", "integer", "integers"},
		binarySection:     {"bin", "binary", "binaries"},
		ended:             {"end"},
		semiSection:       {"semi", "semis", "semi-continuous", "semicontinuous", "semi-integer"},
		sosSection:        {"sos", "sos1", "sos2"},
		lazySection:       {"lazy constraints"},
		cutSection:        {"user cuts"},
		generalRowSection: {"general constraints", "general constraint", "gencons"},
		piecewiseSection:  {"pwl", "pwlobj"},
		objectivesSection: {"multi-objectives"},
		scenarioSection:   {"scenario"},
	} {
		for _, spelling := range spellings {
			table[spelling] = s
		}
	}
	return table
}()

const longestKeyword = len("general constraints")

// lookUp returns the section of which the words are a header, in any case.
func lookUp(words ...[]byte) section {
	lower := make([]byte, 0, longestKeyword+1)
	for _, text := range words {
		if len(lower)+len(text) > longestKeyword {
			return noSection
		}
		for _, b := range text {
			if b-'0' <= 9 && len(lower) != len("sos") { // which dismisses most names at once
				return noSection
			}
			if 'A' <= b && b <= 'Z' {
				b += 'a' - 'A'
			}
			lower = append(lower, b)
		}
		lower = append(lower, ' ')
	}
	return keywords[string(lower[:len(lower)-1])]
}

// header returns the section that opens at token k, and the header's number of tokens, or 0.
// Where a column could stand as well, the surroundings decide which a keyword is.
func (p *parser) header(k int, couldBeColumn bool) (section, int) {
	t, next := p.peek(k), p.peek(k+1)
	if t.kind != word {
		return noSection, 0
	}
	s, length := lookUp(p.text(t)), 1
	if next.kind == word && (s == noSection || !next.first) {
		if phrase := lookUp(p.text(t), p.text(next)); phrase != noSection {
			s, length = phrase, 2
		}
	}
	switch {
	case s == noSection:
		return noSection, 0
	case p.peek(k+length).kind == colon:
		// A row may have any name, but the first header and the one that ends the objective are no row's.
		if length == 2 || p.section == noSection || p.inObjective() && s == rowSection && t.first && p.terms > 0 {
			return s, length + 1
		}
		return noSection, 0
	case length == 1 && couldBeColumn && p.isColumn(k, s):
		return noSection, 0
	}
	return s, length
}

// isColumn reports whether token k, a keyword of section s, is used as a column's name.
func (p *parser) isColumn(k int, s section) bool {
	t, next := p.peek(k), p.peek(k+1)
	known, indented := p.ColumnNames.Find(p.text(t)) >= 0, t.offset > p.style.offset
	switch {
	case next.kind == endOfFile:
		return false
	case p.inList(): // only the layout tells: a header looks like the one before it
		return known && (!t.first || !next.first || indented || p.styleOf(t).capital != p.style.capital)
	case next.kind == relation || next.kind == times || next.kind == caret:
		return true
	case p.section == boundSection:
		return p.isWord(next, "free") && !next.first
	case next.kind == sign && s == boundSection && k == 0 && p.limitsAt(k+1):
		return false
	case next.kind == sign:
		return !t.first || !next.first || known && indented
	case p.inObjective(): // its last term, if a header follows
		following, _ := p.header(k+1, false)
		return following == rowSection || following != noSection && !t.first
	}
	return false
}

// style is how a header is typed.
type style struct {
	offset  int32
	capital bool
}

func (p *parser) styleOf(t *token) style { return style{t.offset, p.text(t)[0] < 'a'} }

func (p *parser) isWord(t *token, text string) bool {
	return t.kind == word && bytes.EqualFold(p.text(t), []byte(text))
}

func (p *parser) inObjective() bool {
	return p.section == minimizeSection || p.section == maximizeSection
}

func (p *parser) inList() bool { return p.section == generalSection || p.section == binarySection }

// open starts section s, whose header is the next so many tokens.
func (p *parser) open(s section, length int) error {
	t := p.peek(0)
	if p.inList() && p.peek(length).kind != endOfFile && length == 1 && p.ColumnNames.Find(p.text(t)) >= 0 {
		p.Warnings.Add(t.line, "%s is taken as a header; indent it if it means the column of that name", textfile.Quote(p.text(t)))
	}
	p.section, p.style, p.terms = s, p.styleOf(t), 0
	if p.inObjective() {
		if p.hasObjective {
			return p.fail(t, "%s opens a second objective, and several objectives are not supported", textfile.Quote(p.text(t)))
		}
		p.hasObjective, p.Problem.Maximize = true, s == maximizeSection
	}
	p.take(length)
	return nil
}
