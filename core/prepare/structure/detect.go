package structure

import (
	"fmt"
	"math"

	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Goal says what a search is for.
type Goal struct {
	Ranks int  // among which the blocks would be shared
	Any   bool // take any structure, whatever its predicted cost
}

// Detect seeks blocks in a flat problem. Where it finds none, or none that pay, it returns nil and
// the reason, for the log; a problem that is too small to be worth a search gets no reason.
func Detect(w *task.Worker, arena *memory.Arena, p *model.Problem, goal Goal) (s *Split, reason string, err error) {
	flat := p.First
	size := flat.Columns() + flat.Rows() + flat.A.Entries() + flat.Q.Entries()
	if size < leastSize && !goal.Any {
		return nil, "", nil
	}
	if flat.Columns()+flat.Rows() > sparse.MaxOrder { // each may become a piece
		return nil, "there are too many columns and rows to number the blocks", nil
	}
	if size < leastParallelSize && w.Err() == nil {
		w = task.Serial()
	}
	defer memory.Recover(&err)
	scratch := arena.Child()
	defer scratch.Release()
	reason = "no small border separates blocks"
	for labels := range borders(w, scratch, flat, size, goal) {
		if s, reason, err = tryBorder(w, arena, p, labels, size, goal); s != nil || err != nil {
			return s, reason, err
		}
	}
	return nil, reason, w.Err()
}

// tryBorder returns the split that a labelling leads to, or the reason against it.
func tryBorder(w *task.Worker, arena *memory.Arena, p *model.Problem, labels labelling, size int, goal Goal) (s *Split, reason string, err error) {
	scratch := arena.Child()
	defer scratch.Release()
	pt, err := newPartition(w, scratch, p.First, labels, !labels.nested())
	if err != nil {
		return nil, "", err
	}
	// The candidates flatter the Schur method, so if they do not pay, nothing needs to be matched.
	candidates := pt.candidates()
	if reason := pt.objection(pt.families(candidates), size, goal); reason != "" {
		return nil, reason, nil
	}
	classes, err := pt.match(w, scratch, candidates)
	if err != nil {
		return nil, "", err
	}
	families := pt.families(classes)
	if reason := pt.objection(families, size, goal); reason != "" {
		return nil, reason, nil
	}
	kept := arena.Child()
	if s, err = pt.assemble(w, kept, p, families); err == nil {
		reason = pt.objection(families, size, goal) // if padding has done less than it promised
	}
	if err != nil || reason != "" {
		kept.Release()
		return nil, reason, err
	}
	return s, "", nil
}

// objection says why these families are not to be used, or nothing.
func (pt *partition) objection(families []family, size int, goal Goal) string {
	blocks, patterns := 0, 0.0
	for _, f := range families {
		blocks, patterns = blocks+f.scenarios(), patterns+float64(f.scenarios())/float64(f.together())
	}
	if pt.tooLarge(families) {
		return "a block would be too large to number its entries"
	}
	if blocks < 2 {
		return "no small border separates blocks"
	}
	if ratio := pt.predict(families, size, goal.Ranks); ratio > worthwhile && !goal.Any {
		return fmt.Sprintf("%s in %s with a border of %d would not pay (predicted cost %.2g of the unstructured)",
			counted(blocks, "block"), counted(int(math.Round(patterns)), "pattern"), pt.border, ratio)
	}
	return ""
}
