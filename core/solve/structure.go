package solve

import (
	"errors"
	"fmt"
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/prepare/structure"
)

// decomposition is the problem as it is to be solved: as given, split into blocks, dealt to the ranks, or both.
type decomposition struct {
	problem    *model.Problem // this rank's share
	consistent *model.Problem // the same, without crossed bounds
	mutable    []model.Edit   // in its terms
	method     Method         // IPM or Schur: the interior-point method's form for it

	split   *structure.Split // nil if there was none, and on the ranks that are sent their share
	numbers []int32          // the split's block of each column
	deal    Deal             // nil unless the problem was given whole to several ranks
}

func findStructure(e *env, arena *memory.Arena, p *model.Problem, v verdict) (d *decomposition, err error) {
	sent := e.Scatter && e.Ranks.Size() > 1
	if sent && reduce.Any(e.Ranks, e.Nearest != nil) {
		return nil, model.Invalid("a projection needs the problem on every rank, whole or in shares, and not scattered")
	}
	defer e.phases.start("structure")()
	d = &decomposition{problem: p}
	if d.split, err = split(e, arena, p, sent); err != nil {
		return nil, err
	}
	if d.split != nil {
		d.problem, d.numbers = d.split.Problem, d.split.Blocks()
	}
	if sent || d.split != nil && e.Ranks.Size() > 1 {
		if d.deal, err = e.Ranks.Deal(arena, d.problem, sent); err != nil {
			return nil, err
		}
		d.problem = d.deal.Own()
	}
	if err = reduce.Try(e.Ranks, func() error { return d.pad(e, arena) }); err != nil {
		return nil, err
	}
	d.take(d.problem, v)
	d.mutable = d.translate(slices.DeleteFunc(slices.Clone(e.Mutable), inMatrix))
	d.method, err = chooseForm(e, d.problem)
	return d, err
}

// pad lets given scenarios that nearly have one pattern share it, if there is room. A split comes padded.
func (d *decomposition) pad(e *env, arena *memory.Arena) error {
	if d.split != nil || e.Method != Auto && e.Method != Schur {
		return nil
	}
	padded, _, err := structure.Pad(e.Worker, arena, d.problem)
	if err == nil {
		d.problem = padded
	} else if errors.As(err, new(*memory.LimitError)) {
		return nil
	}
	return err
}

// take sets the problem. Bounds that cross within the tolerance meet halfway.
func (d *decomposition) take(p *model.Problem, v verdict) {
	if d.problem, d.consistent = p, p; !v.touching {
		return
	}
	var edits []model.Edit
	for part := range p.Parts {
		eachCrossing(part, func(f model.Field, k int, lower, upper float64) {
			for side := range model.Field(2) {
				edits = append(edits, model.Edit{Part: part.Scenario, Change: model.Change{Field: f + side, Index: int32(k), Value: lower/2 + upper/2}})
			}
		})
	}
	d.consistent = p.Edited(edits)
}

func inMatrix(e model.Edit) bool { return e.Field >= model.QValue }

// chooseForm refuses a method that the problem does not allow.
func chooseForm(e *env, p *model.Problem) (Method, error) {
	structured := reduce.Any(e.Ranks, len(p.Scenarios) > 0)
	switch {
	case p.Share != model.Whole && e.Method != Newton && e.Method != Auto:
		return "", model.Invalid("a problem given as each rank's own columns or rows needs method newton, not %s", e.Method)
	case !needsNewton(e, p) && e.Nearest != nil && reduce.Any(e.Ranks, p.Quadratic()):
		return "", model.Invalid("projections are for LPs, and this problem has a quadratic objective")
	case e.Method == IPM && structured && e.Ranks.Size() > 1:
		return "", model.Invalid("method ipm needs the whole problem on one rank; use method schur")
	case e.Method == Schur || e.Method == Auto && structured:
		return Schur, nil
	}
	return IPM, nil
}

// split finds the blocks of a flat and whole problem, for a method that can use them: on rank 0 if
// they are to be sent, and otherwise on every rank alike.
func split(e *env, arena *memory.Arena, p *model.Problem, sent bool) (s *structure.Split, err error) {
	holds := !sent || e.Ranks.Leads()
	unfit := len(p.Scenarios) > 0 || p.Share != model.Whole || e.Nearest != nil || e.Method != Auto && e.Method != Schur
	if reduce.Any(e.Ranks, holds && unfit) {
		return nil, nil
	}
	var note string
	err = reduce.Catch(func() (err error) {
		if holds {
			s, note, err = findBlocks(e, arena, p)
		}
		return err
	})
	found := []reduce.Claim{{Name: "the number of blocks"}, {Name: "the number of first-stage columns"}, {Name: "the number of first-stage rows"}}
	if !sent && s != nil {
		found[0].Value, found[1].Value, found[2].Value = len(s.Problem.Scenarios), s.Problem.First.Columns(), s.Problem.First.Rows()
	}
	err = e.Ranks.AgreeOn(err, found...)
	if e.Method == Auto && errors.As(err, new(*memory.LimitError)) {
		s, note, err = nil, "not enough memory to split the problem", nil
	}
	if err == nil && note != "" {
		e.Log("structure: " + note)
	}
	return s, err
}

// findBlocks returns the split, if there is one, and a note for the log.
func findBlocks(e *env, arena *memory.Arena, p *model.Problem) (s *structure.Split, note string, err error) {
	verb := "detected"
	if p.Blocks != nil {
		verb, note = "given", "the block numbers leave every column in the first stage"
		s, err = structure.ByBlocks(e.Worker, arena, p)
	} else {
		s, note, err = structure.Detect(e.Worker, arena, p, structure.Goal{Ranks: e.Ranks.Size(), Any: e.Method == Schur})
	}
	if s == nil || err != nil {
		return nil, note, err
	}
	return s, fmt.Sprintf("%s %s", verb, s), nil
}

// restore returns a point or ray of d.problem in the user's order, or nil for nil. Under Scatter
// the ranks but 0 get nil. It is collective.
func (d *decomposition) restore(w *task.Worker, s *model.Solution) *model.Solution {
	if d.deal != nil {
		s = d.deal.Gather(s)
	}
	if d.split != nil {
		s = d.split.Restore(w, s)
	}
	return s
}

// restrict is the inverse of restore. Under Scatter only rank 0's s counts. It is collective.
func (d *decomposition) restrict(w *task.Worker, s *model.Solution) *model.Solution {
	if d.split != nil {
		s = d.split.Restrict(w, s)
	}
	if d.deal != nil {
		s = d.deal.Restrict(s)
	}
	return s
}

// translate is restrict for edits of vectors.
func (d *decomposition) translate(edits []model.Edit) []model.Edit {
	if d.split != nil {
		edits = d.split.Translate(edits)
	}
	if d.deal != nil {
		edits = d.deal.Translate(edits)
	}
	return edits
}
