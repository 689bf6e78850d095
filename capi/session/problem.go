package session

import (
	"sync"
	"sync/atomic"

	"cantle/capi/named"
	"cantle/core/machine/memory"
	"cantle/core/model"
	"cantle/core/model/tree"
)

// storage is the arena of a problem. The results that refer to the problem keep it alive.
type storage struct {
	arena *memory.Arena
	users atomic.Int64
}

func (s *storage) retain() *storage {
	s.users.Add(1)
	return s
}

func (s *storage) release() {
	if s != nil && s.users.Add(-1) == 0 {
		s.arena.Release()
	}
}

// Problem stands behind a cantle_problem. A method that fails leaves it as it was.
type Problem struct {
	Session
	data    *model.Problem // nil while empty
	storage *storage
	builder *model.Builder
	dealt   deal
	origin  origin
	nodes   *tree.Layout // nil unless it was defined as a tree

	// Readers may overlap, so they share the scratch space below under a lock.
	scratch sync.Mutex
	view    model.View
	whole   whole
}

// deal says whose share of the scenarios of a file or a tree is held. It is zero for any other problem.
type deal struct{ rank, ranks int }

// whole describes the deterministic equivalent. Each field is made on demand.
type whole struct {
	arena *memory.Arena
	block *model.Block
	names []model.Names // of columns, of rows
}

// Close implements Object.
func (p *Problem) Close() {
	p.closePool()
	p.forgetWhole()
	p.storage.release()
}

// Define replaces the contents by a first stage.
func (p *Problem) Define(first *model.BlockInput, maximize bool, offset float64) error {
	return p.replace(func(arena *memory.Arena) (*model.Problem, error) {
		return model.NewProblem(arena, first, maximize, offset)
	})
}

// replace takes the problem that build makes in a new arena, unless it fails.
func (p *Problem) replace(build func(*memory.Arena) (*model.Problem, error)) error {
	fresh := (&storage{arena: p.newArena()}).retain()
	defer fresh.release()
	data, err := build(fresh.arena)
	if err != nil {
		return err
	}
	p.forgetWhole()
	p.storage.release()
	p.data, p.storage, p.builder, p.view = data, fresh.retain(), model.NewBuilder(fresh.arena, data), model.View{}
	p.dealt, p.origin, p.nodes = deal{}, origin{}, nil

	f := named.NoFigures()
	f.Name, f.Maximize, f.Offset, f.Scenarios = data.Name, data.Maximize, data.Offset, len(data.Scenarios)
	f.Columns, f.Rows = data.Size()
	p.Figures = f
	return nil
}

// Add appends the scenarios that add gives to the builder.
func (p *Problem) Add(add func(*model.Builder) error) error {
	if err := p.requireHeld(); err != nil {
		return err
	}
	if p.data.Blocks != nil || p.data.Share != model.Whole {
		return model.Invalid("a problem with block numbers, or a share of columns or rows, cannot have scenarios")
	}
	if err := add(p.builder); err != nil {
		return err
	}
	p.changed()
	p.forgetNodes()
	for _, added := range p.data.Scenarios[p.Figures.Scenarios:] {
		p.Figures.Scenarios++
		p.Figures.Columns += added.Base.Columns()
		p.Figures.Rows += added.Base.Rows()
	}
	return nil
}

// changed forgets what was true of the problem's data.
func (p *Problem) changed() {
	p.forgetWhole()
	p.origin.source = nil
}

func (p *Problem) require() error {
	if p.data == nil {
		return outOfOrder("the problem is empty: read or define it first")
	}
	return nil
}

// requireSense is require for a problem that is about to be solved or written. The option sense
// acts while a file is read; set at any other time, it would silently leave the opposite problem.
func (p *Problem) requireSense() error {
	if err := p.require(); err != nil {
		return err
	}
	if sense := p.Options.Sense; sense != "file" && (sense == "max") != p.data.Maximize {
		return model.Invalid("the option sense is %s, and the problem's is the opposite: "+
			"the option acts only while a file is read, and a problem made from arrays takes its sense with them", sense)
	}
	return nil
}

func (p *Problem) forgetWhole() {
	p.whole.arena.Release()
	p.whole = whole{}
}
