// Command ordering orders one symmetric pattern for bench/ordering.py, and prints the result as JSON.
//
// Standard input holds little-endian 32-bit integers: the order, the column starts and the rows
// of the lower triangle, and for the method "given" a permutation to be measured.
package main

import (
	"encoding/binary"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/task"
)

type result struct {
	Entries int64   `json:"entries"`
	Flops   float64 `json:"flops"`
	Seconds float64 `json:"seconds"`
}

func main() {
	method := flag.String("method", "dissection", "degree, dissection or given")
	threads := flag.Int("threads", 1, "number of threads")
	flag.Parse()
	if err := run(*method, *threads); err != nil {
		log.Fatal(err)
	}
}

func run(method string, threads int) error {
	a, perm, err := read(os.Stdin)
	if err != nil {
		return err
	}
	pool := task.NewPool(threads)
	defer pool.Close()
	start := time.Now()
	switch {
	case method == "degree":
		perm, err = order.MinimumDegree(pool.Main(), a, 0)
	case method == "dissection":
		perm, err = order.NestedDissection(pool.Main(), a, 0)
	case method != "given" || len(perm) != a.Cols:
		err = fmt.Errorf("method %q is unknown or lacks its permutation", method)
	}
	if err != nil {
		return err
	}
	seconds := time.Since(start).Seconds()
	tree := order.NewTree(a, perm, 0)
	return json.NewEncoder(os.Stdout).Encode(result{tree.Entries(), tree.Flops(), seconds})
}

func read(r io.Reader) (a *sparse.Matrix, perm []int32, err error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, nil, err
	}
	words := make([]int32, len(data)/4)
	if _, err := binary.Decode(data, binary.LittleEndian, words); err != nil {
		return nil, nil, err
	}
	if len(words) == 0 || len(words) < int(words[0])+2 {
		return nil, nil, io.ErrUnexpectedEOF
	}
	n := int(words[0])
	a = &sparse.Matrix{Rows: n, Cols: n, Start: make([]int, n+1)}
	for j := range a.Start {
		a.Start[j] = int(words[1+j])
	}
	if words = words[n+2:]; len(words) < a.Entries() {
		return nil, nil, io.ErrUnexpectedEOF
	}
	a.Index = words[:a.Entries()]
	return a, words[a.Entries():], nil
}
