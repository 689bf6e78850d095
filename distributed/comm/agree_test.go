package comm_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/linalg/ldl"
	"cantle/core/machine/memory"
	"cantle/core/machine/reduce"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

type driverError struct{ Value float64 }

func (e *driverError) Error() string { return "driver's own" }

var errDriver = errors.New("driver's sentinel")

// kindOf lists the kinds that an error has, with their fields.
func kindOf(err error) (kind string) {
	for _, sentinel := range []error{model.ErrInvalid, task.ErrTimeLimit, task.ErrInterrupted, errDriver} {
		if errors.Is(err, sentinel) {
			kind += sentinel.Error()
		}
	}
	if e, ok := errors.AsType[*memory.LimitError](err); ok {
		kind += fmt.Sprint(*e)
	}
	if e, ok := errors.AsType[*driverError](err); ok {
		kind += fmt.Sprint(*e)
	}
	return kind
}

func TestAgreeKeepsKindAndMessage(t *testing.T) {
	failures := []error{
		model.Invalid("scenario 3: T has ½ a row"),
		fmt.Errorf("factor: %w", task.ErrTimeLimit),
		task.ErrInterrupted,
		&memory.LimitError{Needed: 1 << 60, Available: 7, Limit: "memory_limit"},
		fmt.Errorf("%w and %w", errDriver, &driverError{math.NaN()}),
		errors.New("of no kind"),
	}
	everyTable(t, func(c *comm.Comm) error {
		c.AddKinds(comm.SentinelKind(errDriver), comm.StructKind[driverError]())
		for _, failure := range failures {
			var own error
			if c.Rank() == c.Size()/2 {
				own = failure
			} else if c.Rank() > c.Size()/2 {
				own = model.Invalid("a higher rank's")
			}
			want := failure.Error()
			if c.Size() > 1 {
				want = fmt.Sprintf("rank %d: %s", c.Size()/2, want)
			}
			// A second agreement must change nothing.
			if got := c.Agree(c.Agree(own)); got == nil || got.Error() != want || kindOf(got) != kindOf(failure) {
				return fmt.Errorf("got %q of kind %q, want %q of kind %q", got, kindOf(got), want, kindOf(failure))
			}
		}
		return c.Agree(nil)
	})
}

func TestTryAgreesOnPanics(t *testing.T) {
	everyTable(t, func(c *comm.Comm) error {
		onLast := func(phase func()) error {
			return c.Try(func() error {
				if c.Rank() == c.Size()-1 {
					phase()
				}
				return nil
			})
		}
		err := onLast(func() { memory.Make[float64](memory.NewArena(100), 1<<20) })
		if limit, ok := errors.AsType[*memory.LimitError](err); !ok || limit.Available != 100 {
			return fmt.Errorf("a refusal became %v", err)
		}
		err = onLast(func() { _ = make([]int, 0)[c.Rank()] })
		if p, ok := errors.AsType[*task.Panic](err); !ok || !strings.Contains(p.Error(), "out of range") || len(p.Stack) == 0 {
			return fmt.Errorf("a panic became %v", err)
		}
		return onLast(func() {})
	})
}

// The run's Fault would report a callback made after the failure, on either communicator.
func TestFailedCallbackIsTheLast(t *testing.T) {
	work := func(c *comm.Comm) (err error) {
		defer comm.Recover(&err)
		part := c.Split(c.Rank()%2, 0)
		defer part.Free()
		return errors.Join(c.Try(func() error { return alltoall(1)(part) }), concatenate(1)(c), broadcast(2)(part))
	}
	calls := inprocess.Run(inprocess.Config{Ranks: 4}, work).Ranks[1].Calls
	for call := 1; call <= calls; call++ {
		result := inprocess.Run(inprocess.Config{Ranks: 4, FailRank: 1, FailCall: call}, func(c *comm.Comm) error {
			_ = work(c) // the second attempt must report the first one's failure
			return work(c)
		})
		failed := result.Ranks[1]
		if result.Fault != nil || failed.Calls != call || !errors.Is(failed.Err, reduce.ErrTransport) || !errors.Is(failed.Err, inprocess.ErrInjected) {
			t.Errorf("failing call %d: fault %v, %d calls, error %v", call, result.Fault, failed.Calls, failed.Err)
		}
	}
}

func TestNewRefusesBadTables(t *testing.T) {
	allreduce := func([]float64, comm.Op) error { return nil }
	for want, table := range map[string]comm.Table{
		"size is 0":    {Allreduce: allreduce},
		"rank is 2":    {Rank: 2, Size: 2, Allreduce: allreduce},
		"no allreduce": {Size: 2},
	} {
		if _, err := comm.New(table); !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestABreakdownTravelsAndYieldsToOtherErrors(t *testing.T) {
	everyTable(t, func(c *comm.Comm) error {
		var own error
		if c.Leads() {
			own = &ldl.PivotError{Index: 3}
		}
		if got := c.Agree(own); !errors.Is(got, dense.ErrBreakdown) {
			return fmt.Errorf("one rank's breakdown arrives as %v", got)
		}
		if c.Rank() == c.Size()-1 {
			own = errors.New("of no kind")
		}
		if got := c.Agree(own); got == nil || errors.Is(got, dense.ErrBreakdown) {
			return fmt.Errorf("a breakdown and another failure give %v", got)
		}
		return nil
	})
}

// These are results that the votes can get if the other rank is in another call.
func TestAnImpossibleVoteIsAFailureOfTheCommunicator(t *testing.T) {
	for _, votes := range [][2]float64{{0, 0}, {2, 0}, {1e-9, 0}, {-3, 0}, {5, 0}, {math.NaN(), 0}, {4, 1}, {1, -0.5}} {
		c, err := comm.New(comm.Table{Size: 2, Allreduce: func(values []float64, _ comm.Op) error {
			copy(values, votes[:])
			return nil
		}})
		if err != nil {
			t.Fatal(err)
		}
		func() {
			defer comm.Recover(&err)
			err = c.Agree(nil)
		}()
		if !errors.Is(err, reduce.ErrTransport) || !strings.Contains(err.Error(), "different calls") {
			t.Errorf("the votes %v give %v", votes, err)
		}
	}
}
