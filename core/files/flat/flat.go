// Package flat reads and writes a problem in one file, and chooses between MPS and LP format.
package flat

import (
	"bytes"

	"cantle/core/files/draft"
	"cantle/core/files/lp"
	"cantle/core/files/mps"
	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Read returns the problem in a file. The first line that is not blank tells the format, so that
// a pipe serves too; failing that, the name does.
func Read(w *task.Worker, arena *memory.Arena, path string, opts draft.Options) (*model.Problem, error) {
	c := &chooser{Parser: mps.NewParser(path), path: path}
	if namesLP(path) {
		c.Parser = lp.NewParser(path)
	}
	return draft.Read(w, arena, path, c, opts)
}

// Write writes p, or its deterministic equivalent, in LP format if path asks for it, and otherwise as MPS.
func Write(w *task.Worker, arena *memory.Arena, path string, p *model.Problem) error {
	if namesLP(path) {
		return lp.Write(w, arena, path, p)
	}
	return mps.Write(w, arena, path, p)
}

func namesLP(path string) bool {
	_, extension := textfile.Extension(path)
	return extension == ".lp"
}

// chooser is the parser that a file's name suggests, until its text shows another.
type chooser struct {
	draft.Parser
	path   string
	chosen bool
}

// Line implements textfile.Parser.
func (c *chooser) Line(text []byte, number int) error {
	if !c.chosen && len(bytes.TrimSpace(text)) > 0 {
		if c.chosen = true; lp.Opens(text) {
			c.Parser = lp.NewParser(c.path)
		} else if mps.Opens(text) {
			c.Parser = mps.NewParser(c.path)
		}
	}
	return c.Parser.Line(text, number)
}

// Flows implements textfile.Flowing.
func (c *chooser) Flows() bool { return textfile.Flows(c.Parser) }
