package model

// Status is the outcome of a solve. The values are those of the C interface.
type Status int

// The outcomes. All but Infeasible and Unbounded come with the best point found.
const (
	Unsolved Status = iota
	Optimal
	Infeasible
	Unbounded
	Inaccurate
	IterationLimit
	TimeLimit
	Interrupted
	NumericalError
)

func (s Status) String() string {
	return [...]string{"unsolved", "optimal", "infeasible", "unbounded", "inaccurate",
		"iteration_limit", "time_limit", "interrupted", "numerical_error"}[s]
}
