package explain

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"cantle/core/linalg/sparse"
	"cantle/core/model"
	"cantle/core/solve"
)

// writer puts an explanation into words.
type writer struct {
	strings.Builder
	*Explanation
	problem         *model.Problem
	columns, rows   model.Names
	columnAt, rowAt []int // where each scenario starts
	view            model.View
}

// describe returns the conflict or the ray as a paragraph, or says that there is neither.
func (e *Explanation) describe(p *model.Problem, result *solve.Result) string {
	w := &writer{Explanation: e, problem: p, columns: p.ColumnNames(), rows: p.RowNames()}
	w.columnAt, w.rowAt = p.Offsets()
	switch result.Status {
	case model.Optimal:
		w.WriteString("The problem has an optimum, so there is no conflict to explain.\n")
	case model.Infeasible:
		w.conflict()
	case model.Unbounded:
		w.direction()
	default:
		fmt.Fprintf(w, "The solve ended as %v, without a proof that the problem is infeasible or unbounded.\n", result.Status)
		if result.Solution != nil {
			fmt.Fprintf(w, "Its best point has a primal residual of %.1e.\n", result.Measures.Primal)
		}
	}
	return w.String()
}

func (w *writer) conflict() {
	var kinds []string
	if len(w.Rows) > 0 {
		kinds = append(kinds, counted(len(w.Rows), "row"))
	}
	if bounds := len(w.Lower) + len(w.Upper); bounds > 0 {
		kinds = append(kinds, counted(bounds, "bound"))
	}
	fmt.Fprintf(w, "No point satisfies this set of %s.\n", strings.Join(kinds, " and "))
	w.verdict("set", "without any one member, the others can be satisfied")
	rows, terms := w.Rows[:min(len(w.Rows), shownMembers)], w.termsOfRows()
	w.heading("Rows", len(rows))
	for k, i := range rows {
		w.row(i, terms[k])
	}
	w.more(len(w.Rows), "row")
	bounded := slices.Compact(slices.Sorted(slices.Values(slices.Concat(w.Lower, w.Upper))))
	w.heading("Bounds", len(bounded))
	for _, j := range bounded[:min(len(bounded), shownMembers)] {
		b, k := w.locate(w.columnAt, j)
		if _, found := slices.BinarySearch(w.Lower, j); found {
			fmt.Fprintf(w, "  %s >= %s\n", w.columns.At(j), number(b.Lower[k]))
		}
		if _, found := slices.BinarySearch(w.Upper, j); found {
			fmt.Fprintf(w, "  %s <= %s\n", w.columns.At(j), number(b.Upper[k]))
		}
	}
	w.more(len(bounded), "bound")
}

func (w *writer) direction() {
	fmt.Fprintf(w, "The objective improves without end along a ray of %s, which no row or bound stops.\n", counted(len(w.Columns), "column"))
	w.verdict("ray", "it is not the sum of two others")
	w.heading("Steps that improve the objective by 1", len(w.Columns))
	for _, j := range w.Columns[:min(len(w.Columns), shownMembers)] {
		b, k := w.locate(w.columnAt, j)
		fmt.Fprintf(w, "  %s %+.6g (cost %s)\n", w.columns.At(j), w.Ray.X[j], number(b.Cost[k]))
	}
	w.more(len(w.Columns), "column")
}

// verdict says whether the subject is irreducible, and in which scenarios it lies.
func (w *writer) verdict(subject, meaning string) {
	if w.Irreducible {
		fmt.Fprintf(w, "The %s is irreducible: %s.\n", subject, meaning)
	} else {
		fmt.Fprintf(w, "The %s is not yet irreducible: %s.\n", subject, w.Doubt)
	}
	if len(w.problem.Scenarios) == 0 {
		return
	}
	if len(w.Scenarios) == 0 {
		w.WriteString("It lies in the first stage alone.\n")
		return
	}
	var names []string
	for _, i := range w.Scenarios[:min(len(w.Scenarios), shownScenarios)] {
		name := strconv.Itoa(i)
		if i < len(w.problem.ScenarioNames) {
			name = w.problem.ScenarioNames[i]
		}
		names = append(names, name)
	}
	if len(names) < len(w.Scenarios) {
		names = append(names, "...")
	}
	fmt.Fprintf(w, "It involves %s of %d: %s\n", counted(len(w.Scenarios), "scenario"), len(w.problem.Scenarios), strings.Join(names, ", "))
}

