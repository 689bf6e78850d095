package session

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/solfile"
	"cantle/core/task"
	"cantle/distributed/comm"
)

// EveryRank is the root of a gather that reaches all ranks.
const EveryRank = -1

// spread says how a vector lies over the ranks: a head that all hold, and then each rank's own.
type spread struct {
	head   int
	counts []int
}

func newSpread(world *comm.Comm, head, length int) spread {
	return spread{head, world.AllgatherInt(length - head)}
}

// start returns where a rank's own elements are in the whole.
func (s spread) start(rank int) int {
	start := s.head
	for _, count := range s.counts[:rank] {
		start += count
	}
	return start
}

func (s spread) length() int { return s.start(len(s.counts)) }

// gather joins the ranks' vectors in whole, which only those that receive need to have.
func (s spread) gather(world *comm.Comm, mine, whole []float64, root int) {
	rank := world.Rank()
	if root == EveryRank {
		copy(whole, mine[:s.head])
		copy(whole[s.start(rank):], mine[s.head:])
		world.Allgatherv(whole[s.head:], s.counts)
		return
	}
	sent, received := make([]int, world.Size()), make([]int, world.Size())
	sent[root] = s.counts[rank]
	if rank == root {
		whole, received = whole[copy(whole, mine[:s.head]):s.length()], s.counts
	}
	world.Alltoallv(mine[s.head:], sent, whole, received)
}

func (s *Solver) spreadOf(c Component) spread {
	if c == Y {
		return s.rowSpread
	}
	return s.columnSpread
}

// share is Vector for a gather, to which a rank that holds nothing need not contribute.
func (s *Solver) share(ray bool, c Component) ([]float64, error) {
	if err := s.require(); err != nil {
		return nil, err
	}
	if world, spread := s.world(), s.spreadOf(c); !world.Leads() && spread.head+spread.counts[world.Rank()] == 0 {
		return nil, nil
	}
	return s.Vector(model.AllParts, ray, c)
}

// Gather gives root, or EveryRank, a vector of all ranks' solution or ray, in the n elements that
// buffer returns. It is collective.
func (s *Solver) Gather(refusal error, ray bool, c Component, root int, buffer func(n int) ([]float64, error)) error {
	world := s.world()
	var mine, whole []float64
	if refusal == nil && (root < EveryRank || root >= world.Size()) {
		refusal = model.Invalid("root is %d, but there are %d ranks", root, world.Size())
	}
	if refusal == nil {
		mine, refusal = s.share(ray, c)
	}
	if refusal == nil && (root == EveryRank || root == world.Rank()) {
		whole, refusal = buffer(s.spreadOf(c).length())
	}
	return s.collective(refusal, func() error {
		err := agreeOn(world, claim{"root", digest(0).add(uint64(root))}, claim{"result", digestOf(0, []byte(noun(ray, c)))})
		if err == nil {
			s.spreadOf(c).gather(world, mine, whole, root)
		}
		return err
	})
}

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
	n, m := s.columnSpread.length(), s.rowSpread.length()
	wholes, present := make([][]float64, len(vectors)), make([]float64, len(vectors))
	for k, v := range vectors {
		present[k] = float64(len(*v))
	}
	world.Max(present)
	err := world.Try(func() error {
		for k, v := range vectors {
			spread := s.spreadOf(Component(k) % Components)
			if present[k] > 0 && len(*v) != spread.head+spread.counts[world.Rank()] {
				return outOfOrder("the ranks hold the results of different solves")
			}
			if present[k] > 0 && world.Leads() {
				wholes[k] = memory.Make[float64](arena, spread.length())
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
			s.spreadOf(Component(k)%Components).gather(world, *v, wholes[k], 0)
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
func (s *Solver) gatherNames(spread spread, names model.Names, given []string) (all []string) {
	world := s.world()
	var text []byte
	for k := spread.head; k < names.Len(); k++ {
		if len(s.problem.Scenarios) > 0 {
			text = names.Append(text, k)
		} else if given != nil {
			text = append(text, given[k]...)
		}
		text = append(text, 0)
	}
	if world.Leads() {
		all = slices.Grow(all, spread.length())[:spread.head]
		copy(all, given)
	}
	for rank, count := range spread.counts {
		theirs := world.BroadcastBytes(text, rank)
		for k := 0; k < count && world.Leads(); k++ {
			var name []byte
			name, theirs, _ = bytes.Cut(theirs, []byte{0})
			all = append(all, string(name))
		}
	}
	return all
}
