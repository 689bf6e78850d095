package smps

import (
	"errors"
	"fmt"
	"slices"

	"cantle/core/files/mps"
	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// maxStages is an hourly year and more. The work of building a tree grows with its square.
const maxStages = 10_000

// timeParser reads the implicit form, in which each period names its first column and row, and
// the explicit one, in which ROWS and COLUMNS name each one's period.
type timeParser struct {
	*core
	splitter mps.Splitter
	line     int
	section  string
	explicit bool
	starts   []periodStart
}

type periodStart struct {
	column, row int
	freeRow     bool // the row named is the objective or another N row
	line        int
}

// readTime gives each column and row of the core its stage.
func (c *core) readTime(w *task.Worker, arena *memory.Arena, path string) error {
	c.timePath, c.stageByName = path, map[string]int{}
	c.columnStage, c.rowStage = slices.Repeat([]int32{-1}, len(c.ColumnNames)), slices.Repeat([]int32{-1}, len(c.RowNames))
	p := &timeParser{core: c}
	lines, err := textfile.Scan(w, arena, path, p)
	switch {
	case err != nil:
		return err
	case p.section != "ENDATA":
		return mps.Truncated(path, lines)
	case len(c.stages) == 0:
		return textfile.Errorf(path, lines, "the file names no period")
	case !p.explicit:
		return p.fillPeriods()
	}
	if j := slices.Index(c.columnStage, -1); j >= 0 {
		return textfile.Errorf(path, lines, "column %s of %s has no period", textfile.Quote(c.ColumnNames[j]), c.name())
	}
	if i := slices.Index(c.rowStage, -1); i >= 0 {
		return textfile.Errorf(path, lines, "row %s of %s has no period", textfile.Quote(c.RowNames[i]), c.name())
	}
	return nil
}

// Footprint implements textfile.Parser. The number of periods is bounded.
func (p *timeParser) Footprint() int64 { return 0 }

// Line implements textfile.Parser.
func (p *timeParser) Line(text []byte, number int) error {
	p.line = number
	return p.splitter.Apply(text, p.accept)
}

func (p *timeParser) accept(fields [][]byte) error {
	keyword := mps.Keyword(fields[0])
	switch {
	case p.section == "ENDATA":
	case p.section == "" && (keyword == "TIME" || keyword == "NAME"):
	case p.section == "" && (keyword == "PERIODS" || keyword == "PERIOD"):
		p.section, p.explicit = "PERIODS", len(fields) > 1 && mps.Keyword(fields[1]) == "EXPLICIT"
	case len(fields) == 1 && keyword == "ENDATA":
		p.section = keyword
	case len(fields) == 1 && (keyword == "ROWS" || keyword == "COLUMNS"):
		p.section, p.explicit = keyword, true
	case p.section == "":
		return fmt.Errorf("expected TIME or PERIODS, found %s", textfile.Quote(mps.Join(fields)))
	case p.section != "PERIODS":
		return p.readMember(fields)
	case p.explicit || len(fields) == 1 && len(p.starts) == 0:
		if err := p.addPeriod(fields); err != nil {
			return err
		}
		p.explicit = true
	default:
		return p.readStart(fields)
	}
	return nil
}

func (p *timeParser) addPeriod(fields [][]byte) error {
	name := mps.Join(mps.Uncommented(fields))
	if _, known := p.stageByName[name]; known {
		return fmt.Errorf("period %s is defined twice", textfile.Quote(name))
	}
	if len(p.stages) == maxStages {
		return fmt.Errorf("there are more periods than the limit of %d", maxStages)
	}
	p.stageByName[name], p.stages = len(p.stages), append(p.stages, stage{name: name})
	return nil
}

func (p *timeParser) readStart(fields [][]byte) error {
	if len(fields) < 3 {
		return fmt.Errorf("expected a period's first column, first row and name, found %s", textfile.Quote(mps.Join(fields)))
	}
	column, row := p.FindColumn(fields[0]), p.FindRow(fields[1])
	if column == mps.Unknown {
		return p.missing("column", fields[0])
	}
	if row == mps.Unknown {
		return p.missing("row", fields[1])
	}
	if err := p.addPeriod(fields[2:]); err != nil {
		return err
	}
	p.starts = append(p.starts, periodStart{column: column, row: p.RowPosition(fields[1]), freeRow: row < 0, line: p.line})
	return nil
}

func (c *core) missing(what string, name []byte) error {
	return fmt.Errorf("%s %s is not in %s", what, textfile.Quote(name), c.name())
}

// readMember reads a line of ROWS or COLUMNS.
func (p *timeParser) readMember(fields [][]byte) error {
	if len(fields) < 2 {
		return errors.New("expected a name and its period")
	}
	what, index, stages := "column", p.FindColumn(fields[0]), p.columnStage
	if p.section == "ROWS" {
		what, index, stages = "row", p.FindRow(fields[0]), p.rowStage
	}
	t := p.findStage(fields[1:])
	switch {
	case index == mps.Unknown:
		return p.missing(what, fields[0])
	case t < 0:
		return fmt.Errorf("period %s is not in PERIODS", textfile.Quote(mps.Join(fields[1:])))
	case index < 0: // the objective spans all periods
	case stages[index] >= 0 && int(stages[index]) != t:
		return fmt.Errorf("%s %s is given two periods", what, textfile.Quote(fields[0]))
	default:
		stages[index] = int32(t)
	}
	return nil
}

// fillPeriods extends each period to the start of the next. The first starts at the beginning,
// whatever it names. A later one that names an objective from further up has no rows.
func (p *timeParser) fillPeriods() error {
	p.starts[0].column, p.starts[0].row = 0, 0
	columnEnd, rowEnd := len(p.columnStage), len(p.rowStage)
	for t, start := range slices.Backward(p.starts) {
		if t > 0 && start.freeRow && start.row <= p.starts[t-1].row {
			start.row = rowEnd
		}
		if start.column > columnEnd || start.row > rowEnd {
			return textfile.Errorf(p.timePath, p.starts[t+1].line, "period %s starts before period %s in %s; "+
				"order the core by period, or use PERIODS EXPLICIT",
				textfile.Quote(p.stages[t+1].name), textfile.Quote(p.stages[t].name), p.name())
		}
		for ; columnEnd > start.column; columnEnd-- {
			p.columnStage[columnEnd-1] = int32(t)
		}
		for ; rowEnd > start.row; rowEnd-- {
			p.rowStage[rowEnd-1] = int32(t)
		}
	}
	return nil
}
