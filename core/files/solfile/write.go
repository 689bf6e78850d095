// Package solfile writes the result of a solve, with names, as JSON or CSV, and reads its first stage back.
package solfile

import (
	"bufio"

	"cantle/core/files/textfile"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// Result is what a file records. Vectors are in the order of a model.Solution; nil ones are absent.
type Result struct {
	Status    model.Status
	Objective float64
	Solution  model.Solution
	Ray       model.Solution // X for an unbounded problem, Y and Z for an infeasible one

	// Of each scenario. CSV has them only if there are statuses, which are values of model.Status.
	Objectives, Statuses []float64
}

// vector is one of a result's vectors, under the key it has in a file.
type vector struct {
	key      string
	values   []float64
	names    model.Names
	optional bool // JSON leaves it out when absent, instead of writing it empty
}

var formats = map[string]func(*bufio.Writer, *model.Problem, *Result, []vector){".json": writeJSON, ".csv": writeCSV}

// CheckPath returns the error that Write would give for the extension of path, so that a caller
// can refuse before a long solve.
func CheckPath(path string) error {
	if _, extension := textfile.Extension(path); formats[extension] == nil {
		return model.Invalid("%s: the name of a solution file must end in .json or .csv", path)
	}
	return nil
}

// Write writes the result for p, whole or not at all. The extension, .json or .csv, chooses the
// format, and a further .gz compresses it.
func Write(w *task.Worker, path string, p *model.Problem, r *Result) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	columns, rows := p.ColumnNames(), p.RowNames()
	vectors := []vector{
		{"x", r.Solution.X, columns, false}, {"y", r.Solution.Y, rows, false}, {"z", r.Solution.Z, columns, false},
		{"ray_x", r.Ray.X, columns, true}, {"ray_y", r.Ray.Y, rows, true}, {"ray_z", r.Ray.Z, columns, true},
	}
	for _, v := range vectors {
		if len(v.values) > 0 && len(v.values) != v.names.Len() {
			return model.Invalid("%s has %d elements, but the problem needs %d", v.key, len(v.values), v.names.Len())
		}
	}
	_, extension := textfile.Extension(path)
	return textfile.Write(w, path, func(out *bufio.Writer) { formats[extension](out, p, r, vectors) })
}

// put writes text, and reports whether there is any use in going on. The writer keeps any error for textfile.Write.
func put(out *bufio.Writer, text []byte) bool {
	_, err := out.Write(text)
	return err == nil
}
