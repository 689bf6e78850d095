// Package structure turns a flat problem into a first stage and scenarios.
//
// The blocks are given, as a number for each column, or are detected by growing connected
// components until only a border of columns and rows holds them apart. Blocks whose patterns agree
// up to a permutation then get one base, so that they share storage, presolve and analysis, and run in
// lanes. The permutation comes from colour refinement: in all blocks at once (stream.go), and where that
// fails block by block, with individualisation (McKay and Piperno 2014) but without backtracking
// (match.go). It is checked entry by entry, so a wrong guess costs speed and nothing else.
//
// Chains and trees are cut by a breadth-first search instead (slicer.go). Their blocks, and any that are only nearly
// equal, are put in corresponding orders (align.go) and padded with zeros to one pattern (pad.go).
package structure

import (
	"fmt"
	"sort"

	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Split is a flat problem restated with scenarios. Their deterministic equivalent is the flat
// problem, permuted, to within the rounding of a cost divided by a probability.
type Split struct {
	Problem *model.Problem
	// Columns and Rows give the flat index of each element of a solution of Problem.
	Columns, Rows []int32
	Patterns      int // the number of those among the scenarios
	LinkingRows   int

	shape  shape
	places [2][]int32 // the inverses of Columns and Rows, once an edit has needed them
}

// ByBlocks splits p by p.Blocks. It returns nil if no column is left in a block.
func ByBlocks(w *task.Worker, arena *memory.Arena, p *model.Problem) (s *Split, err error) {
	if len(p.Blocks) != p.First.Columns() {
		return nil, model.Invalid("there are %d block numbers for %d columns", len(p.Blocks), p.First.Columns())
	}
	defer memory.Recover(&err)
	scratch := arena.Child()
	defer scratch.Release()
	labels, err := rankNumbers(scratch, p.Blocks)
	if err != nil {
		return nil, err
	}
	pt, err := newPartition(w, scratch, p.First, labelling{columns: labels}, false)
	if err != nil || len(pt.pieces) == 0 {
		return nil, err
	}
	if pt.tooLarge(nil) {
		return nil, model.Invalid("a block has more than %d columns, rows and entries together", largestBlock)
	}
	classes, err := pt.match(w, scratch, pt.candidates())
	if err != nil {
		return nil, err
	}
	families := make([]family, len(classes))
	for k, c := range classes {
		families[k] = family{{c, c.members}}
	}
	return pt.assemble(w, arena, p, families)
}

// String describes the split for the log.
func (s *Split) String() string {
	first := s.Problem.First
	text := fmt.Sprintf("%s in %s, and a first stage of %s and %s, %d of them linking", counted(len(s.Problem.Scenarios), "block"),
		counted(s.Patterns, "pattern"), counted(first.Columns(), "column"), counted(first.Rows(), "row"), s.LinkingRows)
	if s.shape.nested() {
		text += ": " + s.shape.String()
	}
	return text
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Blocks returns the block number of each flat column.
func (s *Split) Blocks() []int32 {
	blocks := make([]int32, len(s.Columns))
	start, _ := s.Problem.Offsets()
	for k := range s.Problem.Scenarios {
		for _, j := range s.Columns[start[k]:start[k+1]] {
			blocks[j] = int32(k + 1)
		}
	}
	return blocks
}

// Translate turns edits of the flat problem's vectors into those of s.Problem.
func (s *Split) Translate(edits []model.Edit) (own []model.Edit) {
	columns, rows := s.Problem.Offsets()
	for _, e := range edits {
		flat, places, starts := s.Columns, &s.places[0], columns
		if e.Field.OfRows() {
			flat, places, starts = s.Rows, &s.places[1], rows
		}
		if *places == nil {
			*places = arrays.Invert(make([]int32, len(flat)), flat)
		}
		e.Index = (*places)[e.Index]
		if e.Part = sort.SearchInts(starts, int(e.Index)+1) - 1; e.Part != model.FirstStage {
			if e.Index -= int32(starts[e.Part]); e.Field == model.Cost {
				e.Value /= s.Problem.Scenarios[e.Part].Probability
			}
		}
		own = append(own, e)
	}
	return own
}

// Restore returns a point or ray of s.Problem in the flat order. Absent vectors stay absent.
func (s *Split) Restore(w *task.Worker, point *model.Solution) *model.Solution {
	return s.permute(w, point, arrays.Scatter)
}

// Restrict is the inverse of Restore.
func (s *Split) Restrict(w *task.Worker, point *model.Solution) *model.Solution {
	return s.permute(w, point, arrays.Gather)
}

func (s *Split) permute(w *task.Worker, point *model.Solution, move func(to, from []float64, flat []int32) []float64) *model.Solution {
	if point == nil {
		return nil
	}
	moved := func(to *[]float64, from []float64, flat []int32) func() {
		return func() {
			if from != nil {
				*to = move(make([]float64, len(flat)), from, flat)
			}
		}
	}
	result := new(model.Solution)
	together(w, moved(&result.X, point.X, s.Columns), moved(&result.Z, point.Z, s.Columns), moved(&result.Y, point.Y, s.Rows))
	return result
}
