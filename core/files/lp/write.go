package lp

import (
	"bufio"
	"math"
	"strings"

	"cantle/core/files/naming"
	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

const (
	// lineWidth is where a line is broken before the next term. Some readers take 255 characters at most.
	lineWidth = 100
	// writtenInfinity is infinite to every reader, also as a right-hand side.
	writtenInfinity = 1e30
	// The bytes that Aᵀ takes for an entry, and for a row while it is formed.
	bytesPerEntry, bytesPerRow = 12, 16
)

// Write writes p in LP format, whole or not at all, and compressed if path ends in .gz. A problem
// with scenarios is written as its deterministic equivalent. Read returns the same numbers and names.
func Write(worker *task.Worker, arena *memory.Arena, path string, p *model.Problem) (err error) {
	arena = arena.Child()
	defer arena.Release()
	w := &writer{}
	if w.problem, err = p.Flatten(worker, arena); err != nil {
		return err
	}
	w.Block = w.problem.First
	if w.names, err = nameRules.Choose(worker, arena, p); err != nil {
		return err
	}
	if err := arena.Check(int64(w.A.Entries())*bytesPerEntry + int64(w.Rows())*bytesPerRow); err != nil {
		return err
	}
	if w.byRow, err = w.A.TransposeUnless(worker.Err); err != nil {
		return err
	}
	return textfile.Write(worker, path, w.write)
}

type writer struct {
	*model.Block
	problem *model.Problem
	names   naming.Names
	byRow   *sparse.Matrix
	out     *bufio.Writer
	line    []byte // not yet written
	failed  bool   // a write has failed, so the rest need not be formatted
}

func (w *writer) write(out *bufio.Writer) {
	w.out = out
	if w.names.Encoded {
		w.text(encodedNote).endLine()
	}
	if words := strings.FieldsFunc(w.problem.Name, naming.Invisible); len(words) > 0 {
		w.text(nameNote, " ", strings.Join(words, " ")).endLine()
	}
	w.writeObjective()
	w.text("Subject To").endLine()
	for i := 0; i < w.Rows() && !w.failed; i++ {
		w.writeRow(i)
	}
	w.text("Bounds").endLine()
	for j := 0; j < w.Columns() && !w.failed; j++ {
		w.writeBounds(w.names.Columns[j], w.Lower[j], w.Upper[j])
	}
	if w.problem.Offset != 0 {
		w.writeBounds(constantName, 1, 1)
	}
	if w.Integer != nil {
		w.text("Generals").endLine()
	}
	for j, integer := range w.Integer {
		if integer && !w.failed {
			w.text(" ", w.names.Columns[j]).endLine()
		}
	}
	w.text("End").endLine()
}

// writeObjective lists every column, since readers number them as they appear.
func (w *writer) writeObjective() {
	if w.problem.Maximize {
		w.text("Maximize").endLine()
	} else {
		w.text("Minimize").endLine()
	}
	w.text(" ", w.names.Objective, ":")
	for j, cost := range w.Cost {
		w.term(cost, w.names.Columns[j])
	}
	if w.problem.Offset != 0 {
		w.term(w.problem.Offset, constantName)
	}
	if w.Q.Entries() > 0 {
		w.text(" + [")
		for j := 0; j < w.Columns() && !w.failed; j++ {
			w.writeProducts(j)
		}
		w.text(" ] / 2")
	}
	w.endLine()
}

// writeProducts writes column j of Q. An entry below the diagonal stands for its mirror image too.
func (w *writer) writeProducts(j int) {
	name := w.names.Columns[j]
	rows, values := w.Q.Column(j)
	for k, i := range rows {
		switch value, other := values[k], w.names.Columns[i]; {
		case int(i) == j:
			w.term(value, name, " ^ 2")
		case math.IsInf(2*value, 0):
			w.term(value, name, " * ", other)
			w.term(value, other, " * ", name)
		default:
			w.term(2*value, name, " * ", other)
		}
	}
}

// writeRow writes a ranged row as two.
func (w *writer) writeRow(i int) {
	switch lower, upper := w.RowLower[i], w.RowUpper[i]; {
	case lower == upper:
		w.writeSide(i, "", " = ", lower)
	case math.IsInf(upper, 1):
		w.writeSide(i, "", " >= ", max(lower, -writtenInfinity))
	case math.IsInf(lower, -1):
		w.writeSide(i, "", " <= ", upper)
	default:
		w.writeSide(i, "", " >= ", lower)
		w.writeSide(i, upperSuffix, " <= ", upper)
	}
}

func (w *writer) writeSide(i int, suffix, relation string, bound float64) {
	w.text(" ", w.names.Rows[i], suffix, ":")
	columns, values := w.byRow.Column(i)
	for k, j := range columns {
		w.term(values[k], w.names.Columns[j])
	}
	w.text(relation).number(bound).endLine()
}

func (w *writer) writeBounds(name string, lower, upper float64) {
	switch noLower, noUpper := math.IsInf(lower, -1), math.IsInf(upper, 1); {
	case lower == upper:
		w.text(" ", name, " = ").number(lower).endLine()
	case noLower && noUpper:
		w.text(" ", name, " free").endLine()
	case noLower:
		w.text(" -inf <= ", name, " <= ").number(upper).endLine()
	case !noUpper:
		w.text(" ").number(lower).text(" <= ", name, " <= ").number(upper).endLine()
	case lower != 0:
		w.text(" ", name, " >= ").number(lower).endLine()
	}
}

// term adds a coefficient and its columns to the line, or to a new one.
func (w *writer) term(coefficient float64, columns ...string) {
	if w.failed {
		return
	}
	if len(w.line)+len(columns[0]) > lineWidth {
		w.endLine()
		w.text(" ")
	}
	if w.signed(coefficient); math.Abs(coefficient) != 1 {
		w.number(math.Abs(coefficient)).text(" ")
	}
	w.text(columns...)
}

func (w *writer) signed(value float64) *writer {
	if value < 0 {
		return w.text(" - ")
	}
	return w.text(" + ")
}

func (w *writer) text(pieces ...string) *writer {
	for _, piece := range pieces {
		w.line = append(w.line, piece...)
	}
	return w
}

func (w *writer) number(value float64) *writer {
	w.line = textfile.AppendNumber(w.line, value)
	return w
}

// endLine writes the line. The writer keeps any error for textfile.Write.
func (w *writer) endLine() {
	w.line = append(w.line, '\n')
	_, err := w.out.Write(w.line)
	w.line, w.failed = w.line[:0], err != nil
}
