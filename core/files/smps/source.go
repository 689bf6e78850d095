package smps

import (
	"cantle/core/files/draft"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/sampling"
)

// Source is what the three files say, from which any number of samples can be drawn. It does not change.
type Source struct {
	random  *distribution
	options Options
	Paths   [3]string
}

// Load reads the files of which path names any one. The source needs the arena for as long as it is used.
func Load(w *task.Worker, arena *memory.Arena, path string, opts Options) (*Source, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	paths, err := locate(path, opts.Warn)
	if err != nil {
		return nil, err
	}
	random, err := readFiles(w, arena, paths, opts)
	return &Source{random, opts, paths}, err
}

// Problem returns what the options of Load ask for, and gives their Warn the warnings. With streamed, it
// has no scenarios. It is called once, before Open.
func (s *Source) Problem(w *task.Worker, arena *memory.Arena, streamed bool) (p *model.Problem, err error) {
	scenarios, err := s.random.tree(w, arena, s.options)
	if err != nil {
		return nil, err
	}
	if streamed {
		var stream *model.Stream
		if stream, err = open(w, arena, s.random, scenarios, s.options); err == nil {
			p = stream.Problem
		}
	} else {
		p, err = build(w, arena, s.random, scenarios, s.options)
	}
	if err != nil {
		return nil, err
	}
	s.random.warnings.Report(s.options.Warn)
	return p, nil
}

// Open returns a rank's share of a sample, as Read would make it. Calls may overlap.
func (s *Source) Open(w *task.Worker, arena *memory.Arena, design sampling.Design, rank, ranks int) (*model.Stream, error) {
	opts, own := s.options, *s.random
	opts.Scenarios, opts.Seed, opts.Sampling, opts.Rank, opts.Ranks = design.Scenarios, design.Seed, design.Scheme, rank, ranks
	own.warnings = draft.Warnings{Path: own.warnings.Path}
	scenarios, err := own.tree(w, arena, opts)
	if err != nil {
		return nil, err
	}
	return open(w, arena, &own, scenarios, opts)
}

// Stages returns the number of periods.
func (s *Source) Stages() int { return len(s.random.stages) }

// Listed reports whether the scenarios are given one by one, so that the source is as large as all of them.
func (s *Source) Listed() bool { return len(s.random.listed) > 0 }

// RandomConstant reports whether the objective's constant is random. A problem has only its mean.
func (s *Source) RandomConstant() bool {
	_, random := s.random.slotNumbers[place{kind: constantKind}]
	return random
}

// open is build without the scenarios.
func open(w *task.Worker, arena *memory.Arena, d *distribution, t tree, opts Options) (_ *model.Stream, err error) {
	defer memory.Recover(&err)
	b, err := newBuilder(w, arena, d, t, opts)
	if err != nil {
		return nil, err
	} else if err := b.finish(); err != nil {
		return nil, err
	}
	head, first, end := *b.problem, 0, 0
	stream := &model.Stream{Problem: &head}
	if b.cut < len(b.stages) {
		first, end = opts.share(t.nodes(b.cut))
		stream.Count, stream.Width = end-first, int(2*b.predictScenarios(1, false)/bytesPerChange) // an equation changes twice
	}
	stream.Draw = func(arena *memory.Arena, lo, hi int) (_ *model.Problem, err error) {
		defer memory.Recover(&err)
		p := head
		if b.problem, b.store = &p, (model.ChangeStore{Arena: arena}); lo < hi {
			err = b.buildScenarios(first+lo, first+hi, false)
		}
		if err == nil && b.overflowed {
			err = b.errorf(0, overflowMessage)
		}
		return &p, err
	}
	return stream, nil
}

// IntegerRecourse reports whether a period after the first has an integer column.
func (s *Source) IntegerRecourse() bool {
	for j, integer := range s.random.Integer {
		if integer && s.random.columnStage[j] > 0 {
			return true
		}
	}
	return false
}
