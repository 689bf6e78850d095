package smps

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"cantle/core/files/mps"
	"cantle/core/files/textfile"
)

type law int

const (
	discrete law = iota
	normal
	uniform
)

// variable is an entry of INDEP or a block of BLOCKS. Variables are independent of each other.
type variable struct {
	name  string // a block's; empty in INDEP
	line  int
	stage int // the first stage that knows its value
	last  int // the last stage with a slot of its

	law           law
	probabilities []float64
	starts        []int // where each realisation begins in settings
	settings      []setting

	// A continuous variable has one realisation, which names its slots.
	parameters [2]float64 // mean and variance, or the two ends
	modifier   modifier
}

func (v *variable) realisation(k int) []setting {
	if k+1 == len(v.starts) {
		return v.settings[v.starts[k]:]
	}
	return v.settings[v.starts[k]:v.starts[k+1]]
}

// appendRealisation appends realisation k. That of a block takes what it omits from the first.
func (v *variable) appendRealisation(settings []setting, k int) []setting {
	if v.name != "" && k > 0 {
		settings = append(settings, v.realisation(0)...)
	}
	return append(settings, v.realisation(k)...)
}

func (d *distribution) describeVariable(v *variable) string {
	if v.name != "" {
		return "block " + textfile.Quote(v.name)
	}
	return d.describe(d.slots[v.settings[0].slot].place)
}

var errMixed = errors.New("SCENARIOS cannot share a file with INDEP or BLOCKS")

// newVariable returns a variable that is revealed in the stated period, or with its first slot
// if that is earlier. The first period reveals nothing.
func (p *stochParser) newVariable(name string, period [][]byte) *variable {
	v := &variable{name: name, line: p.line, stage: len(p.stages) - 1, law: p.law, modifier: p.modifier}
	if stated := p.findStage(period); stated > 0 {
		v.stage = stated
	}
	p.variables, p.nameBytes = append(p.variables, v), p.nameBytes+len(name)
	return v
}

func (p *stochParser) begin(v *variable, probability float64) {
	v.probabilities, v.starts = append(v.probabilities, probability), append(v.starts, len(v.settings))
	p.realisations++
}

// readIndependent reads "column row value [period] probability". The last number of a
// continuous law is its second parameter.
func (p *stochParser) readIndependent(fields [][]byte) error {
	values, rest, err := p.readValues(fields, 1)
	switch {
	case err != nil:
		return err
	case len(p.listed) > 0:
		return errMixed
	case len(rest) == 0:
		return errors.New("expected column, row, value, period and probability, and the last is missing")
	}
	period := rest[:len(rest)-1]
	if !p.couldBePeriod(period) || len(period) > 0 && p.findStage(period) < 0 && p.FindRow(period[0]) != mps.Unknown {
		return errors.New("a line of INDEP holds one value and one probability; use BLOCKS for values that vary together")
	}
	last, err := p.readLastNumber(values[0].number, rest[len(rest)-1])
	if err != nil || values[0].kind == ignoredKind {
		return err
	}
	v := p.ownerOf(values[0].place)
	if v != nil && (v.name != "" || v.law != discrete || p.law != discrete) {
		v = nil // the line cannot continue it, and so clashes with it
	}
	if err := p.checkOwners(v, values); err != nil {
		return err
	}
	if v == nil {
		v = p.newVariable("", period)
	}
	if p.law != discrete {
		v.parameters, last = [2]float64{values[0].number, last}, 1
	}
	p.begin(v, last)
	return p.extend(v, values)
}

// couldBePeriod accepts names that the time file lacks, such as "PERIOD 2", but not fields that
// have swallowed a probability because something follows it.
func (p *stochParser) couldBePeriod(fields [][]byte) bool {
	if len(fields) < 2 || p.findStage(fields) >= 0 {
		return true
	}
	return p.findStage(fields[:1]) < 0 && !slices.ContainsFunc(fields[:len(fields)-1], mps.IsNumber)
}

func (p *stochParser) readLastNumber(first float64, field []byte) (float64, error) {
	if p.law == discrete {
		return readProbability(field)
	}
	second, err := mps.Finite(field)
	switch {
	case err != nil:
		return 0, err
	case math.IsInf(second-first, 0):
		return 0, errors.New("the parameters of a distribution must be finite")
	case p.law == normal && second < 0:
		return 0, fmt.Errorf("the variance %s is negative", field)
	case p.law == uniform && second < first:
		return 0, fmt.Errorf("the upper end %s is below the lower end %v", field, first)
	}
	return second, nil
}

// openRealisation reads "block [period] probability". A name may return in another period for
// another block.
func (p *stochParser) openRealisation(fields [][]byte) error {
	if len(fields) < 2 {
		return errors.New("expected BL, then a block's name, period and probability")
	}
	if len(p.listed) > 0 {
		return errMixed
	}
	period := fields[1 : len(fields)-1]
	if !p.couldBePeriod(period) {
		return fmt.Errorf("expected a period and a probability, found %s", textfile.Quote(mps.Join(fields[1:])))
	}
	probability, err := readProbability(fields[len(fields)-1])
	if err != nil {
		return err
	}
	key := mps.Join(fields[:len(fields)-1])
	if p.blocks[key] == nil {
		p.blocks[key] = p.newVariable(string(fields[0]), period)
	}
	p.block, p.opened = p.blocks[key], true
	p.begin(p.block, probability)
	return nil
}

func (d *distribution) ownerOf(at place) *variable {
	if number, known := d.findSlot(at); known {
		return d.slots[number].owner
	}
	return nil
}

// checkOwners refuses values that a variable other than v sets too.
func (p *stochParser) checkOwners(v *variable, values []value) error {
	for _, value := range values {
		if owner := p.ownerOf(value.place); owner != nil && owner != v {
			return fmt.Errorf("%s already has a distribution, from line %d", p.describe(value.place), owner.line)
		}
	}
	return nil
}

// extend adds values to the last realisation of v.
func (p *stochParser) extend(v *variable, values []value) error {
	if err := p.checkOwners(v, values); err != nil {
		return err
	}
	old := len(v.settings)
	v.settings = p.settle(v.settings, values)
	for _, s := range v.settings[old:] {
		slot := &p.slots[s.slot]
		slot.owner, v.stage, v.last = v, min(v.stage, slot.stage), max(v.last, slot.stage)
	}
	return nil
}
