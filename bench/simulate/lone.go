package main

import (
	"time"

	"cantle/core/linalg/dense"
	"cantle/core/machine/arrays"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
	"cantle/distributed/comm"
	"cantle/distributed/grid"
	"cantle/distributed/saddle"
)

// lone is rank 0 of many, without the others. Its collectives move nothing, and are only priced.
type lone struct {
	net    network
	spent  effort
	splits []int // the sizes of the communicators still to be split off
}

func (l *lone) table(size int) comm.Table {
	send := func(name string, values, sent int) error {
		l.spent.send(l.net, name, size, values, sent)
		return nil
	}
	return comm.Table{
		Size:          size,
		Allreduce:     func(v []float64, _ comm.Op) error { return send("allreduce", len(v), len(v)) },
		Broadcast:     func(v []float64, _ int) error { return send("broadcast", len(v), len(v)) },
		Allgatherv:    func(v []float64, counts, _ []int32) error { return send("allgatherv", len(v), int(counts[0])) },
		ReduceScatter: func(v, _ []float64, _ []int32) error { return send("reduce_scatter", len(v), len(v)) },
		Alltoallv: func(_ []float64, counts, _ []int32, _ []float64, _, _ []int32) error {
			sent := int(arrays.Sum(counts[1:]))
			return send("alltoallv", sent, sent)
		},
		Split: func(int, int) (comm.Table, error) {
			size := l.splits[0]
			l.splits = l.splits[1:]
			return l.table(size), nil
		},
		Free: func() error { return nil },
	}
}

func (l *lone) measure(work func() error) (effort, error) {
	l.spent = effort{}
	start := time.Now()
	err := work()
	l.spent.Compute = time.Since(start).Seconds()
	return l.spent, err
}

// firstStage times rank 0's part in summing, factoring and solving a saddle-point matrix on a
// power of two of ranks, from 4. That rank is the busiest, as it factors the diagonal blocks.
// The entries are zeros, which take the time of any others.
func firstStage(net network, ranks, columns, rows int) (reduce, factor, solve effort, err error) {
	across := 1
	for 4*across*across <= ranks {
		across *= 2
	}
	l, w, arena := &lone{net: net, splits: []int{across, ranks / across}}, task.Serial(), memory.NewArena(0)
	defer arena.Release()
	assembler, factors, err := l.arrange(arena, ranks, columns, rows)
	if err != nil {
		return
	}
	nothing := func(int, int, dense.Matrix) error { return nil }
	if reduce, err = l.measure(func() error { return assembler.AddLower(w, nothing) }); err != nil {
		return
	}
	if factor, err = l.measure(func() error {
		_, err := factors.FactorPerturbed(w, dense.Repair{Replacement: 1})
		return err
	}); err != nil {
		return
	}
	solve, err = l.measure(func() error { return factors.Solve(w, dense.New(arena, columns+rows, 1)) })
	return
}

func (l *lone) arrange(arena *memory.Arena, ranks, columns, rows int) (*saddle.Assembler, *saddle.Saddle, error) {
	options := grid.Options{Cols: l.splits[0], Rows: l.splits[1]}
	world, err := comm.New(l.table(ranks))
	if err != nil {
		return nil, nil, err
	}
	g, err := grid.New(world, options)
	if err != nil {
		return nil, nil, err
	}
	layout, err := g.Layout(columns+rows, grid.Storage{})
	if err != nil {
		return nil, nil, err
	}
	matrix, err := saddle.NewMatrix(arena, layout)
	if err != nil {
		return nil, nil, err
	}
	matrix.Clear() // so that its pages are mapped before the timing
	assembler, err := saddle.NewAssembler(arena, matrix, columns, 0)
	if err != nil {
		return nil, nil, err
	}
	factors, err := saddle.New(arena, matrix, columns, 0)
	return assembler, factors, err
}
