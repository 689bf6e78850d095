package session

import (
	"slices"
	"strconv"

	"cantle/core/files/smps"
	"cantle/core/files/solfile"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/sampling"
	"cantle/core/stochastic"
)

// origin says where a problem's scenarios came from. It is zero for those that a caller gave.
type origin struct {
	read     bool
	design   sampling.Design
	stages   int
	paths    [3]string
	source   *smps.Source // nil once the problem has changed, and where the problem holds all that it lists
	streamed bool         // the problem holds no scenario
	integer  bool         // the scenarios that are streamed have integer columns
	doubt    string       // about its scenarios' costs
}

func (p *Problem) design() sampling.Design {
	return sampling.Design{Scenarios: p.Options.Scenarios, Seed: uint64(p.Options.Seed), Scheme: p.Options.Sampling}
}

func (p *Problem) originOf(source *smps.Source) origin {
	o := origin{read: true, design: p.design(), stages: source.Stages(), paths: source.Paths, streamed: p.Options.Stream}
	if o.streamed || o.design.Scenarios > 0 || !source.Listed() {
		o.source = source
	}
	o.integer = o.streamed && source.IntegerRecourse()
	if source.RandomConstant() {
		o.doubt = "the objective's constant is random, and each scenario's cost has its mean"
	}
	return o
}

// requireHeld is require for what needs the scenarios at once.
func (p *Problem) requireHeld() error {
	if p.origin.streamed {
		return outOfOrder("the problem was read with the option stream, and holds no scenarios: it serves evaluate and confidence only")
	}
	return p.require()
}

func (p *Problem) requireTwoStages(what string) error {
	if p.origin.stages > 2 {
		return model.Invalid("%s needs a problem of two stages, and this has %d", what, p.origin.stages)
	}
	return nil
}

// ReadFirstStage fills the n elements that buffer returns with the first stage in a solution file. It is local.
func (p *Problem) ReadFirstStage(path string, buffer func(n int) ([]float64, error)) error {
	if err := p.require(); err != nil {
		return err
	}
	out, err := buffer(p.data.First.Columns())
	if err != nil {
		return err
	}
	return p.run(noLimit, func(w *task.Worker) error {
		x, err := solfile.ReadFirstStage(w, p.storage.arena, path, p.data)
		copy(out, x)
		return markFile(err)
	})
}

// Reduce keeps count of all ranks' scenarios. It is collective.
func (p *Problem) Reduce(refusal error, count int) error {
	if refusal == nil {
		if refusal = p.requireHeld(); refusal == nil {
			refusal = p.requireTwoStages("a reduction")
		}
	}
	return p.collective(refusal, func() error {
		return p.run(noLimit, func(w *task.Worker) error {
			return p.inStep(func() error { return p.reduce(w, count) })
		})
	})
}

func (p *Problem) reduce(w *task.Worker, count int) error {
	world, old := p.world(), *p.data
	team := reduce.Team{Reducer: world, Rank: world.Rank()}
	if err := world.AgreeOn(nil, reduce.Claim{Name: "count", Value: count}); err != nil {
		return err
	} else if err := agreeOnProblem(world, p.data); err != nil {
		return err
	}
	kept, probabilities, err := stochastic.Reduce(w, p.storage.arena, team, p.data, count)
	if err != nil {
		return err
	}
	first, total := team.Place(len(old.Scenarios))
	if count >= total {
		return nil
	}
	p.data.Scenarios, p.data.ScenarioNames = nil, nil
	for k, i := range kept {
		s, name := old.Scenarios[i], strconv.Itoa(first+i)
		if s.Probability = probabilities[k]; old.ScenarioNames != nil {
			name = old.ScenarioNames[i]
		}
		p.data.Scenarios, p.data.ScenarioNames = append(p.data.Scenarios, s), append(p.data.ScenarioNames, name)
	}
	p.data.Scenarios = slices.Clip(p.data.Scenarios)
	p.changed()
	p.forgetNodes()
	p.Figures.Scenarios = len(kept)
	p.Figures.Columns, p.Figures.Rows = p.data.Size()
	return nil
}
