package session

import (
	"errors"
	"io/fs"
	"time"

	"cantle/core/memory"
	"cantle/core/model"
	"cantle/core/mps"
	"cantle/core/smps"
	"cantle/core/solfile"
	"cantle/core/task"
	"cantle/core/textfile"
)

// Read replaces the contents by the problem in an MPS, QPS or SMPS file.
func (p *Problem) Read(path string) error {
	start, o := time.Now(), &p.Options
	options := smps.Options{Scenarios: o.Scenarios, Seed: uint64(o.Seed), MaxScenarios: o.MaxScenarios}
	options.RelaxIntegers = o.RelaxIntegers
	options.Sense = map[string]mps.Sense{"file": mps.FileSense, "min": mps.Minimize, "max": mps.Maximize}[o.Sense]
	options.Warn = func(text string) { p.log("warning: " + text) }

	err := p.replace(func(arena *memory.Arena) (data *model.Problem, err error) {
		err = p.run(noLimit, func(w *task.Worker) (err error) {
			if smps.Is(path) {
				data, err = smps.Read(w, arena, path, options)
			} else if data, err = mps.Read(w, arena, path, options.Options); err == nil && o.Scenarios > 0 {
				options.Warn(path + " is not an SMPS problem, so there are no scenarios to sample")
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		if err := data.Validate(); err != nil {
			return nil, textfile.Errorf(path, 0, "%v", err)
		}
		return data, nil
	})
	if err == nil {
		p.Figures.ReadSeconds = time.Since(start).Seconds()
	}
	return markFile(err)
}

// Write writes the problem, or its deterministic equivalent, as MPS.
func (p *Problem) Write(path string) error {
	if err := p.require(); err != nil {
		return err
	}
	return markFile(mps.Write(path, p.data))
}

// Write writes the result as JSON or CSV.
func (s *Solver) Write(path string) error {
	if err := s.require(); err != nil {
		return err
	}
	r := solfile.Result{Status: s.result.Status, Objective: s.Figures.Objective}
	if s.result.Solution != nil {
		r.Solution = *s.result.Solution
	}
	if ray := s.result.Ray; ray != nil && r.Status == model.Unbounded {
		r.Ray.X = ray.X
	} else if ray != nil {
		r.Ray.Y, r.Ray.Z = ray.Y, ray.Z
	}
	return markFile(solfile.Write(path, &s.problem, &r))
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
