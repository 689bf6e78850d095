//go:build unix && !race

package memory

import "golang.org/x/sys/unix"

func mapZeroed(bytes int) ([]byte, error) {
	region, err := unix.Mmap(-1, 0, bytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err == nil {
		adviseHugePages(region)
	}
	return region, err
}

// unmap ignores Munmap's error, which only a region that was never mapped can cause.
func unmap(region []byte) { _ = unix.Munmap(region) }
