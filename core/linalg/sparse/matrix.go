// Package sparse holds matrices in compressed sparse column form, and their products.
package sparse

import (
	"hash/maphash"
	"math"
	"slices"
	"unsafe"

	"cantle/core/machine/arrays"
)

// MaxOrder is the largest number of rows or columns. Indices have 32 bits, to halve their
// memory traffic; the number of entries is not limited.
const MaxOrder = math.MaxInt32 - 1

// Matrix is in compressed sparse column form: column j has the rows Index[Start[j]:Start[j+1]],
// ascending and without duplicates. Value is nil in a bare pattern. A symmetric matrix is
// stored as its lower triangle. Matrices are shared, so none changes once it is built.
type Matrix struct {
	Rows, Cols int
	Start      []int
	Index      []int32
	Value      []float64
}

// Zero returns a matrix without entries.
func Zero(rows, cols int) *Matrix {
	return &Matrix{Rows: rows, Cols: cols, Start: make([]int, cols+1), Value: []float64{}}
}

// Entries returns the number of stored entries.
func (a *Matrix) Entries() int { return a.Start[a.Cols] }

// Pattern returns the rows of column j.
func (a *Matrix) Pattern(j int) []int32 { return a.Index[a.Start[j]:a.Start[j+1]] }

// Column returns the rows and values of column j.
func (a *Matrix) Column(j int) ([]int32, []float64) {
	lo, hi := a.Start[j], a.Start[j+1]
	return a.Index[lo:hi], a.Value[lo:hi]
}

// Find returns the position of entry (i, j) in Index and Value, or −1.
func (a *Matrix) Find(i, j int) int {
	if k, ok := slices.BinarySearch(a.Pattern(j), int32(i)); ok {
		return a.Start[j] + k
	}
	return -1
}

// WithValues returns a matrix that shares a's pattern.
func (a *Matrix) WithValues(values []float64) *Matrix {
	b := *a
	b.Value = values
	return &b
}

// SamePattern reports whether a and b have the same shape and store the same entries.
func (a *Matrix) SamePattern(b *Matrix) bool {
	return a.Rows == b.Rows && slices.Equal(a.Start, b.Start) && slices.Equal(a.Index, b.Index)
}

// Transpose returns aᵀ. The rows within a's columns need not be sorted; those of aᵀ are.
func (a *Matrix) Transpose() *Matrix {
	t, _ := a.transpose(nil, neverStopped)
	return t
}

// TransposeUnless is Transpose, but gives up with the error of stopped, which it asks now and then.
func (a *Matrix) TransposeUnless(stopped func() error) (*Matrix, error) {
	return a.transpose(nil, stopped)
}

func neverStopped() error { return nil }

// pollEntries is how many entries are moved between two looks for a stop: some milliseconds' worth.
const pollEntries = 1 << 18

// TransposeMap returns aᵀ and, for each of its entries, the position of that entry in a.
func (a *Matrix) TransposeMap() (*Matrix, []int) {
	source := make([]int, a.Entries())
	t, _ := a.transpose(source, neverStopped)
	return t, source
}

func (a *Matrix) transpose(source []int, stopped func() error) (*Matrix, error) {
	t := &Matrix{Rows: a.Cols, Cols: a.Rows, Start: make([]int, a.Rows+1), Index: make([]int32, a.Entries())}
	if a.Value != nil {
		t.Value = make([]float64, a.Entries())
	}
	for _, i := range a.Index[:a.Entries()] {
		t.Start[i+1]++
	}
	arrays.Accumulate(t.Start)
	next, polled := slices.Clone(t.Start), 0
	for j := range a.Cols {
		if a.Start[j]-polled >= pollEntries {
			if err := stopped(); err != nil {
				return nil, err
			}
			polled = a.Start[j]
		}
		for p := a.Start[j]; p < a.Start[j+1]; p++ {
			q := next[a.Index[p]]
			next[a.Index[p]]++
			t.Index[q] = int32(j)
			if t.Value != nil {
				t.Value[q] = a.Value[p]
			}
			if source != nil {
				source[q] = p
			}
		}
	}
	return t, nil
}

// NonzeroColumns returns a without its empty columns, sharing its entries, and the columns that are left.
func (a *Matrix) NonzeroColumns() (*Matrix, []int32) {
	packed := &Matrix{Rows: a.Rows, Start: []int{0}, Index: a.Index, Value: a.Value}
	var columns []int32
	for j, end := range a.Start[1 : a.Cols+1] {
		if end > a.Start[j] {
			packed.Start, columns = append(packed.Start, end), append(columns, int32(j))
		}
	}
	packed.Cols = len(columns)
	return packed, columns
}

var hashSeed = maphash.MakeSeed()

// Hash returns a hash of a list, for a table within this process.
func Hash[T int | int32](list []T) uint64 {
	return maphash.Bytes(hashSeed, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(list))), len(list)*int(unsafe.Sizeof(T(0)))))
}

// PatternHash is the same for two matrices of which SamePattern holds.
func (a *Matrix) PatternHash() uint64 { return Hash(a.Start) ^ Hash(a.Index) }
