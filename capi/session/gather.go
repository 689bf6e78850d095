package session

import (
	"cantle/core/model"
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
