package smps

import (
	"errors"
	"fmt"
	"slices"

	"cantle/core/files/draft"
	"cantle/core/files/mps"
	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// The Go heap that reading may yet need, in bytes for each thing read so far.
const (
	bytesPerSetting     = 40
	bytesPerSlot        = 400
	bytesPerRealisation = 200
)

// distribution is what a stochastic file says: independent variables, or a list of scenarios.
type distribution struct {
	*core
	warnings    draft.Warnings
	slots       []slot
	slotNumbers map[place]int32
	lastSlot    int32
	variables   []*variable
	listed      []listedScenario
}

func (d *distribution) errorf(line int, format string, args ...any) error {
	return textfile.Errorf(d.warnings.Path, line, format, args...)
}

// refusedSections says what each section holds that changes the problem in an unsupported way.
var refusedSections = map[string]string{
	"CHANCE": "chance constraints", "ICC": "integrated chance constraints", "SIMPLE": "simple recourse penalties",
	"ROBUST": "robust penalties", "PLINQUAD": "piecewise linear-quadratic penalties",
	"NODES": "a tree given node by node", "DISTRIB": "distributions for linear transformations",
}

// stochParser holds a file while it is read. A method that fails on a line leaves the
// distribution unchanged, so that the Splitter can offer another reading.
type stochParser struct {
	*distribution
	splitter      mps.Splitter
	relaxIntegers bool
	line          int

	section  string
	law      law
	modifier modifier
	opened   bool      // a BL or SC line has come in this section
	block    *variable // the block of the last BL line

	blocks     map[string]*variable
	scenarios  map[string]int
	values     [2]value
	unknownSet []byte // the first field of this line, if it is no column
	lastSet    string

	settings, realisations, nameBytes int // how many have been read
}

func readStoch(w *task.Worker, arena *memory.Arena, path string, c *core, relaxIntegers bool) (*distribution, error) {
	d := &distribution{core: c, warnings: draft.Warnings{Path: path}, slotNumbers: map[place]int32{}}
	p := &stochParser{distribution: d, relaxIntegers: relaxIntegers, blocks: map[string]*variable{}, scenarios: map[string]int{}}
	lines, err := textfile.Scan(w, arena, path, p)
	if err != nil {
		return nil, err
	}
	if p.section != "ENDATA" {
		return nil, mps.Truncated(path, lines)
	}
	return d, nil
}

// Footprint implements textfile.Parser.
func (p *stochParser) Footprint() int64 {
	return int64(p.settings)*bytesPerSetting + int64(len(p.slots))*bytesPerSlot + int64(p.realisations)*bytesPerRealisation + int64(p.nameBytes)
}

// Line implements textfile.Parser.
func (p *stochParser) Line(text []byte, number int) error {
	p.line = number
	return p.splitter.Apply(text, p.accept)
}

func (p *stochParser) accept(fields [][]byte) error {
	p.unknownSet = nil
	if p.section == "ENDATA" {
		return p.afterEnd(fields)
	}
	// Headers may be indented and data may not be, but only data holds numbers.
	if p.section == "" || !slices.ContainsFunc(fields[max(len(fields)-3, 1):], looksNumeric) {
		if isHeader, err := p.open(fields); isHeader {
			return err
		}
	}
	switch {
	case p.section == "":
		return fmt.Errorf("expected STOCH, INDEP, BLOCKS or SCENARIOS, found %s", textfile.Quote(mps.Join(fields)))
	case p.section == "INDEP":
		return p.readIndependent(fields)
	case p.section == "BLOCKS" && p.opens(fields, "BL"):
		return p.openRealisation(fields[1:])
	case p.section == "SCENARIOS" && p.opens(fields, "SC"):
		return p.openScenario(fields[1:])
	case p.section != "BLOCKS" && p.section != "SCENARIOS":
		return fmt.Errorf("section %s holds %s, which cannot be solved", p.section, refusedSections[p.section])
	}
	return p.readMember(fields)
}

func looksNumeric(field []byte) bool {
	return field[0] >= '+' && field[0] <= '9' // signs, the point and the digits
}

// afterEnd skips what follows ENDATA, unless it would have changed the problem.
func (p *stochParser) afterEnd(fields [][]byte) error {
	if keyword := mps.Keyword(fields[0]); len(fields) <= 3 &&
		(keyword == "INDEP" || keyword == "BLOCKS" || keyword == "SCENARIOS" || refusedSections[keyword] != "") {
		p.warnings.Add(p.line, "section %s follows ENDATA and is ignored", keyword)
	}
	return nil
}

// open starts the section that a line names, if it names one.
func (p *stochParser) open(fields [][]byte) (isHeader bool, err error) {
	keyword := mps.Keyword(fields[0])
	switch keyword {
	case "STOCH", "NAME":
		return p.section == "", nil
	case "INDEP", "BLOCKS", "SCENARIOS":
		if err := p.readQualifiers(keyword, fields[1:]); err != nil {
			return true, err
		}
	case "ENDATA":
	default:
		if refusedSections[keyword] == "" {
			return false, nil
		}
	}
	p.section, p.opened = keyword, false
	return true, nil
}

// readQualifiers reads the distribution and the modifier on a header, either of which may be missing.
func (p *stochParser) readQualifiers(section string, fields [][]byte) error {
	shape, how := discrete, replace
	for _, field := range fields {
		switch word := mps.Keyword(field); {
		case word == "DISCRETE" || word == "REPLACE":
		case word == "ADD":
			how = add
		case word == "MULTIPLY":
			how = multiply
		case word == "NORMAL" && section == "INDEP":
			shape = normal
		case word == "UNIFORM" && section == "INDEP":
			shape = uniform
		default:
			return fmt.Errorf("%s %s is not supported; the distributions are DISCRETE and, in INDEP, NORMAL and UNIFORM",
				section, textfile.Quote(field))
		}
	}
	p.law, p.modifier = shape, how
	return nil
}

// opens reports whether a line starts with a two-letter code, and not with a column of that name.
func (p *stochParser) opens(fields [][]byte, code string) bool {
	if len(fields[0]) != len(code) || mps.Keyword(fields[0]) != code {
		return false
	}
	return len(fields) < 3 || p.FindColumn(fields[0]) == mps.Unknown || p.FindRow(fields[1]) == mps.Unknown || !mps.IsNumber(fields[2])
}

// readMember reads a line of values within a realisation or a scenario.
func (p *stochParser) readMember(fields [][]byte) error {
	values, rest, err := p.readValues(fields, len(p.values))
	switch {
	case err != nil:
		return err
	case len(rest) > 0:
		return fmt.Errorf("%s is left over after the line's values", textfile.Quote(mps.Join(rest)))
	case !p.opened:
		return errors.New("a value comes before the first BL or SC line of its section")
	case p.section == "SCENARIOS":
		last := &p.listed[len(p.listed)-1]
		last.settings = p.settle(last.settings, values)
		return nil
	}
	return p.extend(p.block, values)
}

func readProbability(field []byte) (float64, error) {
	probability, err := mps.Finite(field)
	if err != nil {
		return 0, fmt.Errorf("expected a probability: %w", err)
	}
	if probability < 0 {
		return 0, fmt.Errorf("the probability %s is negative", field)
	}
	return probability, nil
}
