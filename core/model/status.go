package model

import (
	"errors"

	"cantle/core/machine/task"
)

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
	CutOff // no solution is better than a cutoff; the C interface sets none
)

func (s Status) String() string {
	return [...]string{"unsolved", "optimal", "infeasible", "unbounded", "inaccurate",
		"iteration_limit", "time_limit", "interrupted", "numerical_error", "cut_off"}[s]
}

// StopStatus returns the status that the cause of a stop stands for, and Unsolved for any other error.
func StopStatus(err error) Status {
	switch {
	case errors.Is(err, task.ErrTimeLimit):
		return TimeLimit
	case errors.Is(err, task.ErrInterrupted):
		return Interrupted
	}
	return Unsolved
}
