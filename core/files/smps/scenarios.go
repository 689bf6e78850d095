package smps

import (
	"bytes"
	"errors"
	"fmt"

	"cantle/core/files/textfile"
)

// root is the parent of a scenario that branches from the core itself.
const root = -1

// listedScenario is a scenario of the SCENARIOS section.
type listedScenario struct {
	name        string
	line        int
	parent      int
	stage       int // where it leaves its parent; −1 if the time file lacks the period
	probability float64
	settings    []setting
}

// openScenario reads "name parent probability [period] [anything]".
func (p *stochParser) openScenario(fields [][]byte) error {
	if len(fields) < 3 {
		return errors.New("expected SC, then a scenario's name, parent, probability and period")
	}
	if len(p.variables) > 0 {
		return errMixed
	}
	name := string(fields[0])
	if earlier, known := p.scenarios[name]; known {
		return fmt.Errorf("scenario %s is already defined, on line %d", textfile.Quote(name), p.listed[earlier].line)
	}
	parent, err := p.findParent(fields[1])
	if err != nil {
		return err
	}
	probability, err := readProbability(fields[2])
	if err != nil {
		return err
	}
	s := listedScenario{name: name, line: p.line, parent: parent, stage: -1, probability: probability}
	for period := fields[3:]; len(period) > 0 && s.stage < 0; period = period[:len(period)-1] {
		s.stage = p.findStage(period)
	}
	if len(p.listed) > 0 { // scenarios tend to be of one length
		s.settings = make([]setting, 0, len(p.listed[len(p.listed)-1].settings))
	}
	p.scenarios[name], p.listed, p.opened = len(p.listed), append(p.listed, s), true
	p.realisations, p.nameBytes = p.realisations+1, p.nameBytes+len(name)
	return nil
}

func (p *stochParser) findParent(name []byte) (int, error) {
	if parent, known := p.scenarios[string(name)]; known {
		return parent, nil
	}
	bare := bytes.Trim(name, `'"`)
	if bytes.EqualFold(bare, []byte("ROOT")) {
		return root, nil
	}
	if parent, known := p.scenarios[string(bare)]; known {
		return parent, nil
	}
	return 0, fmt.Errorf("parent %s is neither ROOT nor an earlier scenario", textfile.Quote(name))
}
