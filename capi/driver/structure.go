package driver

import (
	"errors"
	"fmt"

	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/prepare/structure"
	"cantle/distributed/scatter"
)

// decomposition is the user's problem as it is to be solved: split into blocks, dealt to the ranks, or both.
type decomposition struct {
	worker  *task.Worker
	problem *model.Problem   // this rank's share
	split   *structure.Split // nil if there was none, and on the ranks that are sent their share
	deal    *scatter.Deal    // nil on one rank
}

// decompose returns nil if the problem is to be solved as it stands. It is collective.
func (j *job) decompose() (*decomposition, error) {
	sent := j.Scatter && j.comm.Size() > 1
	splittable := j.splittable(!sent || j.comm.Leads())
	if !splittable && !sent {
		return nil, nil
	}
	defer j.phases.start("structure")()
	d := &decomposition{worker: j.Worker, problem: j.problem}
	var err error
	if splittable {
		if d.split, err = j.split(sent); err != nil {
			return nil, err
		}
	}
	if d.split != nil {
		d.problem, j.result.Blocks = d.split.Problem, d.split.Blocks()
	}
	switch {
	case sent:
		d.deal, err = scatter.Send(j.Arena, j.comm, d.problem)
	case d.split == nil:
		return nil, nil
	case j.comm.Size() > 1:
		d.deal, err = scatter.Keep(j.Arena, j.comm, d.problem)
	}
	if err != nil {
		return nil, err
	}
	if d.deal != nil {
		d.problem = d.deal.Own
	}
	return d, nil
}

// splittable reports whether the ranks that hold the problem have it flat and whole, for a method
// that can use blocks. It is collective.
func (j *job) splittable(holds bool) bool {
	p, method := j.problem, j.Options.Method
	unfit := len(p.Scenarios) > 0 || p.Share != model.Whole || j.Point != nil || (method != "auto" && method != "schur")
	return !reduce.Any(j.comm, holds && unfit)
}

// split finds the blocks on rank 0 if they are to be sent, and otherwise on every rank alike.
func (j *job) split(sent bool) (s *structure.Split, err error) {
	var note string
	err = reduce.Catch(func() (err error) {
		if !sent || j.comm.Leads() {
			s, note, err = j.findBlocks()
		}
		return err
	})
	var found []reduce.Claim
	if !sent {
		found = []reduce.Claim{{Name: "the number of blocks"}, {Name: "the number of first-stage columns"}, {Name: "the number of first-stage rows"}}
	}
	if !sent && s != nil {
		p := s.Problem
		found[0].Value, found[1].Value, found[2].Value = len(p.Scenarios), p.First.Columns(), p.First.Rows()
	}
	err = j.comm.AgreeOn(err, found...)
	if limit := new(*memory.LimitError); j.Options.Method == "auto" && errors.As(err, limit) {
		s, note, err = nil, "not enough memory to split the problem", nil
	}
	if err == nil && note != "" {
		j.Log("structure: " + note)
	}
	return s, err
}

// findBlocks returns the split, if there is one, and a note for the log.
func (j *job) findBlocks() (s *structure.Split, note string, err error) {
	verb := "detected"
	if j.problem.Blocks != nil {
		verb, note = "given", "the block numbers leave every column in the first stage"
		s, err = structure.ByBlocks(j.Worker, j.Arena, j.problem)
	} else {
		s, note, err = structure.Detect(j.Worker, j.Arena, j.problem, structure.Goal{Ranks: j.comm.Size(), Any: j.Options.Method == "schur"})
	}
	if s == nil || err != nil {
		return nil, note, err
	}
	return s, fmt.Sprintf("%s %s", verb, s), nil
}

// restore returns a point or ray of d.problem in the user's order, or nil for nil. Under Run.Scatter
// the ranks but 0 get nil. It is collective.
func (d *decomposition) restore(s *model.Solution) *model.Solution {
	if d.deal != nil {
		s = d.deal.Gather(s)
	}
	if d.split != nil {
		s = d.split.Restore(d.worker, s)
	}
	return s
}

// restrict is the inverse of restore. Under Run.Scatter only rank 0's s counts. It is collective.
func (d *decomposition) restrict(s *model.Solution) *model.Solution {
	if d.split != nil {
		s = d.split.Restrict(d.worker, s)
	}
	if d.deal != nil {
		s = d.deal.Restrict(s)
	}
	return s
}