func (w *writer) heading(title string, members int) {
	if members > 0 {
		fmt.Fprintf(w, "\n%s:\n", title)
	}
}

func (w *writer) more(members int, noun string) {
	if members > shownMembers {
		fmt.Fprintf(w, "  ... and %s\n", counted(members-shownMembers, "more "+noun))
	}
}

// locate returns the block of a row or column, valid until the next call, and its place there.
func (w *writer) locate(starts []int, k int) (*model.Block, int) {
	i := scenarioOf(starts, k)
	if i == model.FirstStage {
		return w.problem.First, k
	}
	return w.view.Of(&w.problem.Scenarios[i]), k - starts[i]
}

// rowTerms holds the first terms of a row, each with a column for its element.
type rowTerms struct {
	shown []term
	count int
}

// termsOfRows collects the rows that are shown.
func (w *writer) termsOfRows() []rowTerms {
	rows := w.Rows[:min(len(w.Rows), shownMembers)]
	terms := make([]rowTerms, len(rows))
	eachMatrix(w.problem, func(a *sparse.Matrix, row, column int) bool {
		from, _ := slices.BinarySearch(rows, row)
		to, _ := slices.BinarySearch(rows, row+a.Rows)
		for j := 0; j < a.Cols && from < to; j++ {
			indices, values := a.Column(j)
			for at, i := range indices {
				if k, found := slices.BinarySearch(rows[from:to], row+int(i)); found && values[at] != 0 {
					t := &terms[from+k]
					if t.count++; t.count <= shownTerms {
						t.shown = append(t.shown, term{column + j, values[at]})
					}
				}
			}
		}
		return true
	})
	return terms
}

// eachMatrix visits the parts of the deterministic equivalent's A, with the places of their corners, while
// visit returns true. Within a row they come from left to right.
func eachMatrix(p *model.Problem, visit func(a *sparse.Matrix, row, column int) bool) {
	for part := range p.Parts {
		if !visit(part.T, part.Row, 0) || !visit(part.A, part.Row, part.Column) || part.F != nil && !visit(part.F, 0, part.Column) {
			return
		}
	}
}

// row writes a row with the side that is in the conflict. An equation and crossed bounds have both.
func (w *writer) row(i int, terms rowTerms) {
	b, k := w.locate(w.rowAt, i)
	lower, upper := b.RowLower[k], b.RowUpper[k]
	words := []string{w.rows.At(i) + ":"}
	if w.Ray == nil {
		words = append(words, number(lower)+" <=")
	}
	for at, t := range terms.shown {
		words = append(words, product(t.weight, w.columns.At(t.element), at == 0))
	}
	if terms.count == 0 {
		words = append(words, "0")
	} else if terms.count > shownTerms {
		words = append(words, fmt.Sprintf("+ ... (%s)", counted(terms.count-shownTerms, "more term")))
	}
	switch {
	case lower == upper:
		words = append(words, "= "+number(lower))
	case w.Ray != nil && w.Ray.Y[i] > 0:
		words = append(words, ">= "+number(lower))
	default:
		words = append(words, "<= "+number(upper))
	}
	w.wrap(words)
}

func product(coefficient float64, name string, first bool) string {
	if size := math.Abs(coefficient); size != 1 {
		name = number(size) + " " + name
	}
	switch {
	case first && coefficient < 0:
		return "-" + name
	case first:
		return name
	case coefficient < 0:
		return "- " + name
	}
	return "+ " + name
}

// wrap writes an indented line, and goes on further in if that is too long.
func (w *writer) wrap(words []string) {
	width, _ := w.WriteString(" ")
	for k, word := range words {
		length := 1 + utf8.RuneCountInString(word)
		if k > 0 && width+length > lineWidth {
			w.WriteByte('\n')
			width, _ = w.WriteString("     ")
		}
		w.WriteString(" " + word)
		width += length
	}
	w.WriteByte('\n')
}

// number keeps every digit, since a conflict may lie in the last.
func number(value float64) string {
	if size := math.Abs(value); size >= 1 && size < 1e12 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value+0, 'g', -1, 64) // −0 is 0
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
