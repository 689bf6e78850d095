package comm

import "cantle/core/model"

// Op is the way in which Allreduce combines values.
type Op int

// The operations: MPI_SUM, MPI_MIN and MPI_MAX.
const (
	Sum Op = iota
	Min
	Max
)

func (op Op) String() string { return [...]string{"sum", "min", "max"}[op] }

// Table holds the host's callbacks. Each is one MPI call on doubles; only Allreduce is required.
//
// Every length, count and offset fits a C int. A slice of values may be empty on some ranks,
// but no call is made that moves nothing at all. Counts and offsets have one entry per rank.
// A callback must not keep its arguments.
type Table struct {
	Rank, Size int

	// Allreduce combines values in place, and must leave the same bits on every rank.
	Allreduce func(values []float64, op Op) error
	// Broadcast copies root's values to every rank.
	Broadcast func(values []float64, root int) error
	// Allgatherv works in place: rank r supplies the counts[r] values at offsets[r].
	Allgatherv func(values []float64, counts, offsets []int32) error
	// Alltoallv sends piece r of send to rank r, and receives piece r of recv from it.
	Alltoallv func(send []float64, sendCounts, sendOffsets []int32, recv []float64, recvCounts, recvOffsets []int32) error
	// ReduceScatter sums send over the ranks, and gives rank r the next counts[r] sums in recv.
	ReduceScatter func(send, recv []float64, counts []int32) error
	// Split returns the table of the ranks that pass the same color, in the order of their
	// keys. Neither is negative.
	Split func(color, key int) (Table, error)
	// Free releases a table that Split returned. It is called on no other.
	Free func() error

	// MaxCount lowers the most values that a call may carry; 0 means what fits a C int.
	// It is raised to Size if less, and passes on to the tables that Split returns.
	MaxCount int
}

func (t *Table) validate() error {
	switch {
	case t.Size < 1:
		return model.Invalid("the communicator's size is %d, and must be at least 1", t.Size)
	case t.Rank < 0 || t.Rank >= t.Size:
		return model.Invalid("the communicator's rank is %d, outside [0, %d)", t.Rank, t.Size)
	case t.Allreduce == nil:
		return model.Invalid("the communicator has no allreduce callback")
	}
	return nil
}
