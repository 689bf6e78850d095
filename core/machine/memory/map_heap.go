//go:build !unix || race

package memory

import "unsafe"

// mapZeroed uses the Go heap, because the race detector does not see mapped memory.
func mapZeroed(bytes int) ([]byte, error) {
	region := make([]byte, bytes+alignment)
	skip := int(-uintptr(unsafe.Pointer(&region[0])) % alignment)
	return region[skip : skip+bytes], nil
}

func unmap([]byte) {}
