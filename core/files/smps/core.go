package smps

import (
	"path/filepath"

	"cantle/core/files/mps"
	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/model"
)

// bytesPerEntry covers an entry as a triplet, and the two passes that make a matrix of it.
const bytesPerEntry = 56

// core is the core problem, divided among the stages. Stages count from 0.
type core struct {
	*mps.File
	*model.Block
	path, timePath string

	stages                []stage
	stageByName           map[string]int
	columnStage, rowStage []int32
	columnSeat, rowSeat   []int32 // the position of each within its stage
	copies                int     // of first-stage columns, which are the last columns
}

// stage is one period's part of the core. All indices are the core's.
type stage struct {
	name          string
	columns, rows []int32
	a, q          sparse.Triplets // the entries of its rows; those of Q among its columns
}

func (c *core) name() string { return filepath.Base(c.path) }

// divide deals the columns, rows and entries out to their stages. Random entries that the core
// lacks become explicit zeros, so that all scenarios have one pattern.
func (c *core) divide(arena *memory.Arena, slots []slot) error {
	if err := arena.Check(int64(c.A.Entries()+c.Q.Entries()+len(slots)) * bytesPerEntry); err != nil {
		return err
	}
	c.columnSeat, c.rowSeat = make([]int32, len(c.columnStage)), make([]int32, len(c.rowStage))
	for i, t := range c.rowStage {
		s := &c.stages[t]
		c.rowSeat[i], s.rows = int32(len(s.rows)), append(s.rows, int32(i))
	}
	for j, t := range c.columnStage {
		s := &c.stages[t]
		c.columnSeat[j], s.columns = int32(len(s.columns)), append(s.columns, int32(j))
		if err := c.divideColumn(j); err != nil {
			return err
		}
	}
	for _, s := range slots {
		if s.kind == entryKind && c.A.Find(int(s.row), int(s.column)) < 0 {
			c.stages[s.stage].a.Add(int(s.row), int(s.column), 0)
		}
	}
	return nil
}

func (c *core) divideColumn(j int) error {
	t := c.columnStage[j]
	rows, values := c.A.Column(j)
	for k, i := range rows {
		if c.rowStage[i] >= t {
			c.stages[c.rowStage[i]].a.Add(int(i), j, values[k])
		} else if values[k] != 0 {
			return textfile.Errorf(c.timePath, 0, "%s", c.anticipation(int(i), j))
		}
	}
	rows, values = c.Q.Column(j)
	for k, i := range rows {
		if c.columnStage[i] == t {
			c.stages[t].q.Add(int(i), j, values[k])
		} else if values[k] != 0 {
			return textfile.Errorf(c.path, 0, "a quadratic term couples %s with %s; with more than two periods that is not supported, "+
				"so copy the earlier column into the later stage with an equality row", c.describeColumn(j), c.describeColumn(int(i)))
		}
	}
	return nil
}

func (c *core) describeColumn(j int) string {
	return "column " + textfile.Quote(c.ColumnNames[j]) + " of period " + textfile.Quote(c.stages[c.columnStage[j]].name)
}

// anticipation says what is wrong with an entry above the staircase.
func (c *core) anticipation(i, j int) string {
	return c.describeColumn(j) + " has an entry in row " + textfile.Quote(c.RowNames[i]) + " of the earlier period " +
		textfile.Quote(c.stages[c.rowStage[i]].name) + "; a row cannot depend on a later decision"
}

// findStage returns the stage of the period that fields name, or −1.
func (c *core) findStage(fields [][]byte) int {
	if len(fields) == 0 {
		return -1
	}
	t, known := c.stageByName[string(fields[0])]
	if len(fields) > 1 {
		t, known = c.stageByName[mps.Join(fields)]
	}
	if !known {
		return -1
	}
	return t
}
