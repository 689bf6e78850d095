// Command dense times the dense saddle-point factorization for bench/dense.py. For each line
// "n m threads" on standard input it factors once and prints one JSON object.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"time"

	"cantle/core/linalg/dense"
	"cantle/core/machine/kernel"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

type result struct {
	Seconds float64 `json:"seconds"`
	Error   float64 `json:"error"` // in the solution of a system whose answer is all ones
	Peak    float64 `json:"peak"`  // one core's multiply-adds, in Gflop/s
}

func main() {
	if err := serve(); !errors.Is(err, io.EOF) {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func serve() error {
	if err := kernel.EnvError(); err != nil {
		return err
	}
	pools := map[int]*task.Pool{}
	for {
		var n, m, threads int
		if _, err := fmt.Scan(&n, &m, &threads); err != nil {
			return err
		}
		if pools[threads] == nil {
			pools[threads] = task.NewPool(threads)
		}
		r, err := measure(pools[threads].Main(), n, m)
		if err != nil {
			return err
		}
		if err := json.NewEncoder(os.Stdout).Encode(r); err != nil {
			return err
		}
	}
}

func measure(w *task.Worker, n, m int) (r result, err error) {
	defer memory.Recover(&err)
	arena := memory.NewArena(0)
	defer arena.Release()
	k, b := dense.New(arena, n+m, n+m), dense.New(arena, n+m, 1)
	fill(k, n, b.Data)
	saddle := dense.NewSaddle(k, n)
	start := time.Now()
	if err := saddle.Factor(w); err != nil {
		return r, err
	}
	r = result{Seconds: time.Since(start).Seconds(), Peak: peak()}
	err = saddle.Solve(w, b)
	for _, x := range b.Data {
		r.Error = max(r.Error, math.Abs(x-1))
	}
	return r, err
}

// fill makes a random matrix with a positive definite Q of order n and S = 0, and its row sums.
func fill(k dense.Matrix, n int, sums []float64) {
	rng := rand.NewPCG(1, 2)
	for j := range n {
		column := k.Col(j)
		column[j] = 2 * math.Sqrt(float64(n))
		sum := column[j]
		for i := j + 1; i < k.Rows; i++ {
			column[i] = float64(int64(rng.Uint64())) * 0x1p-64
			sum += column[i]
			sums[i] += column[i]
		}
		sums[j] += sum
	}
}

// peak times the product kernel on operands of stride zero, which leaves it nothing to wait
// for but the multiply-add units.
func peak() float64 {
	if kernel.Active() == kernel.Portable {
		return 0 // gonum refuses such operands
	}
	const rows, cols, depth, trials = kernel.RowMultiple, 8, 100_000, 9
	rng := rand.New(rand.NewPCG(3, 4))
	a := kernel.Block{Rows: rows, Cols: depth, Data: make([]float64, rows)}
	for i := range a.Data {
		a.Data[i] = rng.NormFloat64()
	}
	b := a.RowRange(0, cols)
	c := kernel.Block{Rows: rows, Cols: cols, Stride: rows, Data: make([]float64, rows*cols)}
	best := 0.0
	for range trials {
		start := time.Now()
		kernel.Product(kernel.Set, &c, 1, &a, &b)
		best = max(best, 2*rows*cols*depth/float64(time.Since(start).Nanoseconds()))
	}
	return best
}
