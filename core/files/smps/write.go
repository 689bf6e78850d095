package smps

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"cantle/core/files/mps"
	"cantle/core/files/naming"
	"cantle/core/files/textfile"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// IsCore reports whether path is a name that only the core of an SMPS problem has.
func IsCore(path string) bool {
	_, extension := textfile.Extension(path)
	return slices.Contains(extensions[coreFile][:2], extension)
}

// Write writes a problem with scenarios as two stages: the core to path, and beside it a time file and a stochastic
// file that lists every scenario. It refuses to replace any of the files to spare.
func Write(w *task.Worker, arena *memory.Arena, path string, p *model.Problem, spare [3]string) error {
	stem, extension := textfile.Extension(path)
	packed := path[len(stem)+len(extension):]
	paths := [3]string{path, stem + extensions[timeFile][0] + packed, stem + extensions[stochFile][0] + packed}
	for k, path := range paths {
		old, oldErr := os.Stat(path)
		if input, err := os.Stat(spare[k]); cmp.Or(oldErr, err) == nil && os.SameFile(old, input) {
			return model.Invalid("%s is a file from which the problem was read: choose another name", path)
		}
	}
	arena = arena.Child()
	defer arena.Release()
	if p.Linked() {
		return model.Invalid("SMPS cannot hold linking rows: write the problem as MPS")
	}
	base, p, err := p.Unified(w, arena, reduce.Team{Reducer: reduce.Local{}})
	if err != nil {
		return err
	}
	out := &writer{Problem: p, base: base}
	if err := out.chooseRows(); err != nil {
		return err
	}
	core, err := out.core(w, arena)
	if err != nil {
		return err
	}
	// The longest comes first, so that a stop or a full disk leaves the old files together.
	if err := textfile.Write(w, paths[stochFile], func(file *bufio.Writer) { out.writeScenarios(w, file) }); err != nil {
		return err
	} else if err := mps.Write(w, arena, paths[coreFile], core); err != nil {
		return err
	}
	return textfile.Write(w, paths[timeFile], out.writeTime)
}

type writer struct {
	*model.Problem
	base  *model.Block
	types []byte // of the scenario's rows whose bounds are random: E, G or L; 0 for the others
	names naming.Names
	rhs   string
}

// chooseRows finds for each random row a type whose right-hand side and range can give all its bounds.
func (w *writer) chooseRows() error {
	const unequal, noLower, noUpper, hasLower, hasUpper, random, crossed = 1, 2, 4, 8, 16, 32, 64
	seen := make([]uint8, w.base.Rows())
	note := func(b *model.Block, i int) {
		for bit, holds := range [...]bool{b.RowLower[i] != b.RowUpper[i], math.IsInf(b.RowLower[i], 0), math.IsInf(b.RowUpper[i], 0),
			!math.IsInf(b.RowLower[i], 0), !math.IsInf(b.RowUpper[i], 0), b != w.base, b.RowLower[i] > b.RowUpper[i]} {
			if holds {
				seen[i] |= 1 << bit
			}
		}
	}
	var view model.View
	for k := range w.Scenarios {
		b := view.Of(&w.Scenarios[k])
		for _, c := range w.Scenarios[k].Changes {
			if c.Field == model.QValue {
				return model.Invalid("scenario %d has a Q of its own, which SMPS cannot hold: write the problem as MPS", k)
			} else if c.Field.OfRows() {
				note(b, int(c.Index))
			}
		}
	}
	w.types = make([]byte, len(seen))
	for i := range seen {
		note(w.base, i)
		switch is := func(bit uint8) bool { return seen[i]&bit != 0 }; {
		case !is(random):
		case is(crossed):
			return model.Invalid("row %d has crossed bounds in some scenario, which SMPS cannot hold", i)
		case !is(unequal):
			w.types[i] = 'E'
		case !is(noLower) || !is(hasUpper):
			w.types[i] = 'G'
		case !is(noUpper) || !is(hasLower):
			w.types[i] = 'L'
		default:
			return model.Invalid("row %d lacks its lower bound in some scenario and its upper in another, which SMPS cannot hold", i)
		}
	}
	return nil
}

