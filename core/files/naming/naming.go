// Package naming chooses the names under which a problem is written: distinct ones that the
// format can hold. What it cannot hold is percent-encoded, which a reader can undo.
package naming

import (
	"slices"

	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// pollNames is how many names are handled between two looks at Worker.Err.
const pollNames = 4096

// Names are those of a deterministic equivalent in a file.
type Names struct {
	Columns, Rows []string
	Objective     string
	Encoded       bool // the file must carry EncodedNote
}

// Choose returns the names of p. All are encoded if any needs it.
func (r Rules) Choose(w *task.Worker, arena *memory.Arena, p *model.Problem) (n Names, err error) {
	if n.Columns, err = p.ColumnNames().Distinct(w, arena); err != nil {
		return n, err
	}
	if n.Rows, err = p.RowNames().Distinct(w, arena); err != nil {
		return n, err
	}
	if n.Objective = p.ObjectiveName; n.Objective == "" {
		n.Objective = "objective"
	}
	for slices.Contains(n.Rows, n.Objective) {
		n.Objective += "_"
	}
	var bytes int64
	err = n.each(w, func(name *string) {
		n.Encoded = n.Encoded || r.forbid(*name)
		bytes += int64(len(*name) * len("%XX"))
	})
	if err != nil || !n.Encoded {
		return n, err
	}
	if err := arena.Check(bytes); err != nil {
		return n, err
	}
	err = n.each(w, func(name *string) { *name = r.encode(*name) })
	return n, err
}

func (n *Names) each(w *task.Worker, visit func(name *string)) error {
	visit(&n.Objective)
	for _, names := range [][]string{n.Columns, n.Rows} {
		for k := range names {
			if k%pollNames == 0 && w.Err() != nil {
				return w.Err()
			}
			visit(&names[k])
		}
	}
	return nil
}
