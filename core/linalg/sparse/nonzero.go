package sparse

import (
	"hash/maphash"
	"unsafe"
)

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
func Hash[T int | int32 | float64](list []T) uint64 {
	return maphash.Bytes(hashSeed, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(list))), len(list)*int(unsafe.Sizeof(T(0)))))
}

// PatternHash is the same for two matrices of which SamePattern holds.
func (a *Matrix) PatternHash() uint64 { return Hash(a.Start) ^ Hash(a.Index) }
