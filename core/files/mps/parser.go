package mps

import (
	"errors"
	"fmt"

	"cantle/core/files/draft"
	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
)

type section int

const (
	preamble section = iota
	senseSection
	objectiveNameSection
	rowSection
	columnSection
	rhsSection
	rangeSection
	boundSection
	triangleSection // one triangle of Q
	squareSection   // both
	refusedSection
	ended
)

var sections = map[string]section{
	"NAME": preamble, "OBJSENSE": senseSection, "OBJSENS": senseSection, "OBJNAME": objectiveNameSection,
	"ROWS": rowSection, "COLUMNS": columnSection, "RHS": rhsSection, "RANGES": rangeSection, "BOUNDS": boundSection,
	"QUADOBJ": triangleSection, "QSECTION": triangleSection, "QUADS": triangleSection, "HESSIAN": triangleSection,
	"QMATRIX": squareSection, "ENDATA": ended,
}

// lateSections names the sections in which a column may appear that COLUMNS lacks.
var lateSections = map[section]string{boundSection: "BOUNDS", triangleSection: "a quadratic section", squareSection: "a quadratic section"}

// refusedSections says what each section holds that is not part of an LP or QP.
var refusedSections = map[string]string{
	"SOS": "special ordered sets", "SETS": "special ordered sets", "INDICATORS": "indicator constraints",
	"QCMATRIX": "quadratic constraints", "CSECTION": "conic constraints", "GENCONS": "general constraints",
	"PWLOBJ": "piecewise linear costs", "PWLNAM": "piecewise linear constraints", "PWLCON": "piecewise linear constraints",
	"LAZYCONS": "lazy constraints", "USERCUTS": "user cuts", "DELAYEDROWS": "lazy constraints", "MODELCUTS": "user cuts",
}

// parser holds a file while it is read. A method that fails on a line leaves it unchanged, so
// that the Splitter can offer another reading.
type parser struct {
	*File
	splitter Splitter
	notes    notes
	line     int
	indented bool
	lenient  bool // the line may name a new column

	section   section
	seen      [ended + 1]bool
	refusal   error // why the data of a refusedSection cannot be read
	finished  bool  // a second problem has begun
	objective struct {
		wanted        string
		line          int
		found, hasRHS bool
	}

	current          int // the column of the last line of COLUMNS
	inIntegers       bool
	matrix           matrixBuilder
	triangle, square sparse.Triplets
	rhs, ranges      set
	bounds           set
}

// NewParser returns a parser for the file at path.
func NewParser(path string) draft.Parser { return newParser(path) }

func newParser(path string) *parser {
	d := draft.New(path)
	return &parser{File: &File{Problem: d.Problem, draft: d, freeRowPosition: map[int]int{}}}
}

// Opens reports whether a file's first line that is not blank shows it to be MPS.
func Opens(line []byte) bool {
	fields := new(Splitter).splitFree(line)
	if len(fields) == 0 {
		return false
	}
	_, known := sections[Keyword(fields[0])]
	return known || fields[0][0] == '*'
}

// Footprint implements textfile.Parser.
func (p *parser) Footprint() int64 {
	return p.draft.Need(p.draft.RowNames.Len(), p.matrix.entries(), p.triangle.Len()+p.square.Len())
}

// Line implements textfile.Parser.
func (p *parser) Line(text []byte, number int) error {
	p.line, p.indented = number, len(text) > 0 && text[0] <= ' '
	if len(text) > 0 && text[0] == '*' {
		p.readNote(text)
	}
	err := p.splitter.Apply(text, p.accept)
	// A new column makes sense of almost any reading, so it is tried only after all the others.
	if err != nil && p.seen[columnSection] && lateSections[p.section] != "" {
		p.lenient = true
		err = p.splitter.Apply(text, p.accept)
		p.lenient = false
	}
	return err
}

