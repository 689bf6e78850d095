package session

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"cantle/core/files/solfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/stochastic"
	"cantle/distributed/scatter"
)

// Write writes the result as JSON or CSV. It is collective, and only rank 0's path counts.
func (s *Solver) Write(refusal error, path string) error {
	if !s.world().Leads() {
		refusal = nil
	} else if refusal == nil {
		refusal = solfile.CheckPath(path)
	}
	return s.collective(cmp.Or(s.require(), refusal), func() error {
		arena := s.newArena()
		defer arena.Release()
		p, r := &s.problem, &solfile.Result{Status: s.result.Status, Objective: s.Figures.Objective}
		if len(s.series[stochastic.Probabilities]) > 0 || !s.distributed() { // those of a batch are this rank's only
			r.Objectives, r.Statuses = s.series[stochastic.Objectives], s.series[stochastic.Statuses]
		}
		vectors := [...]*[]float64{&r.Solution.X, &r.Solution.Y, &r.Solution.Z, &r.Ray.X, &r.Ray.Y, &r.Ray.Z}
		for k, v := range vectors {
			*v, _ = s.Vector(model.AllParts, k >= int(Components), Component(k)%Components) // absent ones stay nil
		}
		if s.distributed() && !s.scattered {
			var err error
			if p, err = s.gatherFile(arena, vectors[:]); err != nil {
				return err
			}
		}
		return s.agree(func() error {
			if !s.world().Leads() {
				return nil
			}
			return s.run(noLimit, func(w *task.Worker) error { return markFile(solfile.Write(w, path, p, r)) })
		})
	})
}

// bytesPerName covers a name of usual length, in transit and in its list.
const bytesPerName = 64

// gatherFile replaces rank 0's vectors by those of all ranks, and returns it a problem that has
// their sizes and names.
func (s *Solver) gatherFile(arena *memory.Arena, vectors []*[]float64) (*model.Problem, error) {
	world, block := s.world(), new(model.Block)
	n, m := s.columnSpread.Length(), s.rowSpread.Length()
	wholes, present := make([][]float64, len(vectors)), make([]float64, len(vectors))
	for k, v := range vectors {
		present[k] = float64(len(*v))
	}
	world.Max(present)
	err := world.Try(func() error {
		for k, v := range vectors {
			spread := s.spreadOf(Component(k) % Components)
			if present[k] > 0 && len(*v) != spread.Own() {
				return outOfOrder("the ranks hold the results of different solves")
			}
			if present[k] > 0 && world.Leads() {
				wholes[k] = memory.Make[float64](arena, spread.Length())
			}
		}
		if world.Leads() {
			block.Cost, block.RowLower = memory.Make[float64](arena, n), memory.Make[float64](arena, m)
			return arena.Check(int64(n+m) * bytesPerName)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for k, v := range vectors {
		if present[k] > 0 {
			s.spreadOf(Component(k)%Components).Gather(*v, wholes[k], 0)
			*v = wholes[k]
		}
	}
	p := s.numberedProblem()
	block.ColumnNames = s.gatherNames(s.columnSpread, p.ColumnNames(), p.First.ColumnNames)
	block.RowNames = s.gatherNames(s.rowSpread, p.RowNames(), p.First.RowNames)
	return &model.Problem{Name: p.Name, ObjectiveName: p.ObjectiveName, First: block}, nil
}

// numberedProblem returns the problem with unnamed scenarios named by their numbers among all ranks'.
func (s *Solver) numberedProblem() *model.Problem {
	p := s.problem
	if p.ScenarioNames == nil {
		for i := range p.Scenarios {
			p.ScenarioNames = append(p.ScenarioNames, strconv.Itoa(s.Figures.FirstScenario+i))
		}
	}
	return &p
}

// gatherNames returns all names on rank 0. Outside scenarios it takes only those that were given,
// so that the others are numbered in the whole.
func (s *Solver) gatherNames(spread scatter.Spread, names model.Names, given []string) (all []string) {
	world := s.world()
	var text []byte
	for k := spread.Start(0); k < names.Len(); k++ {
		if len(s.problem.Scenarios) > 0 {
			text = names.Append(text, k)
		} else if given != nil {
			text = append(text, given[k]...)
		}
		text = append(text, 0)
	}
	if world.Leads() {
		all = slices.Grow(all, spread.Length())[:spread.Start(0)]
		copy(all, given)
	}
	for rank := range world.Size() {
		theirs := world.BroadcastBytes(text, rank)
		for k := spread.Start(rank); k < spread.Start(rank+1) && world.Leads(); k++ {
			var name []byte
			name, theirs, _ = bytes.Cut(theirs, []byte{0})
			all = append(all, string(name))
		}
	}
	return all
}
