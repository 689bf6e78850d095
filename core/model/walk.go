package model

// Part is a block as it stands in a problem.
type Part struct {
	*Block
	Scenario    int // −1 for the first stage
	Probability float64
	Column, Row int // where the block starts in a solution
}

// Parts yields the first stage and then each scenario. A Part is valid until the next.
func (p *Problem) Parts(yield func(Part) bool) {
	part := Part{Block: p.First, Scenario: -1, Probability: 1}
	var view View
	for yield(part) && part.Scenario+1 < len(p.Scenarios) {
		next := &p.Scenarios[part.Scenario+1]
		column, row := part.Column+part.Columns(), part.Row+part.Rows()
		part = Part{view.Of(next), part.Scenario + 1, next.Probability, column, row}
	}
}

// OwnColumns returns the part's elements of a vector with one for each column of the problem.
func (p Part) OwnColumns(v []float64) []float64 { return v[p.Column : p.Column+p.Columns()] }

// OwnRows returns the part's elements of a vector with one for each row of the problem.
func (p Part) OwnRows(v []float64) []float64 { return v[p.Row : p.Row+p.Rows()] }
