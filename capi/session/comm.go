package session

import (
	"errors"
	"fmt"
	"sync/atomic"

	"cantle/core/machine/reduce"
	"cantle/core/model"
	"cantle/distributed/comm"
)

// group is a communicator, as the objects that have it share it.
type group struct {
	*comm.Comm
	busy    atomic.Bool
	threads int   // this rank's share of its machine; 0 until the first collective call
	local   int   // the ranks on that machine
	lost    error // why this rank is out of step with the others
}

// Comm stands behind a cantle_comm.
type Comm struct{ Session }

// NewComm checks the host's table. It makes no callback.
func NewComm(table comm.Table) (*Comm, error) {
	world, err := comm.New(table)
	if err != nil {
		return nil, err
	}
	for _, kind := range []error{ErrHandle, ErrBusy, ErrState, ErrFile, ErrNumerical} {
		world.AddKinds(comm.SentinelKind(kind))
	}
	c := New[Comm]()
	c.group = &group{Comm: world}
	c.clearFigures()
	return c, nil
}

// Close implements Object. The objects that have the communicator keep it.
func (c *Comm) Close() {}

// Test checks the callbacks. It is collective, and trusts none of them beforehand.
func (c *Comm) Test() error { return c.group.enter(c.group.SelfTest) }

// Attach gives an object a communicator, or with nil takes it away.
func Attach(object Object, c *Comm) error {
	var g *group
	if c != nil {
		g = c.group
	}
	switch o := object.(type) {
	case *Problem:
		o.group = g
	case *Solver:
		o.group, o.last = g, nil
		o.forget()
	case *Saddle:
		o.leaveGrid()
		o.group = g
		o.forget()
	default:
		return model.Invalid("only a cantle_problem, cantle_solver or cantle_saddle takes a communicator")
	}
	return nil
}

// enter runs body as the group's only call.
func (g *group) enter(body func() error) (err error) {
	if !g.busy.CompareAndSwap(false, true) {
		return Mark(ErrBusy, errors.New("the cantle_comm is busy in another call"))
	}
	defer g.busy.Store(false)
	if g.lost != nil {
		return g.lost
	} else if err := g.Err(); err != nil {
		return err
	}
	defer comm.Recover(&err)
	if err = body(); g.Err() != nil { // freeing a split communicator does not unwind
		return g.Err()
	}
	return err
}

// world returns the ranks of s.
func (s *Session) world() *comm.Comm {
	if s.group == nil {
		return comm.Single()
	}
	return s.group.Comm
}

func (s *Session) distributed() bool { return s.group != nil && s.group.Size() > 1 }

// agree runs a phase without collective calls, and makes its failure that of every rank.
func (s *Session) agree(phase func() error) error {
	if !s.distributed() {
		return phase()
	}
	return s.group.Try(phase)
}

// collective runs body on every rank, unless some rank has a refusal: what is wrong with its arguments.
func (s *Session) collective(refusal error, body func() error) error {
	if !s.distributed() {
		if refusal != nil {
			return refusal
		}
		return body()
	}
	g := s.group
	return g.enter(func() error {
		if g.threads == 0 {
			for rank, got := range g.AllgatherInt(g.Rank() + 1) {
				if got != rank+1 {
					return model.Invalid("the communicator's allreduce does not sum over its %d ranks; its self-test says more", g.Size())
				}
			}
			host := g.ShareHost()
			g.threads, g.local = host.Threads, host.Ranks
		}
		if err := g.Agree(refusal); err != nil {
			return err
		}
		return s.inStep(body)
	})
}

// inStep runs code that agrees on its errors. A panic that escapes it has left the other ranks
// waiting in an unknown call, from which only the host can release them.
func (s *Session) inStep(body func() error) (err error) {
	if !s.distributed() {
		return body()
	}
	if escaped := reduce.Catch(func() error { err = body(); return nil }); escaped != nil {
		s.group.lost = Mark(reduce.ErrTransport, fmt.Errorf("rank %d could not tell the others of its failure: %v", s.group.Rank(), escaped))
		return s.group.lost
	}
	return err
}
