// Package lp reads and writes linear and quadratic programs in the LP format of CPLEX and Gurobi.
//
// The format has no standard, no reserved words and no meaning for a line break. The lexer
// therefore turns lines into a queue of tokens, from which the parser takes one phrase at a time
// (a header, a term, a bound), looking a few tokens ahead. Errors are those of package mps.
package lp

import (
	"bytes"
	"cmp"
	"math"
	"strconv"

	"cantle/core/files/draft"
	"cantle/core/files/naming"
	"cantle/core/files/textfile"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
)

// pollRows is how many rows are handled between two looks at Worker.Err.
const pollRows = 4096

// Read returns the problem in an LP file. It lives on the Go heap; the arena only judges whether it fits.
func Read(w *task.Worker, arena *memory.Arena, path string, opts draft.Options) (*model.Problem, error) {
	return draft.Read(w, arena, path, NewParser(path), opts)
}

// Opens reports whether a file's first line that is not blank shows it to be in LP format.
func Opens(line []byte) bool {
	line = bytes.TrimSpace(line)
	end, _ := nameEnd(line, 0, nameByte)
	opened := lookUp(line[:end])
	return opened == minimizeSection || opened == maximizeSection || bytes.HasPrefix(line, []byte(`\`))
}

// Finish implements draft.Parser.
func (p *parser) Finish(w *task.Worker, lines int, opts draft.Options) (_ *model.Problem, err error) {
	for range lookahead {
		p.tokens[p.queued] = token{kind: endOfFile, first: true, line: lines}
		p.queued++
	}
	if err := p.parse(); err != nil {
		return nil, err
	}
	if p.section != ended && p.section != ignored {
		return nil, p.truncated(lines)
	}
	p.foldConstant()
	n, m := len(p.Columns), len(p.rowLower)
	block := &model.Block{RowLower: p.rowLower, RowUpper: p.rowUpper, Q: sparse.Zero(n, n)}
	if p.q.Len() > 0 {
		block.Q = p.q.Matrix(n, n)
	}
	p.byRow.Rows, p.byRow.Cols = n, m
	if block.A, err = p.byRow.TransposeUnless(w.Err); err != nil {
		return nil, err
	}
	if block.RowNames, err = p.nameRows(w); err != nil {
		return nil, err
	}
	p.finishColumns()
	if err := cmp.Or(p.Assemble(block, opts), w.Err()); err != nil {
		return nil, err
	}
	if p.encoded {
		naming.Decode(p.Problem)
	}
	p.Warnings.Report(opts.Warn)
	return p.Problem, nil
}

// nameRows gives each row that has no name of its own one that no other row has.
func (p *parser) nameRows(w *task.Worker) ([]string, error) {
	given := p.RowNames.Strings()
	repeated := make([]bool, len(given))
	err := p.RowNames.Index(w.Err, func(number int) {
		repeated[number] = true
		p.Warnings.Add(0, "several rows are named %s, so the later ones get ~ and their number appended", textfile.Quote(given[number]))
	})
	if err != nil {
		return nil, err
	}
	names := make([]string, len(p.rowLabels))
	var text []byte
	for i, label := range p.rowLabels {
		if i%pollRows == 0 && w.Err() != nil {
			return nil, w.Err()
		}
		switch {
		case label == unnamed:
			text = strconv.AppendInt(append(text[:0], 'r'), int64(i), 10)
		case repeated[label]:
			text = append(text[:0], given[label]...)
		default:
			names[i] = given[label]
			continue
		}
		for p.RowNames.Find(text) >= 0 {
			text = strconv.AppendInt(append(text, '~'), int64(i), 10)
		}
		names[i] = string(text)
	}
	return names, nil
}

// finishColumns confines the binary columns, whichever of their sections came first.
func (p *parser) finishColumns() {
	for j := range p.Columns {
		c := &p.Columns[j]
		if c.Upper < 0 && !c.LowerGiven {
			p.Warnings.Add(0, "column %s has a negative upper bound and keeps its lower bound of 0, so no value fits; "+
				"give it a lower bound, such as -inf", p.quoteColumn(j))
		}
		if p.uses[j].binary {
			c.Lower, c.Upper = math.Max(c.Lower, 0), math.Min(c.Upper, 1)
		}
	}
}
