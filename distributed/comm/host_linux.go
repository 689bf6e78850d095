package comm

import (
	"os"

	"golang.org/x/sys/unix"
)

// bootIdentity tells apart machines that have the same name. It is empty if it cannot be read.
func bootIdentity() string {
	identity, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	return string(identity)
}

func allowedCores() []int {
	var mask unix.CPUSet
	if unix.SchedGetaffinity(os.Getpid(), &mask) != nil || mask.Count() == 0 {
		return firstCores()
	}
	var cores []int
	for core, count := 0, mask.Count(); len(cores) < count; core++ {
		if mask.IsSet(core) {
			cores = append(cores, core)
		}
	}
	return cores
}
