//go:build unix

package kernel

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// fenced is storage that ends at an unreadable page, so that a kernel that overruns it faults.
type fenced []float64

func newFenced(t *testing.T) fenced {
	page := os.Getpagesize()
	size := (1<<16 + page - 1) / page * page
	region, err := unix.Mmap(-1, 0, size+page, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(region) })
	if err := unix.Mprotect(region[size:], unix.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&region[0])), size/entryBytes)
}

// block returns a matrix whose last entry touches the fence. Its entries are small integers, so
// that every path must give the same, exact result.
func (f fenced) block(rng *rand.Rand, rows, cols int) *Block {
	stride := rows + rng.IntN(3)
	b := &Block{Rows: rows, Cols: cols, Stride: stride, Data: f[len(f)-rows-(cols-1)*stride:]}
	for i := range b.Data {
		b.Data[i] = float64(rng.IntN(7) - 3)
	}
	return b
}

// expectExact checks that compute changes result on the active path as gonum does.
func expectExact(t *testing.T, what string, result *Block, compute func()) {
	t.Helper()
	start := slices.Clone(result.Data)
	restore := Use(Portable)
	compute()
	restore()
	want := slices.Clone(result.Data)
	copy(result.Data, start)
	compute()
	if !slices.Equal(result.Data, want) {
		t.Fatalf("%s with a %d×%d result:\n got %v\nwant %v", what, result.Rows, result.Cols, result.Data, want)
	}
}

// forFencedShapes runs test on every path, for every way in which a matrix can end inside a tile.
func forFencedShapes(t *testing.T, test func(t *testing.T, rng *rand.Rand, f [3]fenced, m, n int)) {
	for _, path := range Available() {
		t.Run(path.String(), func(t *testing.T) {
			defer Use(path)()
			rng, f := rand.New(rand.NewPCG(1, 2)), [3]fenced{newFenced(t), newFenced(t), newFenced(t)}
			for m := 1; m <= 73; m++ {
				for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 19, 35} {
					test(t, rng, f, m, n)
				}
			}
		})
	}
}
