package session

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

// onTwoRanks gives body a handle for each rank's communicator.
func onTwoRanks(t *testing.T, body func(c *Comm, rank int) error) {
	t.Helper()
	if err := inprocess.Run(inprocess.Config{Ranks: 2}, func(world *comm.Comm) error {
		c := New[Comm]()
		c.group = &group{Comm: world}
		return body(c, world.Rank())
	}).Err(); err != nil {
		t.Error(err)
	}
}

// solveDepots returns the solver's x, and the kernel that it names. c may be nil.
func solveDepots(c *Comm, fastest kernel.Path, log func(string)) ([]float64, string, error) {
	p, s := New[Problem](), New[Solver]()
	defer p.Close()
	defer s.Close()
	s.fastest, s.Options.Threads, s.Log = fastest, 2, log
	if err := errors.Join(Attach(p, c), Attach(s, c), p.Read(nil, "../../examples/depots.cor")); err != nil {
		return nil, "", err
	}
	if _, err := s.Solve(nil, p); err != nil {
		return nil, "", err
	}
	x, err := s.Vector(model.AllParts, false, X)
	return x, s.Figures.Kernel, err
}

func TestRanksRunTheFastestKernelThatAllOffer(t *testing.T) {
	alone, _, err := solveDepots(nil, kernel.Preferred(), nil)
	if err != nil {
		t.Fatal(err)
	}
	sameAlone := func(string) {
		x, name, err := solveDepots(nil, kernel.Preferred(), nil)
		if !slices.Equal(x, alone) || name != kernel.Preferred().String() {
			t.Errorf("a handle without a communicator ran %s to another result, with error %v", name, err)
		}
	}
	// While the ranks run, other handles do too: one within the callback, and one on a goroutine of its own.
	meanwhile := func(line string) {
		done := make(chan struct{})
		go func() { sameAlone(line); close(done) }()
		sameAlone(line)
		<-done
	}
	for _, slower := range kernel.Available() {
		if slower > kernel.Preferred() {
			continue
		}
		onTwoRanks(t, func(c *Comm, rank int) error {
			want, _, wantErr := solveDepots(c, slower, nil)
			offers := [2]kernel.Path{kernel.Preferred(), slower}
			got, name, err := solveDepots(c, offers[rank], [2]func(string){meanwhile, nil}[rank])
			if name != slower.String() || !slices.Equal(got, want) {
				return fmt.Errorf("offers %v: ran %s, to the bits of %v alone: %v; errors %v", offers, name, slower, slices.Equal(got, want), errors.Join(wantErr, err))
			}
			return nil
		})
	}
}

func TestEveryWorkerRunsTheKernelOfItsCall(t *testing.T) {
	s := New[Solver]()
	defer s.Close()
	s.Options.Threads = 2
	for _, path := range []kernel.Path{kernel.Preferred(), kernel.Portable, kernel.Preferred()} {
		meeting := make(chan struct{})
		_ = s.runOn(path, noLimit, func(w *task.Worker) error {
			w.For(2, func(w *task.Worker, _ int) {
				select { // holds each worker until the other has a task too
				case meeting <- struct{}{}:
				case <-meeting:
				}
				if got := kernel.Active(); got != path {
					t.Errorf("worker %d runs %v in a call on %v", w.ID(), got, path)
				}
			})
			return nil
		})
	}
}

func TestADistributedDenseSolveIsCharged(t *testing.T) {
	const n, sides = 600, 8
	q, b := dense.New(nil, n, n), dense.New(nil, n, sides)
	for j := range n {
		q.Col(j)[j], b.Col(0)[j] = 4, 2
	}
	onTwoRanks(t, func(c *Comm, rank int) error {
		s, x := New[Saddle](), dense.New(nil, n, sides)
		defer s.Close()
		s.Options.MemoryLimit, s.Options.Threads = 16, 1
		if err := errors.Join(Attach(s, c), s.Factor(nil, q, dense.Matrix{Cols: n}, dense.Matrix{})); err != nil {
			return err
		}
		ballast := s.arena.Child()
		for rank == 1 && s.arena.Check(mebibyte/8) == nil {
			if err := ballast.Hold(make([]byte, mebibyte/16), nil); err != nil {
				return err
			}
		}
		if err := s.Solve(nil, b, x); !errors.As(err, new(*memory.LimitError)) {
			return fmt.Errorf("with no room left on rank 1: %v", err)
		}
		ballast.Release()
		if err := s.Solve(nil, b, x); err != nil || math.Abs(x.Col(0)[n-1]-0.5) > 1e-15 {
			return fmt.Errorf("with room again: x = %v, error %v", x.Col(0)[n-1], err)
		}
		return nil
	})
}