// core returns the first stage and the base as one problem. It has their names, unless SMPS could not tell one from its syntax.
func (w *writer) core(worker *task.Worker, arena *memory.Arena) (*model.Problem, error) {
	base := *w.base
	base.RowLower, base.RowUpper = slices.Clone(base.RowLower), slices.Clone(base.RowUpper)
	for i, kind := range w.types {
		if kind == 'L' {
			base.RowLower[i] = math.Inf(-1)
		} else if kind == 'G' {
			if base.RowUpper[i] = math.Inf(1); math.IsInf(base.RowLower[i], 0) {
				base.RowLower[i] = 0
			}
		}
	}
	p := *w.Problem
	p.Scenarios, p.ScenarioNames = []model.Scenario{{Probability: 1, Base: &base}}, nil
	flat, err := p.Flatten(worker, arena)
	if err != nil {
		return nil, err
	}
	b, first := flat.First, p.First
	for _, given := range [...]bool{true, false} {
		b.ColumnNames = slices.Concat(named(given, first.ColumnNames, "x", first.Columns()), named(given, base.ColumnNames, "y", base.Columns()))
		b.RowNames = slices.Concat(named(given, first.RowNames, "r", first.Rows()), named(given, base.RowNames, "s", base.Rows()))
		if !given {
			flat.ObjectiveName = ""
		}
		if w.names, w.rhs, err = mps.Names(worker, arena, flat); err != nil {
			return nil, err
		} else if !w.names.Encoded && !slices.ContainsFunc(w.names.Columns, isKeyword) {
			break
		}
	}
	return flat, nil
}

func isKeyword(name string) bool {
	return slices.Contains([]string{"SC", "RHS", "RANGES", "LO", "UP"}, strings.ToUpper(name))
}

func named(given bool, names []string, letter string, n int) []string {
	all := make([]string, n)
	if given {
		copy(all, names)
	}
	for k := range all {
		all[k] = cmp.Or(all[k], letter+strconv.Itoa(k))
	}
	return all
}

func (w *writer) title() string {
	return cmp.Or(strings.Join(strings.FieldsFunc(w.Name, naming.Invisible), "_"), "PROBLEM")
}

// writeTime uses the form that every reader knows, if each period has a column and a row to begin with.
func (w *writer) writeTime(out *bufio.Writer) {
	columns, rows, n, m := w.names.Columns, w.names.Rows, w.First.Columns(), w.First.Rows()
	fmt.Fprintf(out, "TIME          %s\n", w.title())
	if min(n, m, w.base.Columns(), w.base.Rows()) > 0 {
		fmt.Fprintf(out, "PERIODS       IMPLICIT\n    %-8s  %-8s  STAGE1\n    %-8s  %-8s  STAGE2\nENDATA\n", columns[0], rows[0], columns[n], rows[m])
		return
	}
	list := func(names []string, inFirst int) {
		for k, name := range names {
			fmt.Fprintf(out, "    %-8s  STAGE%d\n", name, 1+min(max(k+1-inFirst, 0), 1))
		}
	}
	fmt.Fprint(out, "PERIODS       EXPLICIT\n    STAGE1\n    STAGE2\nROWS\n")
	list(rows, m)
	fmt.Fprint(out, "COLUMNS\n")
	list(columns, n)
	fmt.Fprint(out, "ENDATA\n")
}

func (w *writer) writeScenarios(worker *task.Worker, out *bufio.Writer) {
	n, m := w.First.Columns(), w.First.Rows()
	columns, rows := w.names.Columns, w.names.Rows[m:]
	line := func(code, first, second string, value float64) {
		if math.IsInf(value, 0) {
			value = math.Copysign(mps.WrittenInfinity, value)
		}
		fmt.Fprintf(out, " %-2s %-8s  %-8s  %s\n", code, first, second, textfile.AppendNumber(nil, value))
	}
	fmt.Fprintf(out, "STOCH         %s\nSCENARIOS     DISCRETE\n", w.title())
	var view model.View
	for k := 0; k < len(w.Scenarios) && worker.Err() == nil; k++ {
		s := &w.Scenarios[k]
		b := view.Of(s)
		fmt.Fprintf(out, " SC %-8s  ROOT      %s  STAGE2\n", "S"+strconv.Itoa(k), textfile.AppendNumber(nil, s.Probability))
		for _, c := range s.Changes {
			switch j := int(c.Index); c.Field {
			case model.Cost:
				line("", columns[n+j], w.names.Objective, c.Value)
			case model.Lower:
				line("LO", "BND", columns[n+j], c.Value)
			case model.Upper:
				if line("UP", "BND", columns[n+j], c.Value); c.Value < 0 && b.Lower[j] == 0 { // which would otherwise be freed
					line("LO", "BND", columns[n+j], 0)
				}
			case model.AValue:
				line("", columns[n+columnOf(b.A.Start, j)], rows[b.A.Index[j]], c.Value)
			case model.TValue:
				line("", columns[columnOf(b.T.Start, j)], rows[b.T.Index[j]], c.Value)
			}
		}
		for i, kind := range w.types {
			if kind == 'L' {
				line("", w.rhs, rows[i], b.RowUpper[i])
			} else if kind != 0 {
				line("", w.rhs, rows[i], b.RowLower[i])
			}
			if width := b.RowUpper[i] - b.RowLower[i]; kind != 0 && kind != 'E' && !math.IsInf(width, 0) {
				line("", "RANGES", rows[i], width)
			}
		}
	}
	fmt.Fprint(out, "ENDATA\n")
}

func columnOf(start []int, entry int) int {
	after, _ := slices.BinarySearch(start, entry+1)
	return after - 1
}
