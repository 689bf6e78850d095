package session

import (
	"cantle/capi/named"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/tree"
)

// DefineTree replaces the contents by this rank's share of a tree that every rank states whole. It is collective.
func (p *Problem) DefineTree(refusal error, in tree.Input) error {
	return p.collective(refusal, func() error {
		world := p.world()
		if err := p.agreeOnOptions(named.ForProblem); err != nil {
			return err
		}
		err := world.AgreeOn(nil, reduce.Claim{Name: "the number of nodes", Value: len(in.Parent)},
			claim("the nodes' parents and probabilities", digestOf(0, in.Parent).values(in.Probability...)))
		if err != nil {
			return err
		}
		var layout *tree.Layout
		err = p.replace(func(arena *memory.Arena) (data *model.Problem, err error) {
			err = p.run(noLimit, func(w *task.Worker) error {
				return p.agree(func() (err error) {
					data, layout, err = tree.Build(w, arena, in, tree.Options{CutStage: p.Options.CutStage, Rank: world.Rank(), Ranks: world.Size()})
					return err
				})
			})
			return data, err
		})
		if err == nil {
			p.dealt, p.origin.stages = deal{world.Rank(), world.Size()}, layout.Stages
			p.nodes, p.Figures.TreeNodes = layout, len(layout.Own)
		}
		return err
	})
}

// forgetNodes is for a problem that gains or loses scenarios.
func (p *Problem) forgetNodes() { p.nodes, p.Figures.TreeNodes = nil, 0 }

// Nodes returns where each node lies in this rank's whole, or in that of all ranks. It only reads.
func (p *Problem) Nodes(gathered bool) ([]tree.Span, error) {
	switch {
	case p.nodes == nil:
		return nil, outOfOrder("the problem has no nodes: it was not defined as a tree, or has since gained or lost scenarios")
	case gathered:
		return p.nodes.Gathered, nil
	}
	return p.nodes.Own, nil
}
