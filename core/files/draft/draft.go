// Package draft holds a problem while a file is read, whatever the format: its columns and their
// names, the warnings, and the rules by which they become a model.Problem.
package draft

import (
	"fmt"
	"math"
	"slices"

	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Sense says which way to optimise.
type Sense int

// The senses. Minimize and Maximize override the file's; the costs stay as written.
const (
	FileSense Sense = iota
	Minimize
	Maximize
)

// Options controls reading.
type Options struct {
	RelaxIntegers bool // read integer columns as continuous
	Sense         Sense
	Warn          func(string) // may be nil; called on the goroutine that began the reading
}

// Parser makes a problem of the lines of a file.
type Parser interface {
	textfile.Parser
	// Finish follows the last of so many lines.
	Finish(w *task.Worker, lines int, opts Options) (*model.Problem, error)
}

// Read returns the problem that parser finds in a file. It lives on the Go heap; the arena only
// judges whether it fits.
func Read(w *task.Worker, arena *memory.Arena, path string, parser Parser, opts Options) (*model.Problem, error) {
	lines, err := textfile.Scan(w, arena, path, parser)
	if err != nil {
		return nil, err
	}
	return parser.Finish(w, lines, opts)
}

// Truncated returns the error for a file that ends without its last word.
func Truncated(path string, lines int, word string) error {
	if lines == 0 {
		return textfile.Errorf(path, 0, "the file is empty")
	}
	return textfile.Errorf(path, lines, "%s is missing, so the file may be truncated", word)
}

// Draft is the part of a problem that all formats collect alike.
type Draft struct {
	Problem               *model.Problem // without First until it is assembled
	Columns               []Column
	ColumnNames, RowNames Table
	Warnings              Warnings
}

// Column is a column without its entries.
type Column struct {
	Cost, Lower, Upper  float64
	Bounded, LowerGiven bool // whether the file sets any bound; the lower one
	Integer             bool
}

// New returns the draft of a file of which nothing has been read.
func New(path string) *Draft {
	return &Draft{Problem: &model.Problem{}, Warnings: Warnings{Path: path}}
}

// The Go heap that reading may yet need, in bytes for each thing read so far: room for the
// growing arrays to be copied, and for the finished problem.
const (
	bytesPerEntry     = 32
	bytesPerQuadratic = 96
	bytesPerName      = 128
	bytesPerCharacter = 2
)

// Need is the textfile.Parser's Footprint, given the rows and the entries of A and of Q read so far.
func (d *Draft) Need(rows, entries, quadratic int) int64 {
	return int64(entries)*bytesPerEntry + int64(quadratic)*bytesPerQuadratic + int64(rows+len(d.Columns))*bytesPerName +
		int64(len(d.RowNames.text)+len(d.ColumnNames.text))*bytesPerCharacter
}

// CheckRoom refuses one more of the "rows" or "columns" where there are so many already.
func CheckRoom(noun string, count int) error {
	if count >= sparse.MaxOrder {
		return fmt.Errorf("there are more %s than the limit of %d", noun, sparse.MaxOrder)
	}
	return nil
}

// AddColumn enters a column with a new name and the bounds [0, ∞), and returns its index.
func (d *Draft) AddColumn(name []byte) (int, error) {
	if err := CheckRoom("columns", len(d.Columns)); err != nil {
		return 0, err
	}
	Push(&d.Columns, Column{Upper: math.Inf(1)})
	return d.ColumnNames.Add(name), nil
}

// AddLateColumn is AddColumn for a name that first appears after the rows' entries. Modelling
// tools write a column that no row uses in that way, but a misspelt name looks the same.
func (d *Draft) AddLateColumn(name []byte, line int, section string) (int, error) {
	d.Warnings.Add(line, "column %s is first named in %s, and is taken as a new column that is in no row; check its spelling",
		textfile.Quote(name), section)
	return d.AddColumn(name)
}

// Push appends to a slice, which it doubles when full. On its own append adds a quarter, and so
// copies each element five times. In place, it stores only the length, which needs no write barrier.
func Push[T any](s *[]T, element T) {
	if len(*s) == cap(*s) {
		*s = slices.Grow(*s, len(*s))
	}
	*s = append(*s, element)
}
