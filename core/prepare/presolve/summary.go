package presolve

import "fmt"

// rule is the reason for which a row or a column went.
type rule int

const (
	emptyRows rule = iota
	singletonRows
	forcingRows
	redundantRows
	duplicateRows
	doubletons
	emptyColumns
	fixedColumns
	dominatedColumns
	duplicateColumns
	freeSingletons
	slackSingletons
	freeColumns
	rules // their number
)

// Size counts the rows, columns and matrix entries of a deterministic equivalent.
type Size struct{ Rows, Columns, Entries int }

// Summary says what presolve did, on all ranks together.
type Summary struct {
	Before, After Size
	counts        [rules]int
}

// String gives the sizes in one line.
func (s Summary) String() string {
	return fmt.Sprintf("rows %d -> %d, columns %d -> %d, nonzeros %d -> %d",
		s.Before.Rows, s.After.Rows, s.Before.Columns, s.After.Columns, s.Before.Entries, s.After.Entries)
}

// figures lists every count, for sums.
func (s *Summary) figures() []*int {
	list := []*int{&s.Before.Rows, &s.Before.Columns, &s.Before.Entries, &s.After.Rows, &s.After.Columns, &s.After.Entries}
	for r := range s.counts {
		list = append(list, &s.counts[r])
	}
	return list
}
