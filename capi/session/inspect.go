package session

import (
	"cantle/core/machine/task"
	"cantle/core/model"
)

func checkPart(p *model.Problem, part int64) error {
	if part < model.AllParts || part >= int64(len(p.Scenarios)) {
		return model.Invalid("part is %d, but there are %d scenarios", part, len(p.Scenarios))
	}
	return nil
}

// Shape is the size of a part.
type Shape struct {
	Columns, Rows int
	Q, A, T, F    int // entries
	Probability   float64
}

func (s *Shape) add(b *model.Block) {
	s.Columns, s.Rows = s.Columns+b.Columns(), s.Rows+b.Rows()
	s.Q, s.A, s.T = s.Q+b.Q.Entries(), s.A+b.A.Entries(), s.T+b.T.Entries()
	s.F += len(b.Array(model.FValue))
}

func (p *Problem) requirePart(part int64) error {
	if err := p.require(); err != nil {
		return err
	}
	return checkPart(p.data, part)
}

// Shape returns the size of a part. It only reads.
func (p *Problem) Shape(part int64) (Shape, error) {
	s := Shape{Probability: 1}
	if err := p.requirePart(part); err != nil {
		return s, err
	}
	if part >= 0 {
		s.Probability = p.data.Scenarios[part].Probability
		s.add(p.data.Scenarios[part].Base)
		return s, nil
	}
	s.add(p.data.First)
	if part == model.AllParts {
		for _, scenario := range p.data.Scenarios {
			s.add(scenario.Base)
		}
		s.A, s.T, s.F = s.A+s.T+s.F, 0, 0
	}
	return s, nil
}

// Inspect shows the data of a part to look, which must not keep it. It only reads.
func (p *Problem) Inspect(part int64, look func(*model.Block) error) error {
	if err := p.requirePart(part); err != nil {
		return err
	}
	if part == model.FirstStage || len(p.data.Scenarios) == 0 {
		return look(p.data.First)
	}
	p.scratch.Lock()
	defer p.scratch.Unlock()
	if part != model.AllParts {
		return look(p.view.Of(&p.data.Scenarios[part]))
	}
	if p.whole.block == nil {
		p.whole.arena.Release() // after a refusal
		p.whole.arena = p.storage.arena.Child()
		flat, err := p.data.Flatten(task.Serial(), p.whole.arena)
		if err != nil {
			return err
		}
		p.whole.block = flat.First
	}
	return look(p.whole.block)
}

// Name returns the name of a row or column of the whole, as files have it. It only reads.
func (p *Problem) Name(ofRow bool, index int64) (string, error) {
	if err := p.require(); err != nil {
		return "", err
	}
	p.scratch.Lock()
	defer p.scratch.Unlock()
	if p.whole.names == nil {
		p.whole.names = []model.Names{p.data.ColumnNames(), p.data.RowNames()}
	}
	names, noun := p.whole.names[0], "columns"
	if ofRow {
		names, noun = p.whole.names[1], "rows"
	}
	if index < 0 || index >= int64(names.Len()) {
		return "", model.Invalid("index is %d, but there are %d %s", index, names.Len(), noun)
	}
	return names.At(int(index)), nil
}
