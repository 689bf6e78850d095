package session

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"time"

	"cantle/capi/named"
	"cantle/core/files/draft"
	"cantle/core/files/flat"
	"cantle/core/files/smps"
	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Read replaces the contents by this rank's share of the problem in an MPS, QPS, LP or SMPS file. It is collective.
func (p *Problem) Read(refusal error, path string) error {
	return p.collective(refusal, func() error {
		start, world := time.Now(), p.world()
		if err := p.agreeOnOptions(named.ForProblem); err != nil {
			return err
		}
		var warnings []string
		warn := func(text string) {
			p.log("warning: " + text)
			warnings = append(warnings, strings.ToValidUTF8(strings.ReplaceAll(text, "\n", " "), "?")) // a path may hold any byte
		}
		var source *smps.Source
		err := p.replace(func(arena *memory.Arena) (data *model.Problem, err error) {
			err = p.run(noLimit, func(w *task.Worker) error {
				return p.agree(func() (err error) {
					data, source, err = p.load(w, arena, path, warn)
					return markFile(err)
				})
			})
			return data, err
		})
		if err != nil {
			return err
		}
		if source != nil {
			p.dealt, p.origin = deal{world.Rank(), world.Size()}, p.originOf(source)
		}
		p.Figures.ReadSeconds, p.Figures.Warnings = time.Since(start).Seconds(), strings.Join(warnings, "\n")
		return nil
	})
}

func (p *Problem) load(w *task.Worker, arena *memory.Arena, path string, warn func(string)) (data *model.Problem, source *smps.Source, err error) {
	o, world := &p.Options, p.world()
	options := smps.Options{Scenarios: o.Scenarios, Seed: uint64(o.Seed), Sampling: o.Sampling, MaxScenarios: o.MaxScenarios,
		CutStage: o.CutStage, Rank: world.Rank(), Ranks: world.Size()}
	options.RelaxIntegers = o.RelaxIntegers
	options.Sense = map[string]draft.Sense{"file": draft.FileSense, "min": draft.Minimize, "max": draft.Maximize}[o.Sense]
	options.Warn = warn
	if smps.Is(path) {
		if source, err = smps.Load(w, arena, path, options); err == nil {
			data, err = source.Problem(w, arena, o.Stream)
		}
	} else if data, err = flat.Read(w, arena, path, options.Options); err == nil && o.Scenarios > 0 {
		options.Warn(path + " is not an SMPS problem, so there are no scenarios to sample")
	}
	if err != nil {
		return nil, nil, err
	}
	if err := data.Validate(); err != nil {
		return nil, nil, textfile.Errorf(path, 0, "%v", err)
	}
	return data, source, nil
}

// otherFormats are the extensions by which a caller asks for a format that holds no problem.
var otherFormats = []string{".json", ".csv"}

// Write writes the problem, or its deterministic equivalent, as MPS or in LP format, or its scenarios as SMPS.
func (p *Problem) Write(path string) error {
	if err := cmp.Or(p.requireSense(), p.requireHeld()); err != nil {
		return err
	}
	if _, extension := textfile.Extension(path); slices.Contains(otherFormats, extension) {
		return model.Invalid("%s: a problem is written as MPS or LP only, so its name cannot end in %s", path, extension)
	}
	if p.dealt.ranks > 1 || (p.distributed() && (len(p.data.Scenarios) > 0 || p.data.Share != model.Whole)) {
		return model.Invalid("this rank holds only its share of the problem: to write it, read or build it without a communicator")
	}
	if len(p.data.Scenarios) > 0 && smps.IsCore(path) {
		return p.run(noLimit, func(w *task.Worker) error {
			return markFile(smps.Write(w, p.storage.arena, path, p.data, p.origin.paths))
		})
	} else if len(p.data.Scenarios) > 0 && smps.Is(path) {
		return model.Invalid("%s is the name of an SMPS file, which a deterministic equivalent is not: choose another name, or one that ends in .cor to write SMPS", path)
	}
	return p.run(noLimit, func(w *task.Worker) error { return markFile(flat.Write(w, p.storage.arena, path, p.data)) })
}

// markFile marks the errors that blame a file or the file system.
func markFile(err error) error {
	_, content := errors.AsType[*textfile.FormatError](err)
	_, system := errors.AsType[*fs.PathError](err)
	if content || system {
		return Mark(ErrFile, err)
	}
	return err
}
