// Package mps reads and writes linear and quadratic programs in MPS and QPS format.
//
// A file is read correctly or refused: a section that changes the problem is never skipped.
// Errors are *textfile.FormatError for content, *fs.PathError for the file system,
// *memory.LimitError, or the cause with which the worker's pool was stopped.
package mps

import (
	"math"

	"cantle/core/files/draft"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Options controls reading.
type Options = draft.Options

// Read returns the problem in an MPS or QPS file. It lives on the Go heap; the arena only
// judges whether it fits.
func Read(w *task.Worker, arena *memory.Arena, path string, opts Options) (*model.Problem, error) {
	return draft.Read(w, arena, path, NewParser(path), opts)
}

// File is a problem together with what a stochastic file needs in order to refer to its parts.
type File struct {
	Problem          *model.Problem
	Rows             []Row  // the constraints as written
	LowerGiven       []bool // for each column, whether BOUNDS sets its lower bound
	RHSSet, RangeSet string // the names of the sets that count

	draft           *draft.Draft
	rowIndex        []int32 // for each row name, what FindRow returns
	freeRowPosition map[int]int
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
	if _, err := draft.Read(w, arena, path, p, opts); err != nil {
		return nil, err
	}
	return p.File, nil
}

// Truncated returns the error for a file that ends without ENDATA.
func Truncated(path string, lines int) error { return draft.Truncated(path, lines, "ENDATA") }

// FindRow returns the index of a constraint, or Unknown, Objective or Dropped.
func (f *File) FindRow(name []byte) int {
	if number := f.draft.RowNames.Find(name); number >= 0 {
		return int(f.rowIndex[number])
	}
	return Unknown
}

// RowPosition returns how many constraints precede a known row of any type.
func (f *File) RowPosition(name []byte) int {
	if i := f.FindRow(name); i >= 0 {
		return i
	}
	return f.freeRowPosition[f.draft.RowNames.Find(name)]
}

// FindColumn returns the index of a column, or Unknown.
func (f *File) FindColumn(name []byte) int { return f.draft.ColumnNames.Find(name) }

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
