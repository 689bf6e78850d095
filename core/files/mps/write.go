package mps

import (
	"bufio"
	"math"
	"slices"
	"strings"
	"unsafe"

	"cantle/core/files/naming"
	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// WrittenInfinity is infinite to every reader.
const WrittenInfinity = 1e30

// Write writes p in free MPS format, whole or not at all, and compressed if path ends in .gz.
// A problem with scenarios is written as its deterministic equivalent. Read returns the same
// numbers and names.
func Write(worker *task.Worker, arena *memory.Arena, path string, p *model.Problem) (err error) {
	arena = arena.Child()
	defer arena.Release()
	w := &writer{worker: worker, arena: arena}
	if w.problem, err = p.Flatten(worker, arena); err != nil {
		return err
	}
	w.Block = w.problem.First
	if err := w.chooseNames(p); err != nil {
		return err
	}
	if err := w.chooseRows(); err != nil {
		return err
	}
	return textfile.Write(worker, path, w.write)
}

type writer struct {
	*model.Block
	worker  *task.Worker
	arena   *memory.Arena
	problem *model.Problem
	out     *bufio.Writer
	failed  bool   // a write has failed, so the rest need not be formatted
	header  string // of a section that has had no line yet

	names naming.Names
	set   string
	forms []Row
}

// Names returns those under which Write writes a problem without scenarios, and that of its right-hand side.
func Names(worker *task.Worker, arena *memory.Arena, p *model.Problem) (names naming.Names, rhs string, err error) {
	w := &writer{Block: p.First, worker: worker, arena: arena}
	if err = w.chooseNames(p); err == nil {
		err = w.chooseRows()
	}
	if p.Offset == 0 && !slices.ContainsFunc(w.forms, func(form Row) bool { return form.RHS != 0 }) {
		return w.names, "RHS", err // the file names none
	}
	return w.names, w.set, err
}

func (w *writer) chooseNames(p *model.Problem) (err error) {
	if w.names, err = nameRules.Choose(w.worker, w.arena, p); err != nil {
		return err
	}
	// Some readers take a set with a row's or a column's name for a missing one.
	for w.set = "SET"; w.set == w.names.Objective || slices.Contains(w.names.Rows, w.set) || slices.Contains(w.names.Columns, w.set); {
		w.set += "_"
	}
	return nil
}

func (w *writer) chooseRows() error {
	if err := w.arena.Check(int64(w.Rows()) * int64(unsafe.Sizeof(Row{}))); err != nil {
		return err
	}
	w.forms = make([]Row, w.Rows())
	for i, lower := range w.RowLower {
		upper := w.RowUpper[i]
		switch {
		case lower == upper:
			w.forms[i] = Row{Type: 'E', RHS: lower}
		case math.IsInf(lower, -1): // a free row too, since readers drop N rows
			w.forms[i] = Row{Type: 'L', RHS: min(upper, WrittenInfinity)}
		case math.IsInf(upper, 1):
			w.forms[i] = Row{Type: 'G', RHS: lower}
		case lower < upper && upper-lower < model.Infinity:
			w.forms[i] = rangedRow(lower, upper)
		default:
			return model.Invalid("row %s has the bounds [%v, %v], which MPS cannot express", textfile.Quote(w.names.Rows[i]), lower, upper)
		}
	}
	return nil
}

// rangedRow looks for a range that gives both bounds exactly. Failing that, the lower is exact.
func rangedRow(lower, upper float64) Row {
	width := upper - lower
	for _, candidate := range []float64{width, math.Nextafter(width, 0), math.Nextafter(width, math.Inf(1))} {
		if lower+candidate == upper {
			return Row{Type: 'G', RHS: lower, Range: candidate, Ranged: true}
		}
		if upper-candidate == lower {
			return Row{Type: 'L', RHS: upper, Range: candidate, Ranged: true}
		}
	}
	return Row{Type: 'G', RHS: lower, Range: width, Ranged: true}
}

func (w *writer) write(out *bufio.Writer) {
	w.out = out
	if w.names.Encoded {
		w.text(encodedNote)
	}
	w.text(strings.Join(append([]string{"NAME"}, strings.FieldsFunc(w.problem.Name, naming.Invisible)...), " "))
	if w.problem.Maximize {
		w.text("OBJSENSE\n    MAX")
	}
	w.text("ROWS\n N  " + w.names.Objective)
	for i, form := range w.forms {
		w.line(string(form.Type), w.names.Rows[i], "", math.NaN())
	}
	w.writeColumns()
	w.writeRowBounds()
	w.header = "BOUNDS"
	for j, name := range w.names.Columns {
		w.writeBounds(name, w.Lower[j], w.Upper[j])
		if w.IsInteger(j) && math.IsInf(w.Upper[j], 1) && !math.IsInf(w.Lower[j], -1) { // or readers would take it for binary
			w.line("PL", w.set, name, math.NaN())
		}
	}
	w.header = "QUADOBJ"
	for j, name := range w.names.Columns {
		rows, values := w.Q.Column(j)
		for k, i := range rows {
			w.line("", name, w.names.Columns[i], values[k])
		}
	}
	w.text("ENDATA")
}

func (w *writer) writeColumns() {
	w.text("COLUMNS")
	for j, name := range w.names.Columns {
		if w.IsInteger(j) && (j == 0 || !w.Integer[j-1]) {
			w.text("    MARKER    'MARKER'                 'INTORG'")
		}
		rows, values := w.A.Column(j)
		if w.Cost[j] != 0 || len(rows) == 0 {
			w.line("", name, w.names.Objective, w.Cost[j])
		}
		for k, i := range rows {
			w.line("", name, w.names.Rows[i], values[k])
		}
		if w.IsInteger(j) && (j+1 == w.Columns() || !w.Integer[j+1]) {
			w.text("    MARKER    'MARKER'                 'INTEND'")
		}
	}
}

func (w *writer) writeRowBounds() {
	w.text("RHS")
	if w.problem.Offset != 0 {
		w.line("", w.set, w.names.Objective, -w.problem.Offset)
	}
	for i, form := range w.forms {
		if form.RHS != 0 {
			w.line("", w.set, w.names.Rows[i], form.RHS)
		}
	}
	w.header = "RANGES"
	for i, form := range w.forms {
		if !form.Ranged {
			continue
		}
		w.line("", w.set, w.names.Rows[i], form.Range)
		if _, upper := form.Bounds(); upper != w.RowUpper[i] {
			w.text(upperNote + w.names.Rows[i] + " " + string(textfile.AppendNumber(nil, w.RowUpper[i])))
		}
	}
}

func (w *writer) writeBounds(name string, lower, upper float64) {
	noLower, noUpper := math.IsInf(lower, -1), math.IsInf(upper, 1)
	switch {
	case lower == upper:
		w.line("FX", w.set, name, lower)
		return
	case noLower && noUpper:
		w.line("FR", w.set, name, math.NaN())
	case noLower:
		w.line("MI", w.set, name, math.NaN())
	case lower != 0 || upper < 0: // a negative UP on its own would free the lower bound
		w.line("LO", w.set, name, lower)
	}
	if !noUpper {
		w.line("UP", w.set, name, upper)
	}
}

// text writes a whole line. The writer keeps any error for textfile.Write.
func (w *writer) text(line string) { _, _ = w.out.WriteString(line + "\n") }

// line writes a line of data, in the positions of fixed format as far as the names allow.
// A value of NaN is left out.
func (w *writer) line(code, first, second string, value float64) {
	if w.failed {
		return
	}
	if w.header != "" {
		w.text(w.header)
		w.header = ""
	}
	text := append(appendPadded(append(w.out.AvailableBuffer(), ' '), code, len("UP ")), first...)
	if second != "" {
		text = append(appendGap(text, first), second...)
	}
	if !math.IsNaN(value) {
		text = textfile.AppendNumber(appendGap(text, second), value)
	}
	_, err := w.out.Write(append(text, '\n'))
	w.failed = err != nil
}

const (
	fixedName = 8            // the width of a name's field
	blanks    = "          " // that field and the gap after it
)

func appendPadded(text []byte, field string, width int) []byte {
	return append(append(text, field...), blanks[:width-len(field)]...)
}

func appendGap(text []byte, name string) []byte {
	return append(text, blanks[min(len(name), fixedName):]...)
}
