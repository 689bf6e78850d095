package session

import (
	"cantle/core/model"
	"cantle/distributed/scatter"
)

func (s *Solver) spreadOf(c Component) scatter.Spread {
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
	if !s.world().Leads() && s.spreadOf(c).Own() == 0 {
		return nil, nil
	}
	return s.Vector(model.AllParts, ray, c)
}

// Gather gives root, or scatter.EveryRank, a vector of all ranks' solution or ray, in the n elements that
// buffer returns. It is collective.
func (s *Solver) Gather(refusal error, ray bool, c Component, root int, buffer func(n int) ([]float64, error)) error {
	world := s.world()
	var mine, whole []float64
	if refusal == nil && (root < scatter.EveryRank || root >= world.Size()) {
		refusal = model.Invalid("root is %d, but there are %d ranks", root, world.Size())
	}
	if refusal == nil {
		mine, refusal = s.share(ray, c)
	}
	if refusal == nil && (root == scatter.EveryRank || root == world.Rank()) {
		whole, refusal = buffer(s.spreadOf(c).Length())
	}
	return s.collective(refusal, func() error {
		err := world.AgreeOn(nil, claim("root", digest(0).add(uint64(root))), claim("result", digestOf(0, []byte(noun(ray, c)))))
		if err == nil {
			s.spreadOf(c).Gather(mine, whole, root)
		}
		return err
	})
}