func (p *parser) accept(fields [][]byte) error {
	if p.section == ended {
		return p.afterEnd(fields)
	}
	if p.isHeader(fields) {
		return p.open(fields)
	}
	switch p.section {
	case columnSection:
		return p.readColumn(fields)
	case rowSection:
		return p.readRow(fields)
	case rhsSection:
		return p.readRHS(fields)
	case rangeSection:
		return p.readRange(fields)
	case boundSection:
		return p.readBound(fields)
	case triangleSection:
		return p.readQuadratic(fields, &p.triangle)
	case squareSection:
		return p.readQuadratic(fields, &p.square)
	case senseSection:
		return p.readSense(fields)
	case objectiveNameSection:
		return p.readObjectiveName(fields)
	case refusedSection:
		return p.refusal
	}
	return fmt.Errorf("expected an MPS section such as NAME or ROWS, found %s", textfile.Quote(Join(fields)))
}

// isHeader goes by a line's shape more than by its indentation, because some files indent
// their headers, some do not indent their data, and names may be keywords.
func (p *parser) isHeader(fields [][]byte) bool {
	if len(fields) > 2 && p.indented && p.section >= rowSection {
		return false
	}
	if p.section == objectiveNameSection && p.indented && Keyword(fields[0]) != "ROWS" {
		return false
	}
	if len(fields[0]) < len("RHS") {
		return false
	}
	keyword := Keyword(fields[0])
	next, known := sections[keyword]
	switch {
	case !known && refusedSections[keyword] == "":
		return false
	case len(fields) == 1 || p.section < rowSection:
		return true
	case len(fields) > 2:
		return keyword == "CSECTION" && p.FindRow(fields[1]) == Unknown
	}
	return !IsNumber(fields[1]) || (next == triangleSection || !known) && p.FindRow(fields[0]) == Unknown
}

// open starts the section that a header names.
func (p *parser) open(fields [][]byte) error {
	keyword, argument := Keyword(fields[0]), fields[1:]
	next, known := sections[keyword]
	switch {
	case !known:
		p.refuse(keyword, refusedSections[keyword])
		return nil
	case keyword == "QSECTION" && len(argument) > 0 && p.FindRow(argument[0]) >= 0:
		p.refuse(keyword, "quadratic constraints")
		return nil
	case keyword == "QSECTION" && len(argument) > 0 && p.FindRow(argument[0]) == Dropped:
		p.refuse(keyword, "quadratic terms of a second objective")
		return nil
	case next == senseSection && len(argument) > 0:
		return p.readSense(argument)
	case next == objectiveNameSection && len(argument) > 0:
		return p.readObjectiveName(argument)
	case next == ended && !p.seen[rowSection] && !p.seen[columnSection]:
		return errors.New("ENDATA comes before any ROWS or COLUMNS")
	case next == preamble && p.Problem.Name == "":
		p.Problem.Name = Join(argument)
	}
	p.section, p.seen[next] = next, true
	return nil
}

// refuse opens a section that is harmless only while it is empty.
func (p *parser) refuse(keyword, content string) {
	p.section = refusedSection
	p.refusal = fmt.Errorf("section %s holds %s, which are not supported", keyword, content)
}

// afterEnd skips the notes that follow ENDATA, but not a section of the same problem: older
// writers append Q as a second file.
func (p *parser) afterEnd(fields [][]byte) error {
	if p.finished || len(fields) > 2 {
		return nil
	}
	keyword := Keyword(fields[0])
	next := sections[keyword]
	switch {
	case next == rowSection && len(fields) == 1:
		p.finished = true
		p.draft.Warnings.Add(p.line, "a second problem follows ENDATA and is ignored")
	case next == triangleSection || next == squareSection || refusedSections[keyword] != "":
		return p.open(fields)
	case next != preamble && next != ended && len(fields) == 1:
		p.draft.Warnings.Add(p.line, "section %s follows ENDATA and is ignored", keyword)
	}
	return nil
}

// miscounted returns the error for a line with the wrong number of fields.
func (p *parser) miscounted(fields [][]byte, form string) error {
	if len(fields) == 1 && !p.indented {
		return fmt.Errorf("unknown section %s", textfile.Quote(fields[0]))
	}
	return fmt.Errorf("expected %s, found %s", form, textfile.Quote(Join(fields)))
}
