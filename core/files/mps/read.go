// Package mps reads and writes linear and quadratic programs in MPS and QPS format.
//
// A file is read correctly or refused: a section that changes the problem is never skipped.
// Errors are *textfile.FormatError for content, *fs.PathError for the file system,
// *memory.LimitError, or the cause with which the worker's pool was stopped.
package mps

import (
	"math"

	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Sense says which way to optimise.
type Sense int

// The senses. Minimize and Maximize override the file's OBJSENSE; the costs stay as written.
const (
	FileSense Sense = iota
	Minimize
	Maximize
)

// Options controls reading.
type Options struct {
	RelaxIntegers bool // read integer columns as continuous, instead of refusing them
	Sense         Sense
	Warn          func(string) // may be nil; called on the goroutine that called Read
}

// Read returns the problem in an MPS or QPS file. It lives on the Go heap; the arena only
// judges whether it fits.
func Read(w *task.Worker, arena *memory.Arena, path string, opts Options) (*model.Problem, error) {
	file, err := Load(w, arena, path, opts)
	if err != nil {
		return nil, err
	}
	return file.Problem, nil
}

// File is a problem together with what a stochastic file needs in order to refer to its parts.
type File struct {
	Problem          *model.Problem
	Rows             []Row  // the constraints as written
	LowerGiven       []bool // for each column, whether BOUNDS sets its lower bound
	RHSSet, RangeSet string // the names of the sets that count

	rowNames, columnNames nameTable
	rowIndex              []int32 // for each row name, what FindRow returns
	freeRowPosition       map[int]int
}

// What FindRow returns for a name that is no constraint.
const (
	Unknown   = -1
	Objective = -2
	Dropped   = -3 // any other N row
)

// Load is Read for a caller that needs the File.
func Load(w *task.Worker, arena *memory.Arena, path string, opts Options) (*File, error) {
	p := newParser(path)
	lines, err := textfile.Scan(w, arena, path, p)
	if err != nil {
		return nil, err
	}
	if p.section != ended {
		return nil, Truncated(path, lines)
	}
	if err := p.finish(w, opts); err != nil {
		return nil, err
	}
	p.warnings.Report(opts.Warn)
	return p.File, nil
}

// Truncated returns the error for a file that ends without ENDATA.
func Truncated(path string, lines int) error {
	if lines == 0 {
		return textfile.Errorf(path, 0, "the file is empty")
	}
	return textfile.Errorf(path, lines, "ENDATA is missing, so the file may be truncated")
}

// FindRow returns the index of a constraint, or Unknown, Objective or Dropped.
func (f *File) FindRow(name []byte) int {
	if number := f.rowNames.find(name); number >= 0 {
		return int(f.rowIndex[number])
	}
	return Unknown
}

// RowPosition returns how many constraints precede a known row of any type.
func (f *File) RowPosition(name []byte) int {
	if i := f.FindRow(name); i >= 0 {
		return i
	}
	return f.freeRowPosition[f.rowNames.find(name)]
}

// FindColumn returns the index of a column, or Unknown.
func (f *File) FindColumn(name []byte) int { return f.columnNames.find(name) }

// Row is a constraint in the terms of the format.
type Row struct {
	RHS, Range float64
	Type       byte // 'E', 'L' or 'G'
	Ranged     bool
	hasRHS     bool
}

// Satisfiable reports whether the row's bounds are infinite only outwards.
func (r Row) Satisfiable() bool {
	lower, upper := r.Bounds()
	return !math.IsInf(lower, 1) && !math.IsInf(upper, -1)
}

// Bounds returns the interval to which the row is confined.
func (r Row) Bounds() (lower, upper float64) {
	rhs, width := model.Bound(r.RHS), math.Abs(model.Bound(r.Range))
	if !r.Ranged && r.Type != 'E' {
		width = math.Inf(1)
	}
	downward := r.Type == 'L' || r.Type == 'E' && r.Range < 0
	if downward {
		width = -width
	}
	far := width
	if !math.IsInf(width, 0) {
		far = model.Bound(rhs + width)
	}
	if downward {
		return far, rhs
	}
	return rhs, far
}
