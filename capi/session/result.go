package session

import (
	"cantle/core/machine/arrays"
	"cantle/core/model"
	"cantle/core/solve"
	"cantle/distributed/scatter"
)

// Blocks fills the n elements that buffer returns with each column's block. It only reads.
func (s *Solver) Blocks(buffer func(n int) ([]int64, error)) error {
	if err := s.require(); err != nil {
		return err
	}
	scenarios := len(s.problem.Scenarios)
	blocks, err := buffer(s.columns[scenarios])
	if err != nil {
		return err
	}
	clear(blocks)
	arrays.Convert(blocks, s.result.Blocks[:min(len(blocks), len(s.result.Blocks))])
	for i := range scenarios {
		arrays.Fill(blocks[s.columns[i]:s.columns[i+1]], int64(i+1))
	}
	return nil
}

func (s *Solver) require() error {
	if s.result == nil {
		return outOfOrder("the solver has no result: solve a problem first")
	}
	return nil
}

// Component names a vector of a solution or ray.
type Component int

// The components, in the order of the C interface.
const (
	X Component = iota
	Y
	Z
	Components // their number
)

func noun(ray bool, c Component) string {
	if ray {
		return "ray in " + "xyz"[c:c+1]
	}
	return "solution " + "xyz"[c:c+1]
}

// Vector returns a part of the solution or of the ray. It only reads.
func (s *Solver) Vector(part int64, ray bool, c Component) ([]float64, error) {
	if err := s.require(); err != nil {
		return nil, err
	}
	if err := checkPart(&s.problem, part); err != nil {
		return nil, err
	}
	point, applies := s.result.Solution, true
	if ray {
		point = s.result.Ray
		applies = s.studied || (c == X) == (s.result.Status == model.Unbounded)
	}
	if point == nil || !applies || s.studied && c != X && point.Y == nil {
		return nil, outOfOrder("the solve ended as %v, without a %s", s.result.Status, noun(ray, c))
	}
	vector, start := [...][]float64{point.X, point.Y, point.Z}[c], [...][]int{s.columns, s.rows, s.columns}[c]
	switch part {
	case model.AllParts:
		return vector, nil
	case model.FirstStage:
		return vector[:start[0]], nil
	}
	return vector[start[part]:start[part+1]], nil
}

// Iteration returns an entry of the history. It only reads.
func (s *Solver) Iteration(index int64) (solve.Iteration, error) {
	if err := s.require(); err != nil {
		return solve.Iteration{}, err
	}
	if n := len(s.result.History); index < 0 || index >= int64(n) {
		return solve.Iteration{}, model.Invalid("index is %d, but the history has %d entries", index, n)
	}
	return s.result.History[index], nil
}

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
